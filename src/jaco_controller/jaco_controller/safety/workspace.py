"""The box that the hand stays in, and the zone round the wearer that it stays out of."""

import math
import operator

from emg_core.errors import UserError
from jaco_controller.arm import Reason
from jaco_controller.model.geometry import ZERO, Vector, dot, scale, subtract, vector
from jaco_controller.settings import WorkspaceSettings

MARGIN = 0.002
NEGLIGIBLE = 1e-9
CRAWL = 0.005
"""Slower than this counts as arrived, or the approach would never end. m/s."""

AT_EDGE = Reason("workspace", "the hand is at the edge of the workspace")
AT_WEARER = Reason("keep_out", "the hand is at the keep-out zone round the wearer")


class Workspace:
    def __init__(self, settings: WorkspaceSettings) -> None:
        for name in ("low", "high", "keep_out_from", "keep_out_to"):
            if len(getattr(settings, name)) != 3:
                raise UserError(f"controller: workspace.{name} needs three numbers: x, y and z.")
        for axis, low, high in zip("xyz", settings.low, settings.high, strict=True):
            if low >= high:
                raise UserError(
                    f"controller: workspace.low must be below workspace.high, but along {axis} "
                    f"they are {low:g} and {high:g}."
                )
        self._settings = settings
        self._start = vector(settings.keep_out_from)
        self._span = subtract(vector(settings.keep_out_to), self._start)
        self._span_squared = dot(self._span, self._span) or 1.0

    def braked(self, velocity: Vector, position: Vector) -> tuple[Vector, Reason | None]:
        """Only ever slower, and never along an axis that was not asked for. Leaving is free."""
        inside = self.inside_box(velocity, position)
        clearance, outward = self.from_wearer(position)
        share = self.share(math.hypot(*inside), -dot(inside, outward), clearance)
        if share < 1.0:
            return scale(inside, share), AT_WEARER
        return inside, None if inside == velocity else AT_EDGE

    def breach(self, before: Vector, after: Vector, seconds: float) -> Reason | None:
        """For motion that the arm plans itself: whether it is too fast to stop in time."""
        step = subtract(after, before)
        return self.braked(scale(step, 1 / seconds), after)[1]

    def inside_box(self, velocity: Vector, position: Vector) -> Vector:
        """Brakes each axis by itself, so that the hand slides along a wall."""
        speed = math.hypot(*velocity)
        walls = zip(velocity, position, self._settings.low, self._settings.high, strict=True)
        return vector(
            [
                part * self.share(speed, abs(part), high - at if part > 0 else at - low)
                for part, at, low, high in walls
            ]
        )

    def from_walls(self, position: Vector) -> float:
        """Distance to the nearest wall; negative outside the box."""
        space = self._settings
        return min(
            *map(operator.sub, position, space.low), *map(operator.sub, space.high, position)
        )

    def from_wearer(self, position: Vector) -> tuple[float, Vector]:
        """Distance to the keep-out zone, negative inside it, and the direction away from it."""
        radius = self._settings.keep_out_radius
        if not radius:
            return math.inf, ZERO
        away = self.off_axis(position)
        distance = math.hypot(*away)
        return distance - radius, scale(away, 1 / distance) if distance else ZERO

    def off_axis(self, position: Vector) -> Vector:
        """From the nearest point between the wearer's hips and head."""
        offset = subtract(position, self._start)
        along = dot(offset, self._span) / self._span_squared
        return subtract(offset, scale(self._span, min(1.0, max(0.0, along))))

    def stopping_speed(self, path: float) -> float:
        """The greatest speed from which the arm can stop within `path`."""
        braking = self._settings.deceleration
        lag = braking * self._settings.reaction_time
        return math.sqrt(lag * lag + 2 * braking * max(0.0, path)) - lag

    def share(self, speed: float, approach: float, room: float) -> float:
        """How much of `speed` lets a point stop in time, if `approach` of it uses up `room`."""
        if approach <= NEGLIGIBLE:
            return 1.0
        allowed = self.stopping_speed((room - MARGIN) * speed / approach)
        return min(1.0, allowed / speed) if allowed > CRAWL else 0.0
