"""Notices an arm that was under way and stands dead, sooner than its lag would allow otherwise."""

import math
from collections import deque

from jaco_controller.arm import Motion
from jaco_controller.model.geometry import Pose, Stride, overlap, stride, stride_between
from jaco_controller.safety.following import LEAST_SHARE, NOISE

STANDSTILL = 0.07
"""Seconds, and half as long again as its last steps took, for a pose that changes seldom."""
SHORTFALL = 3 * NOISE
EASED = 0.8
"""A command that has lately dropped below this share of an earlier one explains any slowing."""


class Impact:
    """Goes by when each pose was measured, so a pose that is merely late shows nothing."""

    def __init__(self, lag: float) -> None:
        self._lag = 2 * lag + STANDSTILL
        """How long a change of command may take to show as a standstill."""
        self._sent: deque[tuple[float, Stride]] = deque()
        self._marks: deque[tuple[Pose, float]] = deque(maxlen=3)
        """Where and when the latest steps ended."""

    def is_felt(self, sent: Motion, pose: Pose | None, measured_at: float, now: float) -> bool:
        marks, asked = self._marks, stride(sent.linear, sent.angular)
        if pose is None or not any(asked) or math.isnan(measured_at):
            marks.clear()
            self._sent.clear()
            return False
        self._sent.append((now, asked))
        while self._sent[0][0] < now - self._lag:
            self._sent.popleft()
        if not marks or math.hypot(*(crept := stride_between(marks[-1][0], pose))) >= NOISE:
            marks.append((pose, measured_at))
            return False
        if len(marks) < 3:
            return False
        (start, began), (end, ended) = marks[0], marks[-1]
        stood, took = measured_at - ended, ended - began
        if not (took > 0 and max(STANDSTILL, 1.5 * took / (len(marks) - 1)) <= stood <= self._lag):
            return False
        due = overlap(stride_between(start, end), asked) / math.hypot(*asked) * stood / took
        return due >= max(SHORTFALL, math.hypot(*crept) / LEAST_SHARE) and not self._has_eased()

    def _has_eased(self) -> bool:
        asked, most = self._sent[-1][1], 0.0
        for _, earlier in self._sent:
            most = max(most, math.hypot(*earlier))
            if overlap(earlier, asked) < EASED * most * math.hypot(*asked):
                return True
        return False
