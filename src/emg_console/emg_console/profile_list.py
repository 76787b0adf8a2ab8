"""The profile folder as the page shows it."""

import contextlib
from pathlib import Path
from typing import Any

from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder
from emg_core.profile import load_profile


class ProfileList:
    """Opens each file once, and again only if it changes."""

    def __init__(self, folder: ProfileFolder) -> None:
        self._folder = folder
        self._known: dict[Path, tuple[int, dict[str, Any]]] = {}
        self._wearers: list[dict[str, Any]] = []

    def read(self) -> list[dict[str, Any]]:
        with contextlib.suppress(OSError):  # a file went away meanwhile; the next reading will do
            self._wearers = [
                {"wearer": name, "profiles": list(map(self._entry, self._folder.profiles(name)))}
                for name in self._folder.wearers()
            ]
        return self._wearers

    def _entry(self, path: Path) -> dict[str, Any]:
        changed = path.stat().st_mtime_ns
        if path not in self._known or self._known[path][0] != changed:
            entry = {"name": path.stem, "path": str(path), "time": changed / 1e9}
            self._known[path] = (changed, entry | _summary(path))
        return self._known[path][1]


def _summary(path: Path) -> dict[str, Any]:
    try:
        profile = load_profile(path)
    except UserError as error:
        return {"problem": str(error).replace(str(path), "This file")}
    return {
        "method": profile.method,
        "layout": str(profile.layout).partition("@")[0],
        "gestures": profile.labels,
        "accuracy": profile.scores.accuracy,
    }
