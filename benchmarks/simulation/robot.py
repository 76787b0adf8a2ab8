"""The safety gate and the simulated arm, stepped in simulated time."""

import math

from emg_arbitration.arbiter import Arbiter, Intent
from emg_arbitration.inputs import ArmReport
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import Pose, Vector, inverse, multiply, vector
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.inputs import ArbiterReport, HeldCommand, TwistCommand
from jaco_controller.settings import ControllerSettings

TICK = 0.01
REACTION = 0.2
"""Of a person, to what they see or hear, s."""
X, Y, Z, TURN, GRIP = 0, 1, 2, 4, 6
"""Places in `Robot.state`. The first six are also those in a twist."""


class Robot:
    def __init__(self, settings: ControllerSettings | None = None) -> None:
        self.gate = Gate(settings or ControllerSettings(), real_arm=False)
        self._arm = SimulatedArm()
        self._start = inverse(self._arm.pose.orientation)
        self._ticks = 0
        self.gate.feedback = self._arm.feedback(0.0)

    def step(self, intent: Intent, now: float) -> None:
        if intent.live:
            linear, angular = vector(intent.twist[:3]), vector(intent.twist[3:])
            wearer = self.gate.wearer
            wearer.on_twist(TwistCommand(now, intent.frame, linear, angular), now)
            wearer.on_gripper(now, intent.gripper, now)
            wearer.on_held(HeldCommand(now, intent.place, intent.place_speed, intent.tip), now)
        self._ticks += 1
        if self._ticks % 2:  # as often as the controller asks
            self.gate.feedback = self._arm.feedback(now)
        self._arm.send(self.gate.motion(now), now)

    def confer(self, arbiter: Arbiter, intent: Intent, now: float) -> None:
        """What the two nodes tell each other of their states."""
        said = {"mode": arbiter.mode, "locked": arbiter.locked, "simulated": True}
        said |= {name: getattr(intent, name) for name in ArbiterReport._fields if name not in said}
        self.gate.on_arbiter(ArbiterReport(**said), now)
        status, state = self.gate.status, self.gate.state
        places = tuple(state.places)
        arbiter.on_arm(
            ArmReport(
                status.enabled, status.homing, places, state.at_place, state.level, state.tilt
            ),
            now,
        )

    @property
    def pose(self) -> Pose:
        return self._arm.pose

    @property
    def position(self) -> Vector:
        return self._arm.pose.position

    @property
    def state(self) -> tuple[float, ...]:
        """Position, the hand's turns about its own axes since the start, and how closed it is."""
        *axis, w = multiply(self._start, self._arm.pose.orientation)
        turns = (2 * math.atan2(part, w) for part in axis)
        return (*self.position, *turns, self.gate.feedback.gripper)
