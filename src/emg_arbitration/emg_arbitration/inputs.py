"""The arbiter's inputs, and whether each can be trusted."""

import math
from typing import NamedTuple

from emg_arbitration.forearm import ZERO, Quaternion, Triple
from emg_core.deciding.freshness import Freshness
from emg_core.deciding.rejection import RELEASED
from emg_core.recording import REST

FROZEN_AFTER = 0.11


class GestureInput(NamedTuple):
    stamp: float
    label: str
    speed: float = 1.0
    rejection: str = ""
    fault: str = ""
    simulated: bool = False
    raw_label: str = ""
    """The classifier's own answer, which tells a rejected effort from a relaxed hand."""

    @property
    def relaxed(self) -> bool:
        return self.label == REST and (self.raw_label in ("", REST) or self.rejection == RELEASED)

    @property
    def needs_refit(self) -> bool:
        return self.rejection.startswith("refit")


class ArmReport(NamedTuple):
    """What the controller says of itself."""

    enabled: bool = True
    homing: bool = False
    places: tuple[str, ...] = ()
    at_place: str = ""
    level: bool = False
    tilt: float = 0.0
    """Of a cup that is kept level, rad."""
    top_speed: float = 0.2
    """The controller's limit, m/s."""


class ImuInput(NamedTuple):
    stamp: float
    orientation: Quaternion
    acceleration: Triple = ZERO
    angular_velocity: Triple = ZERO


def is_rotation(orientation: Quaternion) -> bool:
    return 0.9 < math.hypot(*orientation) < 1.1


class InputWatch:
    """Follows one stream of stamped messages."""

    def __init__(self, name: str, silence: str, timeout: float) -> None:
        self._name, self._silence, self._timeout = name, silence, timeout
        self._freshness = Freshness(timeout)
        self.arrived: float | None = None
        self._problem = ""
        self._problem_until = 0.0

    def heard(self, stamp: float, now: float, problem: str = "") -> None:
        self.arrived = now
        if late := self._freshness.problem(stamp, now):
            problem = problem or f"{self._name} {late}"
        if problem:
            # One good message among bad ones must not let a command through.
            self._problem, self._problem_until = problem, now + self._timeout

    def fault(self, now: float) -> str:
        if self.arrived is None:
            return ""
        if now <= self._problem_until or self.arrived + self._timeout <= self._problem_until:
            return self._problem
        return self._silence if now - self.arrived > self._timeout else ""


class ImuCheck:
    """Finds orientations that are no rotation, and an IMU that repeats its last reading."""

    def __init__(self) -> None:
        self._reading: tuple[Quaternion, Triple, Triple] | None = None
        self._changed = 0.0

    def problem(self, sample: ImuInput, now: float, *, must_tremble: bool) -> str:
        """`must_tremble`: a living arm is held out, so even its orientation keeps changing."""
        if not is_rotation(sample.orientation):
            return "the IMU's orientation is not a valid rotation"
        reading = (sample.orientation, sample.acceleration, sample.angular_velocity)
        if reading != self._reading:
            self._reading, self._changed = reading, now
        # A working accelerometer is noisy even when it lies on a table.
        if now - self._changed > FROZEN_AFTER and (must_tremble or any(sample.acceleration)):
            return "the IMU is frozen: it repeats the same reading"
        return ""
