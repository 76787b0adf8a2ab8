"""Moved to `emg_drivers.tcp`."""

from emg_drivers.tcp import *  # noqa: F403
