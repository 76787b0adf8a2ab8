"""Protocols: which gestures are asked for, how long, how hard and how often."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from emg_core.errors import UserError
from emg_core.files.limits import MAX_GESTURES
from emg_core.files.resources import find_config
from emg_core.files.yaml_file import check_keys, load_yaml, place_of
from emg_core.recording import REST
from emg_core.recordings.labels import clean_label

DEFAULT_PROTOCOL = "quick"
MODERATE, MAXIMUM = "moderate", "maximum"
CHECK_SECONDS = 3.0
LONGEST_GESTURE_NAME = 60

# Default, lowest and highest.
_COUNTS = {"repetitions": (3, 1, 20), "validation": (0, 0, 5)}
_SECONDS = {"prepare": (2.0, 0.0, 60.0), "moderate": (5.0, 1.0, 60.0), "maximum": (0.0, 0.0, 10.0)}
_TEXTS = ("title", "description")


class Step(NamedTuple):
    gesture: str
    repetition: int
    """From 0. The validation runs follow the others."""


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    description: str
    gestures: tuple[str, ...]
    repetitions: int
    validation: int
    """Further repetitions, which are scored and not trained on."""
    prepare: float
    moderate: float
    maximum: float
    refit: bool = False

    def steps(self) -> list[Step]:
        runs = range(self.repetitions + self.validation)
        return [Step(gesture, run) for run in runs for gesture in self.gestures]

    def holds(self, gesture: str) -> list[tuple[str, float]]:
        """Level and seconds of each part of a take. Rest has no maximum."""
        if gesture == REST or not self.maximum:
            return [(MODERATE, self.moderate + self.maximum)]
        return [(MODERATE, self.moderate), (MAXIMUM, self.maximum)]

    @property
    def seconds_per_gesture(self) -> float:
        return (self.repetitions + self.validation) * (self.prepare + self.moderate + self.maximum)

    def with_gestures(self, names: Iterable[str]) -> "Protocol":
        return replace(self, gestures=checked_gestures(names, "gestures"))


def load_protocol(name_or_path: str) -> Protocol:
    path = find_config("protocol", name_or_path or DEFAULT_PROTOCOL)
    keys = (*_TEXTS, "gestures", "refit", *_COUNTS, *_SECONDS)
    content = check_keys(load_yaml(path, text_keys=_TEXTS), keys, str(path))

    def where(key: str) -> str:
        return f"{place_of(content, key, str(path))}: {key}"

    refit = content.get("refit", False)
    if not isinstance(refit, bool):
        raise UserError(f"{where('refit')}: expected true or false, found {refit!r}.")
    if refit and "gestures" in content:
        raise UserError(f"{where('gestures')}: a refit takes those of the profile. Remove them.")
    counts = {key: _number(content, key, where(key), *_COUNTS[key]) for key in _COUNTS}
    seconds = {key: _number(content, key, where(key), *_SECONDS[key]) for key in _SECONDS}
    if 0 < seconds["maximum"] < 1:
        raise UserError(f"{where('maximum')}: expected 0 for none, or at least 1 second.")
    return Protocol(
        name=path.stem,
        title=str(content.get("title") or path.stem),
        description=str(content.get("description") or ""),
        gestures=() if refit else _gesture_list(content.get("gestures"), where("gestures")),
        refit=refit,
        **counts,
        **seconds,
    )


def checked_gestures(names: Iterable[str], where: str) -> tuple[str, ...]:
    """Rest is added in front if it is missing."""
    labels = [clean_label(name) for name in names]
    for label in labels:
        if not label or len(label) > LONGEST_GESTURE_NAME:
            raise UserError(f"{where}: a name must have 1 to {LONGEST_GESTURE_NAME} characters.")
        if labels.count(label) > 1:
            raise UserError(f"{where}: '{label}' is listed twice. Keep one.")
    gestures = tuple(labels if REST in labels else [REST, *labels])
    if not 2 <= len(gestures) <= MAX_GESTURES:
        raise UserError(f"{where}: list 1 to {MAX_GESTURES - 1} gestures besides rest.")
    return gestures


def _gesture_list(value: object, where: str) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list) or not all(type(name) in (str, int) for name in names):
        raise UserError(f"{where}: expected a list of names, as in [rest, hand_close].")
    return checked_gestures(map(str, names), where)


def _number(
    content: Mapping[str, Any], key: str, where: str, default: float, low: float, high: float
) -> Any:
    """Of the type of `default`."""
    value, kind = content.get(key, default), type(default)
    if type(value) not in (int, float) or not low <= value <= high or kind(value) != value:
        wanted = "a whole number" if kind is int else "a number of seconds"
        raise UserError(f"{where}: expected {wanted} from {low:g} to {high:g}, found {value!r}.")
    return kind(value)
