import math

import pytest

from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from jaco_controller.arm import Motion
from jaco_controller.backends.topic.robot import Robot, load_robot
from jaco_controller.backends.topic.urdf import read_chain
from jaco_controller.emulators.ros_robot import KINDS
from jaco_controller.model.geometry import UNTURNED, Z, turn
from jaco_controller.model.kinematics import frames
from jaco_controller.settings import LimitSettings


def test_every_shipped_robot_has_an_emulated_one():
    assert shipped_names("robot") == sorted(KINDS)


@pytest.mark.parametrize(
    ("frame", "expected"),
    [("base", (1, 0, 0, 2, 0, 0)), ("mixed", (1, 0, 0, 0, -2, 0)), ("tool", (0, -1, 0, 0, -2, 0))],
)
def test_each_frame_turns_the_right_half_of_the_twist(frame, expected):
    numbers = Robot(frame=frame).numbers(Motion((1, 0, 0), (2, 0, 0)), turn(Z, math.pi / 2))
    assert tuple(numbers.values()) == pytest.approx(expected)


def test_a_vehicle_is_sent_only_the_axes_it_has():
    robot = load_robot("twist_mux", LimitSettings())
    assert robot.numbers(Motion((1, 2, 3), (4, 5, 6)), UNTURNED) == {"x": 1, "rz": 6}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("unit: degrees", "Did you mean 'units'"),
        ("units: radians", "one of si, degrees, shares"),
        ("frame: tool", "Give tool_links"),
        ("axes: [x, yaw]", "unknown axis 'yaw'"),
        ("axes: [-x]", "unknown axis '-x'"),
        ("axes: []", "at least one"),
        ("gripper_topic: /my gripper", "topic's name"),
        ("open_button: 1", "needs the type joy"),
        ("full_speeds: [1, 1]", "units: shares"),
        ("full_speeds: [0.1, 1]\nunits: shares", "slower than controller.limits"),
        ("mobile: true\ntool_links: hand", "only the base frame"),
        ("units: si\ntype: joy", "units are shares"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, line, message):
    path = tmp_path / "robot.yaml"
    path.write_text(f"topic: /cmd_vel\n{line}\n")
    with pytest.raises(UserError, match=f"robot.yaml, line 2: .*{message}"):
        load_robot(str(path), LimitSettings())


def joint(name, kind, parent, child, inside=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{inside}</joint>'


URDF = "<robot>{}</robot>".format(
    joint("mount", "fixed", "world", "base", '<origin xyz="9 9 9"/>')
    + joint("slide", "prismatic", "arm", "hand", '<origin xyz="1 0 0"/>')
    + joint("swing", "continuous", "base", "arm", '<origin xyz="0 0 1"/><axis xyz="0 0 2"/>')
    + joint("camera", "floating", "arm", "eye")
    + '<ros2_control><joint name="swing"/></ros2_control>'
)


def test_the_pose_follows_from_the_chain_between_two_links():
    chain = read_chain(URDF, "base", ["tool_frame", "hand"])
    assert frames(chain, [math.pi / 2, 0.5])[-1].position == pytest.approx((0, 1.5, 1))


@pytest.mark.parametrize(
    ("urdf", "base", "tool", "message"),
    [
        (URDF, "base", "tool0", "one of base, hand, arm, eye"),
        (URDF, "base_link", "hand", "hangs from world"),
        (URDF, "base", "eye", "camera is not one of"),
        (URDF.replace("0 0 2", "0 0 0"), "base", "hand", "swing has a bad"),
        (URDF.replace("1 0 0", "nan 0 0"), "base", "hand", "slide has a bad"),
        (URDF.replace('parent link="base"', 'parent link="hand"'), "base", "hand", "hangs from"),
        ("<robot", "base", "hand", "not XML"),
    ],
)
def test_a_description_that_does_not_fit_says_why(urdf, base, tool, message):
    with pytest.raises(UserError, match=message):
        read_chain(urdf, base, [tool])
