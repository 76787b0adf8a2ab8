"""Turns the IMU's orientation into three joystick axes: yaw, pitch and roll from neutral."""

import math
from collections.abc import Collection

from emg_arbitration.settings import ForearmSettings
from emg_arbitration.steering.chair import Chair
from emg_arbitration.steering.mishaps import Fall, Start

Quaternion = tuple[float, float, float, float]
"""x, y, z, w"""
Triple = tuple[float, float, float]

ZERO: Triple = (0.0, 0.0, 0.0)
STEEPEST_NEUTRAL = math.radians(60)
# Yaw and roll lose their meaning as the forearm nears the vertical.
STEEPEST = math.radians(78)
CLEARLY_RAISED = math.radians(15)
DRIFT_PERIOD = 1.0
# A forearm is steady while it stays this near to where it has just been.
STEADY, STEADY_TIME = math.radians(8), 0.3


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
        self._direction = 1 if settings.band == "toward_wrist" else -1
        self.configure(settings, side)
        self.chair = Chair()
        self.used: Collection[int] = range(3)
        """The angles that are mapped to something."""
        self.angles = ZERO
        self.deflections = [0.0, 0.0, 0.0]
        """-1 to 1 each, and 0 inside the dead zone."""
        self.doubt = ""
        """Why the angles are not to be acted on."""
        self._starts, self._fall = [Start(), Start(), Start()], Fall()
        self._neutral: Triple | None = None
        self._orientation: Quaternion | None = None
        self._recent = ZERO
        self._updated = 0.0
        self._checkpoint: tuple[float, float] | None = None

    def configure(self, settings: ForearmSettings, side: str) -> None:
        """Neutral, and which way round the band is, stay as they are."""
        self._settings = settings
        self._handedness = 1 if side == "right" else -1
        zones = (settings.dead_zone, settings.dead_zone, settings.roll_dead_zone)
        self.dead_zones = [math.radians(zone) for zone in zones]
        self.full_angles = [math.radians(zone + settings.span) for zone in zones]

    @property
    def away(self) -> bool:
        """Out of neutral, in a way that matters to the mapping."""
        deflected = any(self.deflections[axis] for axis in self.used)
        return bool(self.used) and (deflected or bool(self.doubt))

    @property
    def steady(self) -> bool:
        pairs = zip(self.angles, self._recent, strict=True)
        return all(abs(wrap(angle - recent)) < STEADY for angle, recent in pairs)

    def update(self, orientation: Quaternion, now: float, acceleration: Triple = ZERO) -> None:
        self._orientation = orientation
        elapsed, self._updated = min(now - self._updated, 0.1), now
        if self._neutral is None:
            self.doubt = self.recenter()
            return
        seated = attitude(self.chair.subtracted(orientation))
        yaw, pitch, roll = (wrap(a - b) for a, b in zip(seated, self._neutral, strict=True))
        self.angles = (yaw, pitch * self._direction, roll * self._direction * self._handedness)
        x, y, z = (
            wrap(recent + wrap(angle - recent) * elapsed / STEADY_TIME)
            for angle, recent in zip(self.angles, self._recent, strict=True)
        )
        self._recent = (x, y, z)
        self.deflections = [self._deflection(axis, elapsed) for axis in range(3)]
        self._fall.update(
            -self.angles[1], self.dead_zones[1], self.full_angles[1], acceleration, elapsed
        )
        self.doubt = self._doubt(seated[1])
        if self.deflections[0] or self.doubt:
            self._checkpoint = None
        else:
            heading, *others = self._neutral
            self._neutral = (wrap(heading + self._drift(yaw, now, elapsed)), others[0], others[1])

    def refresh(self) -> None:
        """After new dead zones: an angle that now lies outside has made no command."""
        for start, angle, edge in zip(self._starts, self.angles, self.dead_zones, strict=True):
            start.left_zone |= abs(angle) > edge

    def recenter(self) -> str:
        """Take the present attitude as neutral, or say why not."""
        if self._orientation is None:
            return "no IMU data has arrived yet"
        neutral = attitude(self._orientation)
        if abs(neutral[1]) > STEEPEST_NEUTRAL:
            return "hold the forearm level, so that neutral can be taken"
        self._neutral, self.angles, self.deflections = neutral, ZERO, [0.0, 0.0, 0.0]
        self._starts, self._fall, self._recent = [Start(), Start(), Start()], Fall(), ZERO
        self._checkpoint, self.doubt = None, ""
        self._face_chair()
        return ""

    def learn_direction(self) -> str:
        """With the hand raised, settle which way round the band is. Empty if it is not raised."""
        if abs(self.angles[1]) < CLEARLY_RAISED:
            return ""
        if self.angles[1] < 0:
            self._direction = -self._direction
            self.angles = (self.angles[0], -self.angles[1], -self.angles[2])
            self._face_chair(keep_start=True)
        return "toward_wrist" if self._direction > 0 else "toward_elbow"

    def _face_chair(self, *, keep_start: bool = False) -> None:
        assert self._neutral
        self.chair.forward = self._neutral[0] + (0.0 if self._direction > 0 else math.pi)
        if not keep_start:
            self.chair.restart()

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

    def _deflection(self, axis: int, elapsed: float) -> float:
        angle, edge = self.angles[axis], self.dead_zones[axis]
        outer_edge = edge + math.radians(self._settings.hysteresis) + self.chair.blur
        start = self._starts[axis]
        start.update(angle, edge, outer_edge, elapsed)
        engaged = self.deflections[axis] * angle > 0
        begins = abs(angle) > outer_edge and start.is_brisk(math.radians(self._settings.creep))
        if abs(angle) <= edge or not (engaged or begins):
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
        if self._fall.fallen:
            return "the forearm has dropped: bring it back"
        steering = any(self.deflections[axis] for axis in self.used)
        if not steering and any(self._starts[axis].left_zone for axis in self.used):
            return "the forearm or the seat has crept from neutral: bring it back, or recentre"
        return ""
