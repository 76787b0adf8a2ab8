"""Protocols: which gestures are asked for, how long, how hard and how often."""

import math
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
BRIEF_CHECK_SECONDS = 1.5
POSTURE_SECONDS = 2.0
"""Added to a pause in which the wearer is asked to move the arm."""
LEAST_SHORTENING = 0.6
LONGEST_GESTURE_NAME = 60
MAX_MOVEMENTS = 20

# Default, lowest and highest.
_COUNTS = {"repetitions": (3, 1, 20), "validation": (0, 0, 5)}
_SECONDS = {
    "prepare": (2.0, 0.0, 60.0),
    "moderate": (5.0, 1.0, 60.0),
    "maximum": (0.0, 0.0, 10.0),
    "limit": (0.0, 0.0, 3600.0),
}
_TEXTS = ("title", "description")


class Step(NamedTuple):
    gesture: str
    repetition: int
    """From 0. The validation runs follow the others."""
    movement: str = ""
    """One that is to be ignored. The gesture is then rest."""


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
    ignore: tuple[str, ...] = ()
    """Movements that are asked for in each round, so that they do not move the arm."""
    postures: tuple[str, ...] = ()
    """Where the arm should be, for each round in turn. An empty one asks for nothing."""
    limit: float = 0.0
    """Seconds to fit into. The pauses then stand for rest, and shrink along with the holds."""

    def steps(self) -> list[Step]:
        gestures = [each for each in self.gestures if each != REST or not self.limit]
        movements = [each for each in self.ignore if each not in self.gestures]
        return [
            step
            for run in range(self.repetitions + self.validation)
            for step in (
                *(Step(gesture, run) for gesture in gestures),
                *(Step(REST, run, movement) for movement in movements),
            )
        ]

    def posture(self, repetition: int) -> str:
        return self.postures[repetition % len(self.postures)] if self.postures else ""

    def holds(self, gesture: str) -> list[tuple[str, float]]:
        """Level and seconds of each part of a take. Rest has no maximum."""
        if gesture == REST or not self.maximum:
            return [(MODERATE, self.moderate + self.maximum)]
        return [(MODERATE, self.moderate), (MAXIMUM, self.maximum)]

    @property
    def seconds_per_gesture(self) -> float:
        return (self.repetitions + self.validation) * (self.prepare + self.moderate + self.maximum)

    @property
    def check_seconds(self) -> float:
        return BRIEF_CHECK_SECONDS if self.limit else CHECK_SECONDS

    @property
    def seconds(self) -> float:
        """Of the whole, if no take has to be repeated. A last pause records the last release."""
        rounds = range(self.repetitions + self.validation)
        moves = POSTURE_SECONDS * sum(bool(self.posture(each)) for each in rounds)
        return self.check_seconds + moves + self._cued_seconds

    @property
    def _cued_seconds(self) -> float:
        return len(self.steps()) * (self.prepare + self.moderate + self.maximum) + self.prepare

    def with_gestures(self, names: Iterable[str]) -> "Protocol":
        return replace(self, gestures=checked_gestures(names, "gestures"))

    def within_limit(self) -> "Protocol":
        """As near as a wearer can follow: with very many gestures it takes longer."""
        if not self.limit or self.seconds <= self.limit:
            return self
        share = max(LEAST_SHORTENING, 1 - (self.seconds - self.limit) / self._cued_seconds)
        # Down to whole hundredths, or rounding to samples could exceed the limit.
        times = ("prepare", "moderate", "maximum")
        shortened: dict[str, Any] = {
            name: math.floor(100 * share * getattr(self, name)) / 100 for name in times
        }
        return replace(self, **shortened)


def load_protocol(name_or_path: str) -> Protocol:
    path = find_config("protocol", name_or_path or DEFAULT_PROTOCOL)
    keys = (*_TEXTS, "gestures", "ignore", "postures", "refit", *_COUNTS, *_SECONDS)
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
    if seconds["limit"] and seconds["prepare"] < 1:
        raise UserError(f"{where('limit')}: this needs a prepare of 1 s or more, as rest.")
    return Protocol(
        name=path.stem,
        title=str(content.get("title") or path.stem),
        description=str(content.get("description") or ""),
        gestures=() if refit else _gesture_list(content.get("gestures"), where("gestures")),
        refit=refit,
        ignore=_movement_list(content.get("ignore"), where("ignore")),
        postures=_posture_list(content.get("postures"), where("postures")),
        **counts,
        **seconds,
    )


def checked_gestures(names: Iterable[str], where: str) -> tuple[str, ...]:
    """Rest is added in front if it is missing."""
    labels = _labels(names, where)
    gestures = tuple(labels if REST in labels else [REST, *labels])
    if not 2 <= len(gestures) <= MAX_GESTURES:
        raise UserError(f"{where}: list 1 to {MAX_GESTURES - 1} gestures besides rest.")
    return gestures


def _labels(names: Iterable[str], where: str) -> list[str]:
    labels = [clean_label(name) for name in names]
    for label in labels:
        if not label or len(label) > LONGEST_GESTURE_NAME:
            raise UserError(f"{where}: a name must have 1 to {LONGEST_GESTURE_NAME} characters.")
        if labels.count(label) > 1:
            raise UserError(f"{where}: '{label}' is listed twice. Keep one.")
    return labels


def _names(value: object, where: str, example: str) -> list[str]:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list) or not all(type(name) in (str, int) for name in names):
        raise UserError(f"{where}: expected a list of names, as in {example}.")
    return [str(name) for name in names]


def _gesture_list(value: object, where: str) -> tuple[str, ...]:
    return checked_gestures(_names(value, where, "[rest, hand_close]"), where)


def _movement_list(value: object, where: str) -> tuple[str, ...]:
    names = [] if value is None else _names(value, where, "[pronation, fidgeting]")
    movements = _labels(names, where)
    if reserved := {REST, MODERATE, MAXIMUM}.intersection(movements):
        raise UserError(f"{where}: '{min(reserved)}' cannot name a movement. Choose another word.")
    if len(movements) > MAX_MOVEMENTS:
        raise UserError(f"{where}: list at most {MAX_MOVEMENTS} movements.")
    return tuple(movements)


def _posture_list(value: object, where: str) -> tuple[str, ...]:
    texts = value if isinstance(value, list) else [] if value is None else [value]
    if not all(isinstance(text, str | None) for text in texts):
        raise UserError(f"{where}: expected a sentence for each round, as in ['', Reach forward].")
    return tuple(" ".join(str(text or "").split()) for text in texts)


def _number(
    content: Mapping[str, Any], key: str, where: str, default: float, low: float, high: float
) -> Any:
    """Of the type of `default`."""
    value, kind = content.get(key, default), type(default)
    if type(value) not in (int, float) or not low <= value <= high or kind(value) != value:
        wanted = "a whole number" if kind is int else "a number of seconds"
        raise UserError(f"{where}: expected {wanted} from {low:g} to {high:g}, found {value!r}.")
    return kind(value)
