"""Guided calibration, without ROS: protocols, cueing, onset detection and fitting."""
