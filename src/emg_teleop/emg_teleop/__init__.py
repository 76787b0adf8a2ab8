"""Bring-up of emg-teleop: command line, graph description, launch files and bag recorder."""

from emg_core.moved import keep_old_paths

keep_old_paths()
