"""The profile folder as the page shows it."""

import contextlib
from datetime import datetime
from pathlib import Path
from typing import Any

from emg_core.errors import UserError
from emg_core.files.profile_folder import (
    REPORT_SUFFIX,
    ProfileFolder,
    load_sound_profile,
    read_report,
)
from emg_core.files.wearer_record import load_record, record_path

STROKE_MEASURES = ("works", "wrong", "untrained")


class ProfileList:
    """Opens each file once, and again only if it changes."""

    def __init__(self, folder: ProfileFolder) -> None:
        self._folder = folder
        self._known: dict[Path, tuple[tuple[int, bool], dict[str, Any]]] = {}
        self._wearers: list[dict[str, Any]] = []

    def read(self) -> list[dict[str, Any]]:
        with contextlib.suppress(OSError):  # a file went away meanwhile; the next reading will do
            self._wearers = [
                {
                    "wearer": name,
                    "side": self._side_of(name),
                    "profiles": list(map(self._entry, self._folder.profiles(name))),
                }
                for name in self._folder.wearers()
            ]
        return self._wearers

    def _side_of(self, wearer: str) -> str | None:
        try:
            return load_record(record_path(self._folder.folder_of(wearer))).side
        except UserError:  # the arbiter says what is wrong with it, once the wearer is chosen
            return None

    def _entry(self, path: Path) -> dict[str, Any]:
        changed = path.stat().st_mtime_ns
        version = (changed, path.with_suffix(REPORT_SUFFIX).exists())
        if path not in self._known or self._known[path][0] != version:
            entry = {"name": path.stem, "path": str(path), "time": changed / 1e9}
            entry["made"] = _time_in_name(path) or entry["time"]
            self._known[path] = (version, entry | _summary(path))
        return self._known[path][1]


def _time_in_name(path: Path) -> float | None:
    """Unlike the file's own time, it outlasts copying."""
    try:
        return datetime.strptime(path.stem[:17], "%Y-%m-%d_%H%M%S").timestamp()
    except (ValueError, OverflowError):
        return None


def _summary(path: Path) -> dict[str, Any]:
    """One with a `problem` does not open or is not sound, and is not offered."""
    try:
        profile = load_sound_profile(path)
    except UserError as error:
        problem = str(error).replace(f"the profile {path}", str(path))
        return {"problem": problem.replace(str(path), "This file")}
    report = read_report(path)
    return {
        "method": profile.method,
        "layout": str(profile.layout).partition("@")[0],
        "gestures": profile.labels,
        "left_out": list(profile.left_out),
        "accuracy": profile.scores.accuracy,
        "refit": report.get("refit") is True,
        "strokes": {name: _share(report.get("strokes"), name) for name in STROKE_MEASURES},
    }


def _share(strokes: object, name: str) -> float | None:
    value: Any = strokes.get(name) if isinstance(strokes, dict) else None
    return value if type(value) in (int, float) and 0 <= value <= 1 else None
