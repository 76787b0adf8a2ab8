"""Tells a forearm that commands from one that creeps, falls or is left lying. Angles are in rad."""

import math
from collections.abc import Sequence

LOOKING_BACK = 1.0
SMOOTHING = 0.08

# Nothing is gained by pointing past the angle of top speed, so a wearer slows down before it.
FALL_DEPTH = math.radians(10)
PLUNGE_DEPTH, PLUNGE_SPEED = math.radians(3), math.radians(100)
WEIGHTLESS = 0.4
"""Share of the usual acceleration."""


class Start:
    """Where one angle stood about a second ago, or where it last turned back.

    A command sets off from inside the dead zone, and is soon well ahead of its start. A creep
    drags its start along.
    """

    def __init__(self) -> None:
        self.left_zone = False
        self._angle = self._smooth = self._start = 0.0

    def update(self, angle: float, edge: float, outer_edge: float, elapsed: float) -> None:
        self._angle = angle
        self._smooth += (angle - self._smooth) * min(1.0, elapsed / SMOOTHING)
        start = self._start + (angle - self._start) * elapsed / LOOKING_BACK
        start = min(start, self._smooth) if self._smooth > 0 else max(start, self._smooth)
        if abs(angle) <= edge or start * angle < 0:
            start, self.left_zone = max(-edge, min(edge, start)), False
        self._start = start
        self.left_zone |= abs(start) > outer_edge

    def is_brisk(self, slowest: float) -> bool:
        ahead = (self._angle - self._start) * math.copysign(1, self._angle)
        return not self.left_zone and ahead >= slowest * LOOKING_BACK


class Fall:
    """A forearm that has slipped off its rest. It counts as fallen until it is back."""

    def __init__(self) -> None:
        self.fallen = False
        self._depth = self._gravity = 0.0

    def update(
        self, depth: float, edge: float, full: float, acceleration: Sequence[float], elapsed: float
    ) -> None:
        """`depth` is how far it points below neutral."""
        sunk, self._depth = depth - self._depth, depth
        felt = math.hypot(*acceleration)
        if depth <= edge:
            self.fallen = False
            self._gravity += (felt - self._gravity) * elapsed / LOOKING_BACK
        elif sunk > 0:
            plunges = depth > full + PLUNGE_DEPTH and sunk > PLUNGE_SPEED * elapsed
            self.fallen |= plunges or depth > full + FALL_DEPTH or felt < WEIGHTLESS * self._gravity


class Stroke:
    """How far the forearm has moved and turned the hand since it last was at neutral."""

    def __init__(self) -> None:
        self.spent = False
        self._travel = self._turn = 0.0
        self._twist: Sequence[float] = ()
        self._at = 0.0

    def allows(self, twist: Sequence[float], now: float, travel: float, turn: float) -> bool:
        """Given the limits, in m and rad. 0 is none."""
        self._travel += math.hypot(*self._twist[:3]) * (now - self._at)
        self._turn += math.hypot(*self._twist[3:]) * (now - self._at)
        self.spent |= 0 < travel <= self._travel or 0 < turn <= self._turn
        self._twist, self._at = twist, now
        return not self.spent
