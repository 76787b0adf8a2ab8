"""A trained recognizer for one wearer and sensor, and its file."""

from pathlib import Path

from emg_core.moved import names_that_left
from emg_core.profile.contents import SUFFIX, Profile, signal_mismatch
from emg_core.profile.file import read, write

__all__ = ["SUFFIX", "Profile", "load_profile", "save_profile", "signal_mismatch"]
__getattr__ = names_that_left(__name__)


def load_profile(path: Path | str) -> Profile:
    """Raises UserError for anything but a whole profile that this version understands."""
    return read(Path(path))


def save_profile(profile: Profile, path: Path | str, overwrite: bool = False) -> None:
    """The file appears whole or not at all."""
    write(profile, Path(path), overwrite)
