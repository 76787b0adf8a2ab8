"""Watches over the way home, which the arm plans itself."""

from jaco_controller.arm import Feedback, Reason
from jaco_controller.model.geometry import Vector
from jaco_controller.safety.workspace import Workspace

PATIENCE = 40.0
SPEED_WINDOW = 0.05
NOTICEABLE = 0.0005
"""Less travel than this, in m, may be noise in the pose."""


class Homing:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._requests = self._current = 0
        self._started = 0.0
        self._seen: tuple[Vector, float] | None = None
        self.failure: Reason | None = None

    def start(self, now: float) -> None:
        if not self._current:
            self._requests += 1
            self._current, self._started = self._requests, now
            self._seen = self.failure = None

    def cancel(self) -> None:
        self._current, self.failure = 0, None

    def request(self, feedback: Feedback, now: float) -> int:
        """For `Motion.home`."""
        if self._current:
            ended = feedback.home_ended == self._current
            problem = feedback.home_failure if ended else self._problem(feedback, now)
            if problem:
                self.failure = Reason("home_failed", f"did not get home: {problem}")
            if problem or ended:
                self._current = 0
        return self._current

    def _problem(self, feedback: Feedback, now: float) -> str:
        if now - self._started > PATIENCE:
            return f"it took more than {PATIENCE:g} s"
        if feedback.pose is None:
            return ""
        position = feedback.pose.position
        before, then = self._seen = self._seen or (position, now)
        travel = max(abs(a - b) for a, b in zip(before, position, strict=True))
        if now - then < SPEED_WINDOW or travel < NOTICEABLE:
            return ""
        self._seen = (position, now)
        breach = self._workspace.breach(before, position, now - then)
        return breach.text if breach else ""
