"""What a synthetic wearer means to do, and scripts of it."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from emg_core.errors import UserError
from emg_core.files.resources import find_config
from emg_core.files.yaml_file import check_keys, load_yaml
from emg_core.recording import REST
from emg_drivers.settings import USUAL_LABELS

MODERATE = 0.6
EFFORTS = {"moderate": MODERATE, "maximum": 1.0}
ANGLES = ("yaw", "pitch", "roll")
MOST_TURNS, LONGEST_GAP = 100, 60.0


class Intent(NamedTuple):
    """Angles are in rad from neutral: to the left, hand raised, and right palm turning up."""

    gesture: str = REST
    effort: float = MODERATE
    """0 to 1 of a maximum contraction."""
    yaw: float = 0.0
    pitch: float = 0.0
    roll: float = 0.0
    chair: float | None = None
    """The heading that the chair turns to. None leaves it as it is."""
    gap: float = 0.0
    """Seconds for which the sensor's radio is silent, from now."""


TO_IGNORE = {
    "pronation": Intent("pronation", 0.4, roll=math.radians(-60)),
    "supination": Intent("supination", 0.4, roll=math.radians(60)),
    "arm_movement": Intent("arm_movement", 0.2, math.radians(25), math.radians(25)),
    "fidgeting": Intent("fidgeting", 0.1),
}
"""How the wearer acts out the movements that a calibration teaches the profile to ignore."""


class Step(NamedTuple):
    seconds: float
    intent: Intent = Intent()
    repetition: int = 0
    level: str = ""


def read_intent(fields: Mapping[str, Any], where: str, *, half_turn: float) -> Intent:
    """`half_turn` gives the unit of the angles: 180 or pi."""
    gesture = fields.get("gesture", REST)
    if not isinstance(gesture, str) or not gesture:
        raise UserError(f"{where}: gesture must be a name, not {gesture!r}.")
    effort = _number(fields.get("effort", MODERATE), 0, 1, f"{where}: effort")
    angles = (
        _number(fields.get(name, 0), -half_turn, half_turn, f"{where}: {name}") for name in ANGLES
    )
    yaw, pitch, roll = (angle * math.pi / half_turn for angle in angles)
    if (chair := fields.get("chair")) is not None:
        most = MOST_TURNS * 2 * half_turn
        chair = _number(chair, -most, most, f"{where}: chair") * math.pi / half_turn
    gap = _number(fields.get("gap", 0), 0, LONGEST_GAP, f"{where}: gap")
    return Intent(gesture, effort, yaw, pitch, roll, chair, gap)


def load_script(name_or_path: str | Path) -> list[Step]:
    """From YAML: `steps`, each with seconds, and any of gesture, effort and angles in degrees."""
    path = find_config("script", name_or_path)
    entries = check_keys(load_yaml(path), ["steps"], str(path)).get("steps")
    if not isinstance(entries, list) or not entries:
        raise UserError(f"{path}: steps must be a list, such as [{{seconds: 2, gesture: rest}}].")
    steps = []
    for number, entry in enumerate(entries, 1):
        where = f"{path}: step {number}"
        fields = check_keys(entry, ["seconds", *Intent._fields], where)
        seconds = _number(fields.get("seconds"), 0.01, 86400, f"{where}: seconds")
        steps.append(Step(seconds, read_intent(fields, where, half_turn=180)))
    return steps


def default_script(labels: Sequence[str]) -> list[Step]:
    return load_script("demo") if set(labels) == set(USUAL_LABELS) else tour(labels)


def tour(labels: Sequence[str]) -> list[Step]:
    """Each gesture in turn, with rest before it."""
    gestures = [label for label in labels if label != REST] or [REST]
    return [step for label in gestures for step in (Step(0.8), Step(2.0, Intent(label)))]


def _number(value: Any, low: float, high: float, what: str) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise UserError(f"{what} must be a number from {low:g} to {high:g}, not {value!r}.")
    return float(value)
