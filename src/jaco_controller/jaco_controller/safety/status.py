"""What the gate says of itself."""

from typing import NamedTuple

from jaco_controller.safety.admission import NOT_ENABLED


class Status(NamedTuple):
    """As in TeleopState."""

    mode: str = ""
    control: str = "none"
    enabled: bool = False
    moving: bool = False
    homing: bool = False
    fault: bool = False
    code: str = NOT_ENABLED.code
    reason: str = NOT_ENABLED.text


class State(NamedTuple):
    """As in ArmState."""

    needs_helper: bool = False
    paused: bool = False
    hands_free: bool = False
    places: tuple[str, ...] = ()
    going_to: str = ""
    at_place: str = ""
    level: bool = False
    tilt: float = 0.0
    in_mouth_zone: bool = False
    limiting: str = ""
    unguarded: str = ""
    notice: str = ""
