"""The safety gate and the simulated arm, stepped in simulated time."""

import math

from emg_arbitration.arbiter import Intent
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import Vector, inverse, multiply, vector
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.inputs import TwistCommand
from jaco_controller.settings import ControllerSettings

TICK = 0.01
X, Y, Z, TURN, GRIP = 0, 1, 2, 4, 6
"""Places in `Robot.state`. The first six are also those in a twist."""


class Robot:
    def __init__(self) -> None:
        self._gate = Gate(ControllerSettings(), real_arm=False)
        self._arm = SimulatedArm()
        self._start = inverse(self._arm.pose.orientation)
        self._ticks = 0
        self._gate.feedback = self._arm.feedback(0.0)

    def step(self, intent: Intent, now: float) -> None:
        linear, angular = vector(intent.twist[:3]), vector(intent.twist[3:])
        self._gate.wearer.on_twist(TwistCommand(now, intent.frame, linear, angular), now)
        self._gate.wearer.on_gripper(now, intent.gripper, now)
        self._ticks += 1
        if self._ticks % 2:  # as often as the controller asks
            self._gate.feedback = self._arm.feedback(now)
        self._arm.send(self._gate.motion(now), now)

    @property
    def position(self) -> Vector:
        return self._arm.pose.position

    @property
    def state(self) -> tuple[float, ...]:
        """Position, the hand's turns about its own axes since the start, and how closed it is."""
        *axis, w = multiply(self._start, self._arm.pose.orientation)
        turns = (2 * math.atan2(part, w) for part in axis)
        return (*self.position, *turns, self._gate.feedback.gripper)
