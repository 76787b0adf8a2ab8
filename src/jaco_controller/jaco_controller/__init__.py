"""The safety gate, and simulated, JACO, Kortex and topic arm back ends."""

from emg_core.moved import keep_old_paths

keep_old_paths()
