"""Watches over the arm's own way home, which a JACO has to take once after power-up."""

import math
from collections.abc import Sequence

from jaco_controller.arm import Feedback, Reason
from jaco_controller.model.geometry import Vector, dot, scale, subtract
from jaco_controller.safety.clearance import Spot
from jaco_controller.safety.workspace import AT_WEARER, Workspace

PATIENCE = 40.0
SPEED_WINDOW = 0.05
NOTICEABLE = 0.0005
"""Less travel than this, in m, may be noise in the pose."""
COASTS_FOR = 1.0
MOVED_CLEAR = 0.03


class Homing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._requests = self._current = 0
        self._started = self._ran_at = -math.inf
        self._seen: dict[int, tuple[Vector, float]] = {}
        self._least_room: tuple[float, float] | None = None
        """From the walls and the wearer, since a boundary ended the way."""
        self.failure: Reason | None = None

    @property
    def is_under_way(self) -> bool:
        return bool(self._current)

    def may_be_moving(self, now: float) -> bool:
        return now - self._ran_at < COASTS_FOR

    def refusal(self, spots: Sequence[Spot]) -> str:
        """The way is seen to be closed only once the arm moves, so each new try would creep on."""
        if self._least_room is None or not spots:
            return ""
        rooms = zip(self._rooms(spots), self._least_room, strict=True)
        if all(room > least + MOVED_CLEAR for room, least in rooms):
            self._least_room = None
            return ""
        return "the arm's own way home crosses a boundary: move it clear with its own joystick"

    def start(self, now: float) -> None:
        if not self._current:
            self._requests += 1
            self._current, self._started = self._requests, now
            self._seen, self.failure = {}, None

    def cancel(self) -> None:
        self._current, self.failure = 0, None

    def request(self, feedback: Feedback, now: float, spots: Sequence[Spot] = ()) -> int:
        """For `Motion.home`."""
        if self._current:
            self._ran_at = now
            ended = feedback.home_ended == self._current
            problem = feedback.home_failure if ended else self._problem(feedback, spots, now)
            if problem:
                self.failure = Reason("home_failed", f"did not get home: {problem}")
            if problem or ended:
                self._current = 0
        return self._current

    def _problem(self, feedback: Feedback, spots: Sequence[Spot], now: float) -> str:
        if now - self._started > PATIENCE:
            return f"it took more than {PATIENCE:g} s"
        breach = feedback.pose and self._breach(feedback.pose.position, spots, now)
        if breach and spots:
            walls, wearer = self._rooms(spots)
            self._least_room = (-math.inf, wearer) if breach is AT_WEARER else (walls, -math.inf)
        return breach.text if breach else ""

    def _breach(self, hand: Vector, spots: Sequence[Spot], now: float) -> Reason | None:
        for index, spot in enumerate(spots):
            if velocity := self._velocity(index, spot.position, now):
                speed, approach = math.hypot(*velocity), -dot(velocity, spot.outward)
                if self._workspace.share(speed, approach, spot.distance) < 1.0:
                    return AT_WEARER
        velocity = self._velocity(-1, hand, now)
        return self._workspace.braked(velocity, hand)[1] if velocity else None

    def _velocity(self, index: int, position: Vector, now: float) -> Vector | None:
        before, then = self._seen.setdefault(index, (position, now))
        if now - then < SPEED_WINDOW or math.dist(before, position) < NOTICEABLE:
            return None
        self._seen[index] = (position, now)
        return scale(subtract(position, before), 1 / (now - then))

    def _rooms(self, spots: Sequence[Spot]) -> tuple[float, float]:
        return self._workspace.from_walls(spots[0].position), min(spot.distance for spot in spots)
