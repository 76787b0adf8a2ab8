"""Notices an arm that takes commands and does not move, which its own reports may not show."""

import math
from collections import deque
from collections.abc import Sequence

from jaco_controller.arm import Motion, Reason
from jaco_controller.model.geometry import LEVER as LEVER
from jaco_controller.model.geometry import Pose, Stride, apart, overlap, stride

WINDOW = 0.3
LEAST_TRAVEL = 0.01
LEAST_SHARE = 0.1
NOISE = 0.002
JOINT_PROGRESS = 0.05
"""Near a singularity the joints work hard, and the hand hardly moves. rad."""
NOTHING: Stride = (0.0,) * 6

NOT_FOLLOWING = Reason(
    "not_following",
    "the arm does not follow: it may be blocked, at a limit or not set up to move. "
    "Back away, or rest a second and try again",
)


class Following:
    """The arm has to cover `least_share` of what it is asked, `lag` seconds later."""

    def __init__(
        self, lag: float = 0.1, least_share: float = LEAST_SHARE, least_travel: float = LEAST_TRAVEL
    ) -> None:
        self._lag, self._least_share, self._least_travel = lag, least_share, least_travel
        self._recent: deque[tuple[float, Stride]] = deque()
        self._start: tuple[Pose, Sequence[float], float] | None = None
        self._asked = NOTHING

    def problem(
        self, motion: Motion, pose: Pose | None, now: float, joints: Sequence[float] = ()
    ) -> Reason | None:
        """`motion` is what the arm has been following since the last call."""
        if pose is None or not motion.has_twist:
            self._start = None
            self._recent.clear()
            return None
        self._add_up(stride(motion.linear, motion.angular), now)
        asked = math.hypot(*self._asked)
        if self._start and not self._has_progressed(*self._start[:2], pose, joints, asked):
            is_overdue = now - self._start[2] >= WINDOW + self._lag and asked >= self._least_travel
            return NOT_FOLLOWING if is_overdue else None
        self._start, self._asked = (pose, joints, now), NOTHING
        return None

    def _add_up(self, speed: Stride, now: float) -> None:
        """Of the commands now and `lag` ago the slower counts, so that any lag up to it is fair."""
        recent = self._recent
        seconds = now - recent[-1][0] if recent else 0.0
        recent.append((now, speed))
        while len(recent) > 1 and recent[1][0] <= now - self._lag:
            recent.popleft()
        if recent[0][0] <= now - self._lag:
            due = min(speed, recent[0][1], key=lambda each: overlap(each, each))
            self._asked = tuple(a + b * seconds for a, b in zip(self._asked, due, strict=True))

    def _has_progressed(
        self, before: Pose, were: Sequence[float], pose: Pose, joints: Sequence[float], asked: float
    ) -> bool:
        if apart(before, pose) >= max(NOISE, self._least_share * asked):
            return True
        return any(abs(a - b) > JOINT_PROGRESS for a, b in zip(were, joints, strict=False))
