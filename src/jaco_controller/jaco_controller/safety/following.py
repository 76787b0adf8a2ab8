"""Notices an arm that takes commands and does not move, which its own reports may not show."""

import math

from jaco_controller.arm import Motion, Reason
from jaco_controller.model.geometry import ZERO, Pose, add, scale, turn_between

WINDOW = 0.6
LEAST_TRAVEL = 0.01
LEAST_SHARE = 0.1
LEVER = 0.2
"""Turns count as travel at this distance, in m."""

NOT_FOLLOWING = Reason(
    "not_following", "the arm does not follow: it may be blocked, at a limit or not set up to move"
)


class Following:
    def __init__(self) -> None:
        self._start: tuple[Pose, float] | None = None
        self._updated = 0.0
        self._travel = self._turn = ZERO
        self._verdict: Reason | None = None

    def problem(self, motion: Motion, pose: Pose | None, now: float) -> Reason | None:
        seconds, self._updated = now - self._updated, now
        if pose is None or not motion.has_twist:
            self._start = self._verdict = None
        elif self._start is None:
            self._start, self._travel, self._turn = (pose, now), ZERO, ZERO
        else:
            self._travel = add(self._travel, scale(motion.linear, seconds))
            self._turn = add(self._turn, scale(motion.angular, seconds))
            asked = math.hypot(*self._travel) + LEVER * math.hypot(*self._turn)
            before, then = self._start
            if now - then >= WINDOW and asked >= LEAST_TRAVEL:
                turned = math.hypot(*turn_between(before.orientation, pose.orientation))
                moved = math.dist(before.position, pose.position) + LEVER * turned
                self._start = None
                self._verdict = NOT_FOLLOWING if moved < LEAST_SHARE * asked else None
        return self._verdict
