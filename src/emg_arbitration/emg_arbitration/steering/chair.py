"""Takes a wheelchair's own turning and tilting out of the forearm's orientation."""

import math
from collections import deque

Rotation = tuple[float, float, float, float]
"""x, y, z, w"""

LATENESS = 0.3
"""How far the chair's sensor may lag behind the forearm's, s."""


class Chair:
    """Its sensor has x forward and z up. The two sensors need not agree on where north is."""

    def __init__(self) -> None:
        self.forward = 0.0
        """The heading, to the forearm's IMU, that the chair had at the start."""
        self.blur = 0.0
        """How far it has just turned, and so how far `subtracted` may be out, rad."""
        self._recent: deque[tuple[float, Rotation]] = deque()
        self._start: Rotation | None = None
        self._now: Rotation | None = None

    def update(self, orientation: Rotation, now: float) -> None:
        length = math.hypot(*orientation)
        x, y, z, w = (part / length for part in orientation)
        self._now = (x, y, z, w)
        self._start = self._start or self._now
        self._recent.append((now, self._now))
        while len(self._recent) > 1 and self._recent[1][0] <= now - LATENESS:
            self._recent.popleft()
        *axis, _ = _product(_inverse(self._recent[0][1]), self._now)
        self.blur = 2 * math.asin(min(1.0, math.hypot(*axis)))

    def restart(self) -> None:
        self._start = self._now

    def subtracted(self, orientation: Rotation) -> Rotation:
        """What the forearm's IMU would read, had the chair not moved since the start."""
        if self._start is None or self._now is None:
            return orientation
        x, y, z, w = self._start
        half = (self.forward - math.atan2(2 * (x * y + w * z), 1 - 2 * (y * y + z * z))) / 2
        between = (0.0, 0.0, math.sin(half), math.cos(half))
        for turn in (_inverse(between), _inverse(self._now), self._start, between):
            orientation = _product(turn, orientation)
        return orientation


def _inverse(rotation: Rotation) -> Rotation:
    x, y, z, w = rotation
    return (-x, -y, -z, w)


def _product(first: Rotation, second: Rotation) -> Rotation:
    (a, b, c, d), (x, y, z, w) = first, second
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )
