"""The local web page for calibrating and driving."""

from emg_core.moved import keep_old_paths

keep_old_paths()
