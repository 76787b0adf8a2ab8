"""Reads recordings of every supported format, and writes bags and tables."""

from emg_core.recordings.opening import open_recording, open_recordings
from emg_core.recordings.options import ReadOptions

__all__ = ["ReadOptions", "open_recording", "open_recordings"]
