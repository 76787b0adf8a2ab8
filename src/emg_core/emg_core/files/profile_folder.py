"""A folder for each wearer, with their profiles and the recordings that these came from."""

import hashlib
import itertools
import json
import os
import re
import shlex
import unicodedata
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from emg_core.errors import UserError
from emg_core.files.atomic_file import write_atomically
from emg_core.profile import SUFFIX, Profile, load_profile
from emg_core.soundness import unsoundness

REPORT_SUFFIX = ".report.json"
LONGEST_NAME = 60
LONGEST_FILE_NAME = 255
COARSEST_FILE_TIME = 2_000_000_000
"""Nanoseconds, on FAT."""

# What a path, another system's disk or the escaping itself would give a meaning to.
_SPECIAL = re.compile(r'[/\\%<>:"|?*]|^[.~]|\.$')
_JOINERS = "\u200c\u200d"


def wearer_name(text: str) -> str:
    """The one spelling of a name. Any printable text will do."""
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not name:
        raise UserError("the wearer needs a name. Initials or a code will do.")
    if not all(letter.isprintable() or letter in _JOINERS for letter in name):
        raise UserError("the wearer's name has an invisible character in it. Type it again.")
    if len(name) > LONGEST_NAME or len(_folder_name(name).encode()) > LONGEST_FILE_NAME:
        raise UserError(f"the wearer's name is too long. Use at most {LONGEST_NAME} characters.")
    return name


def _folder_name(name: str) -> str:
    return _SPECIAL.sub(lambda found: f"%{ord(found[0]):02X}", name)


def load_sound_profile(path: str | Path) -> Profile:
    """For a profile that is to move an arm."""
    profile = load_profile(path)
    if why := unsoundness(profile):
        raise UserError(
            f"the profile {Path(path).name} must not drive an arm: {why}. "
            "Make another with 'emg-teleop calibrate'."
        )
    return profile


def digest(path: str | Path) -> str:
    """Tells a profile, or a copy of it, from any other. Empty if the file does not open."""
    try:
        with Path(path).expanduser().open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def save_report(profile: Path, report: Mapping[str, Any]) -> None:
    """Keeps the result of a calibration beside its profile."""
    write_atomically(profile.with_suffix(REPORT_SUFFIX), json.dumps(report).encode(), True)


def read_report(profile: Path) -> dict[str, Any]:
    """Empty for a profile that has none, or whose report does not open."""
    try:
        report = json.loads(profile.with_suffix(REPORT_SUFFIX).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return report if isinstance(report, dict) else {}


class ProfileFolder:
    def __init__(self, root: str | Path) -> None:
        self.root = Path(root).expanduser().absolute()

    def wearers(self) -> list[str]:
        """Those who have a profile."""
        names = (unquote(path.name) for path in _entries(self.root))
        return sorted({name for name in names if self._has_profiles(name)}, key=str.casefold)

    def profiles(self, wearer: str) -> list[Path]:
        """Newest first."""
        found = [
            path
            for path in _entries(self.folder_of(wearer))
            if path.suffix == SUFFIX and path.is_file() and not path.name.startswith(".")
        ]
        return sorted(found, key=lambda path: (path.stat().st_mtime_ns, path.name), reverse=True)

    def newest_sound(self, wearer: str) -> Path:
        """The profile to drive with. Those that do not open or are not sound are passed over."""
        name, problems = wearer_name(wearer), []
        for path in self.profiles(name):
            try:
                load_sound_profile(path)
            except UserError as error:
                problems.append(str(error))
            else:
                return path
        if problems:
            raise UserError(f"{name} has no sound profile. The newest is no use: {problems[0]}")
        others = f" There are profiles of {', '.join(known)}." if (known := self.wearers()) else ""
        raise UserError(
            f"{name} has no profile in {self.root}.{others} Make one with: "
            f"emg-teleop calibrate --source SOURCE --wearer {shlex.quote(name)}"
        )

    def wearer_of(self, path: str | Path) -> str:
        """Whose profile this is, even if it is a copy, or was made elsewhere and refitted here."""
        folder = Path(path).expanduser().absolute().parent
        if folder.parent.resolve() == self.root.resolve():
            return unquote(folder.name)
        wanted = digest(path)
        for wearer in self.wearers() if wanted else ():
            for each in self.profiles(wearer):
                if wanted in (read_report(each).get("base"), digest(each)):
                    return wearer
        return ""

    def newer_than(self, path: str | Path) -> str:
        """Says that the wearer has a newer sound profile than this one. Else empty."""
        try:
            wearer = self.wearer_of(path)
            newest = self.newest_sound(wearer)
        except UserError:
            return ""
        if digest(newest) == digest(path):
            return ""
        return (
            f"{wearer}'s newest profile is {newest.stem}, and not {Path(path).name}. "
            f"To drive with it, give --wearer {shlex.quote(wearer)} in place of --profile."
        )

    def find(self, wearer: str, name: str) -> Path:
        """Looked up among the files that are there, so that no name can lead elsewhere."""
        for path in self.profiles(wearer):
            if path.stem == name:
                return path
        raise UserError(f"{wearer_name(wearer)} has no profile called '{name}'.")

    def folder_of(self, wearer: str) -> Path:
        """A name that differs only in case is the same wearer."""
        wanted = _folder_name(wearer_name(wearer))
        folders = [path for path in _entries(self.root) if path.is_dir()]
        alike = [path for path in folders if _key(path.name) == _key(wanted)]
        return min(alike, key=lambda path: path.name != wanted, default=self.root / wanted)

    def new_paths(self, wearer: str, kind: str, when: datetime) -> tuple[Path, Path]:
        """Unused paths for a recording and its profile. Makes the wearer's folder."""
        folder = self.folder_of(wearer)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(
                f"{folder}: {error.strerror}. Choose another profile folder."
            ) from error
        stem = f"{when:%Y-%m-%d_%H%M%S}_{re.sub(r'[^A-Za-z0-9_-]+', '-', kind)[:40]}"
        names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        pairs = ((folder / name, folder / f"{name}{SUFFIX}") for name in names)
        return next(pair for pair in pairs if not any(map(os.path.lexists, pair)))

    def make_newest(self, wearer: str, path: Path) -> None:
        """Just after saving it. A clock that was set back would hide it behind older ones."""
        if (newest := self.profiles(wearer)[0]) != path:
            later = newest.stat().st_mtime_ns + COARSEST_FILE_TIME
            os.utime(path, ns=(later, later))

    def _has_profiles(self, name: str) -> bool:
        try:
            return bool(self.profiles(name))
        except UserError:  # a folder that was not made here
            return False


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
