"""What the tests of the controller and its arms share."""

import importlib.util
import math

import pytest

from emg_ros.schema import build_settings
from jaco_controller.arm import Motion
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import ZERO, capped, scale, subtract, turn_between
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.inputs import HeldCommand, TwistCommand
from jaco_controller.settings import ControllerSettings

needs_kortex_api = pytest.mark.skipif(
    importlib.util.find_spec("kortex_api") is None,
    reason="needs Kinova's kortex_api, which is not on PyPI (docs/arms.md)",
)

EVERY_AXIS = [
    pytest.param(axis, sign, id=f"{'+' if sign > 0 else '-'}{name}")
    for axis, name in enumerate(("x", "y", "z", "rx", "ry", "rz"))
    for sign in (1, -1)
]
SPEEDS = (0.05,) * 3 + (0.25,) * 3


def settings(values=None, **more):
    return build_settings(ControllerSettings, (values or {}) | more)


def along(axis, sign=1, gripper=0.0):
    twist = tuple(sign * speed * (index == axis) for index, speed in enumerate(SPEEDS))
    return Motion(twist[:3], twist[3:], gripper)


def assert_travelled(before, after, motion, seconds):
    """Within 2 % on the commanded axis, and as little on any other."""
    travel = subtract(after.position, before.position)
    turn = turn_between(before.orientation, after.orientation)
    wanted = motion.linear + motion.angular
    for moved, speed, full in zip(travel + turn, wanted, SPEEDS, strict=True):
        assert moved == pytest.approx(speed * seconds, abs=0.02 * full * seconds)


class Clock:
    def __init__(self):
        self.now = 100.0

    def __call__(self):
        return self.now


class Rig:
    """The gate and the simulator, in simulated time."""

    def __init__(self, values=None, *, real_arm=True, arm=None):
        self.gate = Gate(settings(values), real_arm=real_arm)
        self.arm = arm or SimulatedArm()
        self.now = 100.0
        self.overrides = {}
        self.motions = []

    @property
    def code(self):
        return self.gate.status.code

    def command(
        self, sender, linear=ZERO, angular=ZERO, gripper=0.0, frame="base", lag=0.0, **held
    ):
        stamp = self.now + 1e9 - lag
        sender.on_held(HeldCommand(stamp, **held), self.now)
        sender.on_twist(TwistCommand(stamp, frame, linear, angular), self.now)
        sender.on_gripper(stamp, gripper, self.now)

    def run(self, seconds, wearer=None, carer=None, each=lambda: None):
        """`wearer` and `carer` are arguments of `command`, or None for silence."""
        for _ in range(round(seconds / 0.02)):
            self.now += 0.02
            self.gate.feedback = self.arm.feedback(self.now)._replace(**self.overrides)
            for sender, arguments in ((self.gate.wearer, wearer), (self.gate.carer, carer)):
                if arguments is not None:
                    self.command(sender, **arguments)
            each()
            self.motions.append(self.gate.motion(self.now))
            self.arm.send(self.motions[-1], self.now)
        return self.motions[-1]

    def enabled(self):
        self.run(0.2, {})
        assert self.gate.enable(self.now) == ""
        return self

    def until(self, condition, wearer, seconds=40.0, each=lambda: None):
        """Whether the condition came true in time."""
        return any(
            self.run(0.02, wearer, each=each) and condition() for _ in range(int(seconds * 50))
        )

    def hold(self, place, each=lambda: None):
        """Holds the gesture for a place until the way ends, and gives the code then."""
        self.until(lambda: self.code in ("arrived", "no_route"), {"place": place}, 90.0, each)
        return self.code

    def steer_to(self, goal, seconds=12.0, each=lambda: None):
        for _ in range(round(seconds / 0.02)):
            way = subtract(goal, self.arm.pose.position)
            if math.hypot(*way) < 0.005:
                break
            self.run(0.02, {"linear": capped(scale(way, 3.0), 0.2)}, each=each)
        self.run(0.6, {}, each=each)


def speed_of(motion):
    return math.hypot(*motion.linear)
