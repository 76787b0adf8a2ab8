"""Turns the IMU's orientation into three joystick axes: yaw, pitch and roll from neutral."""

import math

from emg_arbitration.settings import ForearmSettings

Quaternion = tuple[float, float, float, float]
"""x, y, z, w"""
Triple = tuple[float, float, float]

ZERO: Triple = (0.0, 0.0, 0.0)
STEEPEST_NEUTRAL = math.radians(60)
# Yaw and roll lose their meaning as the forearm nears the vertical.
STEEPEST = math.radians(78)
CLEARLY_RAISED = math.radians(15)
DRIFT_PERIOD = 1.0


def wrap(angle: float) -> float:
    return math.remainder(angle, math.tau)


def attitude(orientation: Quaternion) -> Triple:
    """Heading and elevation of the band's x axis, and the turn about it.

    Each is taken against the vertical, so that it does not matter how far round the forearm the
    band sits, and yaw drift stays out of the other two.
    """
    x, y, z, w = orientation
    east, north, up = w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)
    return (
        math.atan2(north, east),
        math.atan2(up, math.hypot(east, north)),
        math.atan2(2 * (y * z + w * x), w * w - x * x - y * y + z * z),
    )


class Forearm:
    """Positive is to the left, hand raised, and palm turning up, on either arm."""

    def __init__(self, settings: ForearmSettings, side: str) -> None:
        self._settings = settings
        self._direction = 1 if settings.band == "toward_wrist" else -1
        self._handedness = 1 if side == "right" else -1
        zones = (settings.dead_zone, settings.dead_zone, settings.roll_dead_zone)
        self.dead_zones = [math.radians(zone) for zone in zones]
        self.full_angles = [math.radians(zone + settings.span) for zone in zones]
        self.angles = ZERO
        self.deflections = [0.0, 0.0, 0.0]
        """-1 to 1 each, and 0 inside the dead zone."""
        self.doubt = ""
        """Why the angles are not to be acted on."""
        self._neutral: Triple | None = None
        self._attitude: Triple | None = None
        self._updated = 0.0
        self._checkpoint: tuple[float, float] | None = None

    def update(self, orientation: Quaternion, now: float) -> None:
        self._attitude = attitude(orientation)
        elapsed, self._updated = min(now - self._updated, 0.1), now
        if self._neutral is None:
            self.doubt = self.recenter()
            return
        yaw, pitch, roll = (wrap(a - b) for a, b in zip(self._attitude, self._neutral, strict=True))
        self.angles = (yaw, pitch * self._direction, roll * self._direction * self._handedness)
        self.deflections = [self._deflection(axis) for axis in range(3)]
        self.doubt = self._doubt(self._attitude[1])
        if self.deflections[0] or self.doubt:
            self._checkpoint = None
        else:
            heading, *others = self._neutral
            self._neutral = (wrap(heading + self._drift(yaw, now, elapsed)), others[0], others[1])

    def recenter(self) -> str:
        """Take the present attitude as neutral, or say why not."""
        if self._attitude is None:
            return "no IMU data has arrived yet"
        if abs(self._attitude[1]) > STEEPEST_NEUTRAL:
            return "hold the forearm level, so that neutral can be taken"
        self._neutral, self.angles, self.deflections = self._attitude, ZERO, [0.0, 0.0, 0.0]
        self.doubt = ""
        return ""

    def learn_direction(self) -> str:
        """With the hand raised, settle which way round the band is. Empty if it is not raised."""
        if abs(self.angles[1]) < CLEARLY_RAISED:
            return ""
        if self.angles[1] < 0:
            self._direction = -self._direction
            self.angles = (self.angles[0], -self.angles[1], -self.angles[2])
        return "toward_wrist" if self._direction > 0 else "toward_elbow"

    def _drift(self, yaw: float, now: float, elapsed: float) -> float:
        """How far neutral follows a yaw that is inside the dead zone.

        Were it to follow every such yaw, a pause at the edge would drag it there, and the arm
        would move once the forearm was back where it belongs.
        """
        fastest = math.radians(self._settings.yaw_drift)
        if abs(yaw) < self.dead_zones[0] / 2:
            self._checkpoint = None
            return max(-fastest * elapsed, min(fastest * elapsed, yaw))
        since, before = self._checkpoint = self._checkpoint or (now, yaw)
        if now - since < DRIFT_PERIOD:
            return 0.0
        self._checkpoint = None
        return yaw - before if abs(yaw - before) < fastest * DRIFT_PERIOD else 0.0

    def _deflection(self, axis: int) -> float:
        angle, edge = self.angles[axis], self.dead_zones[axis]
        engaged = self.deflections[axis] * angle > 0
        if abs(angle) <= edge + (0.0 if engaged else math.radians(self._settings.hysteresis)):
            return 0.0
        return math.copysign(min(1.0, (abs(angle) - edge) / (self.full_angles[axis] - edge)), angle)

    def _doubt(self, elevation: float) -> str:
        if abs(elevation) > STEEPEST:
            return "the forearm is nearly vertical"
        # So far out, the wearer is reaching for something, or the wheelchair has turned.
        overreach = math.radians(self._settings.overreach)
        pairs = zip(self.angles, self.full_angles, strict=True)
        if any(abs(angle) > full + overreach for angle, full in pairs):
            return "the forearm is too far from neutral: bring it back, or recentre"
        return ""
