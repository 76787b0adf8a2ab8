"""What is remembered of a wearer from day to day, beside their profiles."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_core.files.atomic_file import write_atomically
from emg_core.files.yaml_file import check_keys, load_yaml, place_of

FILE_NAME = "wearer.yaml"
VERSION = 1
SIDES = ("right", "left")
RANGES = {
    "linear_speed": (0.001, 2.0),
    "angular_speed": (0.001, 3.0),
    "dead_zone": (1.0, 40.0),
    "roll_dead_zone": (1.0, 60.0),
    "pace": (0.25, 1.0),
}


@dataclass(frozen=True)
class WearerRecord:
    """None leaves a setting at its default. Speeds are in m/s and rad/s, dead zones in degrees."""

    mapping: str | None = None
    side: str | None = None
    hands_free: bool | None = None
    linear_speed: float | None = None
    angular_speed: float | None = None
    dead_zone: float | None = None
    roll_dead_zone: float | None = None
    pace: float | None = None
    """The share of both speeds that the wearer has chosen."""

    def values(self) -> dict[str, Any]:
        """Those that are set."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    def changed(self, changes: Mapping[str, Any], where: str) -> "WearerRecord":
        """With `changes` checked and applied. `where` starts the error."""
        checked = {
            name: _checked(name, value, place_of(changes, name, where))
            for name, value in check_keys(changes, KEYS, where).items()
        }
        return replace(self, **checked)


KEYS = tuple(field.name for field in fields(WearerRecord))


def record_path(wearer_folder: Path) -> Path:
    return wearer_folder / FILE_NAME


def load_record(path: Path) -> WearerRecord:
    """A wearer who has no file yet has an empty record."""
    if not path.exists():
        return WearerRecord()
    content = load_yaml(path, text_keys=["version", "mapping"])
    if (version := content.pop("version", None)) not in (None, str(VERSION)):
        raise UserError(
            f"{path}: it has version {version}, and this program reads {VERSION}. "
            "Update emg-teleop."
        )
    return WearerRecord().changed(content, str(path))


def save_record(record: WearerRecord, path: Path) -> None:
    values = {"version": VERSION, **record.values()}
    save_beside_record(
        path, "".join(f"{key}: {_as_yaml(value)}\n" for key, value in values.items())
    )


def save_beside_record(path: Path, text: str) -> None:
    """Replace a file of the wearer's folder, and make the folder if this is its first."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{path.parent}: {error.strerror}. Choose another folder.") from error
    write_atomically(path, text.encode(), overwrite=True)


def _as_yaml(value: object) -> str:
    # In single quotes, a backslash in a path is no code.
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else json.dumps(value)


def _checked(name: str, value: Any, where: str) -> Any:
    if value is None:
        return None
    if name in RANGES:
        low, high = RANGES[name]
        if type(value) not in (int, float) or not low <= value <= high:
            raise UserError(
                f"{where}: {name} must be a number from {low:g} to {high:g}, not {value!r}."
            )
        return float(value)
    if name == "hands_free":
        if not isinstance(value, bool):
            raise UserError(f"{where}: hands_free must be true or false, not {value!r}.")
        return value
    if not isinstance(value, str) or not value.isprintable():
        raise UserError(f"{where}: {name} must be a name, not {value!r}.")
    if name == "side":
        if value.lower() not in SIDES:
            raise UserError(f"{where}: {unknown_name('side', value, SIDES)}")
        return value.lower()
    return value or None
