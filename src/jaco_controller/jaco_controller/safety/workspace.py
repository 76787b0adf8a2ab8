"""The box that the hand stays in, and the zone round the wearer that it stays out of."""

import math

from emg_core.errors import UserError
from jaco_controller.arm import Reason
from jaco_controller.model.geometry import Vector, add, dot, scale, subtract, vector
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

    def braked(self, velocity: Vector, position: Vector) -> tuple[Vector, Reason | None]:
        """Only ever slower, and never along an axis that was not asked for. Leaving is free."""
        speed = math.hypot(*velocity)
        walls = zip(velocity, position, self._settings.low, self._settings.high, strict=True)
        inside = vector(
            [
                part * self._share(speed, abs(part), high - at if part > 0 else at - low)
                for part, at, low, high in walls
            ]
        )
        share = self._share_near_wearer(inside, position)
        if share < 1.0:
            return scale(inside, share), AT_WEARER
        return inside, None if inside == velocity else AT_EDGE

    def breach(self, before: Vector, after: Vector, seconds: float) -> Reason | None:
        """For motion that the arm plans itself: whether it is too fast to stop in time."""
        step = subtract(after, before)
        return self.braked(scale(step, 1 / seconds), after)[1]

    def _share_near_wearer(self, velocity: Vector, position: Vector) -> float:
        if not self._settings.keep_out_radius:
            return 1.0
        along = dot(subtract(position, self._start), self._span) / (
            dot(self._span, self._span) or 1.0
        )
        nearest = add(self._start, scale(self._span, min(1.0, max(0.0, along))))
        inward = subtract(nearest, position)
        distance = math.hypot(*inward)
        approach = dot(velocity, inward) / distance if distance else 0.0
        room = distance - self._settings.keep_out_radius
        return self._share(math.hypot(*velocity), approach, room)

    def _share(self, speed: float, approach: float, room: float) -> float:
        """How much of `speed` lets the hand stop in time, if `approach` of it uses up `room`."""
        if approach <= NEGLIGIBLE:
            return 1.0
        path = max(0.0, room - MARGIN) * speed / approach
        braking = self._settings.deceleration
        lag = braking * self._settings.reaction_time
        allowed = math.sqrt(lag * lag + 2 * braking * path) - lag
        return min(1.0, allowed / speed) if allowed > CRAWL else 0.0
