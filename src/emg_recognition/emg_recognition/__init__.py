"""The gesture recognizer and the guided calibrator."""
