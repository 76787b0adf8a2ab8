"""The gesture recognizer and the guided calibrator."""

from emg_core.moved import keep_old_paths

keep_old_paths()
