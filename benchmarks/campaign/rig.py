"""The gate and an arm, in simulated time."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from emg_ros.schema import build_settings
from jaco_controller.arm import Motion
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import ZERO, Vector, capped, scale, subtract
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.inputs import CommandInput, HeldCommand, TwistCommand
from jaco_controller.settings import ControllerSettings

TICK = 0.02
SENDERS_CLOCK = 1e9

Command = Mapping[str, Any]
"""Arguments of `Rig.command`."""
Each = Callable[[], object]


def _nothing() -> None:
    """For ticks that nobody watches."""


class Rig:
    def __init__(
        self, values: Mapping[str, Any] | None = None, *, real_arm: bool = True, arm: Any = None
    ) -> None:
        self.gate = Gate(build_settings(ControllerSettings, values or {}), real_arm=real_arm)
        self.arm = arm or SimulatedArm()
        self.now = 100.0
        self.overrides: dict[str, Any] = {}
        """Fields of the arm's feedback."""
        self.motions: list[Motion] = []

    @property
    def code(self) -> str:
        return self.gate.status.code

    def command(
        self,
        sender: CommandInput,
        linear: Vector = ZERO,
        angular: Vector = ZERO,
        gripper: float = 0.0,
        frame: str = "base",
        lag: float = 0.0,
        **held: Any,
    ) -> None:
        stamp = self.now + SENDERS_CLOCK - lag
        sender.on_twist(TwistCommand(stamp, frame, linear, angular), self.now)
        sender.on_gripper(stamp, gripper, self.now)
        sender.on_held(HeldCommand(stamp, **held), self.now)

    def run(
        self,
        seconds: float,
        wearer: Command | None = None,
        carer: Command | None = None,
        each: Each = _nothing,
    ) -> Motion:
        """None is silence. `each` comes just before the gate decides."""
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self.gate.feedback = self.arm.feedback(self.now)._replace(**self.overrides)
            for sender, arguments in ((self.gate.wearer, wearer), (self.gate.carer, carer)):
                if arguments is not None:
                    self.command(sender, **arguments)
            each()
            self.motions.append(self.gate.motion(self.now))
            self.arm.send(self.motions[-1], self.now)
        return self.motions[-1]

    def enabled(self) -> "Rig":
        self.run(0.2, {})
        if problem := self.gate.enable(self.now):
            raise RuntimeError(problem)
        return self

    def until(
        self, condition: Each, wearer: Command | None, seconds: float = 40.0, each: Each = _nothing
    ) -> bool:
        """Whether the condition came true in time."""
        for _ in range(round(seconds / TICK)):
            self.run(TICK, wearer, each=each)
            if condition():
                return True
        return False

    def hold(self, place: str, each: Each = _nothing) -> str:
        """Holds the gesture for a place until the way ends, and gives the code then."""
        self.until(lambda: self.code in ("arrived", "no_route"), {"place": place}, 90.0, each)
        return self.code

    def steer_to(self, goal: Vector, each: Each = _nothing) -> None:
        """Straight at it, as far as the gate and the arm allow."""
        for _ in range(round(10.0 / TICK)):
            way = subtract(goal, self.arm.pose.position)
            self.run(TICK, {"linear": capped(scale(way, 3.0), 0.2)}, each=each)
            if math.hypot(*way) < 0.005 or self.code:
                break
        self.run(0.4, {}, each=each)
