"""Sensors' drivers, the replay and synthetic sources, and device emulators."""

from emg_core.moved import keep_old_paths

keep_old_paths()
