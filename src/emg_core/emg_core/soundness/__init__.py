"""Whether a profile is fit to drive an arm."""

from emg_core.soundness.checks import UnsoundError, check_sound, unsoundness

__all__ = ["UnsoundError", "check_sound", "unsoundness"]
