"""Bring-up of emg-teleop: command line, graph description, launch files and bag recorder."""
