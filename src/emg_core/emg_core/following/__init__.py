"""Follows a wearer whose signal drifts, or whose sensor was put on again, with no labels."""

from emg_core.following.sittings import Sittings, load_sittings, save_sittings, sittings_path

__all__ = ["Sittings", "load_sittings", "save_sittings", "sittings_path"]
