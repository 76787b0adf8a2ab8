"""The moving part of every emulated arm: the simulator, and a note of when it last moved."""

import math
from collections.abc import Callable

from jaco_controller.arm import STILL, Feedback, Motion
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import Vector, rotate


class Body:
    def __init__(self) -> None:
        self._arm = SimulatedArm()
        self._clock = 0.0
        self._home_request = 1
        self.state: Feedback = self._arm.feedback(self._clock)
        self.pose = self._arm.pose
        self.moved_at = -math.inf
        """The end of the last stretch of time in which the hand or the fingers moved."""
        self.moved_for = 0.0
        self.driven_at = -math.inf
        """When it was last told to move, whether or not it did."""
        self.misbehaviour: Callable[[Motion], Motion] | None = None
        """Gives what it does in place of what it is told."""
        self.pace = 1.0
        """How much faster than it is told it moves, whatever its joints' limits."""

    def from_hand(self, vector: Vector) -> Vector:
        return rotate(self.pose.orientation, vector)

    def move(self, motion: Motion, start: float, end: float) -> None:
        if motion == STILL or end <= start:
            return
        self.driven_at = end
        self._arm.send(self.misbehaviour(motion) if self.misbehaviour else motion, self._clock)
        self._clock += (end - start) * self.pace
        before, self.state = self.state, self._arm.feedback(self._clock)
        self.pose = self._arm.pose
        if self.state.joints != before.joints:
            self.moved_at, self.moved_for = end, self.moved_for + end - start

    def move_home(self, start: float, end: float) -> bool:
        """Whether it has arrived."""
        self.move(Motion(home=self._home_request), start, end)
        arrived = self.state.home_ended == self._home_request
        self._home_request += arrived
        return arrived

    def put_home(self) -> None:
        """At once, as if by hand."""
        self._arm = SimulatedArm()
        self.state, self.pose = self._arm.feedback(self._clock), self._arm.pose

    def describe(self, now: float) -> str:
        x, y, z = self.pose.position
        doing = "moving" if now - self.moved_at < 0.1 else "still"
        return f"x {x:+.2f} y {y:+.2f} z {z:+.2f} m | grip {self.state.gripper:4.0%} | {doing}"
