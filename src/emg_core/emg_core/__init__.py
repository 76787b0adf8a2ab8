"""EMG layouts, filters, features, classifiers, profiles, recordings and scoring, without ROS."""

from emg_core.moved import keep_old_paths

keep_old_paths()
