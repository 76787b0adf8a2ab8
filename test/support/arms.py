"""What the tests of the controller and its arms share."""

import importlib.util
import math

import pytest

from emg_ros.schema import build_settings
from jaco_controller.arm import Motion
from jaco_controller.model.geometry import subtract, turn_between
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


def speed_of(motion):
    return math.hypot(*motion.linear)
