"""Configuration that was written for a release still means the same."""

import math
from pathlib import Path

import pytest

from emg_arbitration.mapping_file import load_mapping
from emg_core.layout import parse_layout
from emg_drivers.synthetic.script import load_script
from emg_recognition.calibration.protocol import load_protocol
from emg_teleop import cli
from jaco_controller.backends.topic.robot import load_robot
from jaco_controller.settings import LimitSettings

FORMAT_1 = Path(__file__).parents[1] / "fixtures/format-1/config"


def stored(kind):
    return str(FORMAT_1 / f"{kind}.yaml")


def test_a_mapping():
    mapping = load_mapping(stored("mapping"))
    assert list(mapping.modes) == ["translate", "translate_z", "rotate", "rotate_z", "grip"]
    turn = mapping.modes["rotate"]["radial_deviation"]
    assert (turn.kind, turn.axis, turn.sign, turn.frame) == ("move", 3, -1, "tool")
    assert mapping.modes["grip"]["ulnar_deviation"].kind == "home"
    assert list(mapping.lock) == ["wrist_flexion", "wrist_extension"] * 2


def test_a_protocol():
    protocol = load_protocol(stored("protocol"))
    assert (protocol.refit, protocol.repetitions, protocol.moderate) == (True, 1, 3.5)


def test_a_robot_file():
    robot = load_robot(stored("robot"), LimitSettings())
    assert (robot.type, robot.frame, robot.units) == ("twist", "tool", "degrees")
    assert not robot.has_gripper


def test_a_script():
    steps = load_script(stored("script"))
    assert len(steps) == 24
    assert (steps[1].seconds, steps[1].intent.yaw) == pytest.approx((1.2, math.radians(28)))


def test_a_grid():
    assert str(parse_layout(stored("grid"))).startswith("grid:13x5@0,25,26,51,52,1,24")


def test_a_set_up():
    given = cli.parse("calibrate", ["--config", stored("setup")])
    assert (given.layout, given.method, given.protocol) == ("elsch064nm3", "sp2", "nougarou")
    assert len(given.gestures) == 10
