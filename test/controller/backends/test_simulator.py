import math

import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from jaco_controller.arm import Motion
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model import geometry, kinematics
from support.arms import EVERY_AXIS, along, assert_travelled


def test_the_kinematics_give_kinovas_home_pose():
    position, orientation = SimulatedArm().pose
    assert position == pytest.approx((0.2123, -0.2572, 0.5096), abs=0.003)
    assert geometry.to_moving_xyz(orientation) == pytest.approx((1.6377, 1.1132, 0.1341), abs=0.016)
    upright = kinematics.frames(kinematics.JACO2, [math.pi] * 6)[-1].position
    assert upright == pytest.approx((0.0, 0.2595, 0.8769), abs=1e-4)


@given(st.tuples(*[st.floats(-1.5, 1.5)] * 3))
def test_angle_conventions_agree_with_scipy(angles):
    for order, there, back in (
        ("xyz", geometry.from_fixed_xyz, geometry.to_fixed_xyz),
        ("XYZ", geometry.from_moving_xyz, geometry.to_moving_xyz),
    ):
        turn = geometry.turn_between(geometry.UNTURNED, there(angles))
        assert turn == pytest.approx(Rotation.from_euler(order, angles).as_rotvec(), abs=1e-9)
        assert back(there(angles)) == pytest.approx(angles, abs=1e-9)


@pytest.mark.parametrize(("axis", "sign"), EVERY_AXIS)
def test_the_hand_covers_the_commanded_distance(axis, sign):
    arm = SimulatedArm()
    before = arm.pose
    arm.send(along(axis, sign), 0.0)
    assert_travelled(before, arm.feedback(1.0).pose, along(axis, sign), 1.0)


@examples(max_examples=12)
@given(
    st.sampled_from([kinematics.HOME, (math.pi,) * 6]),
    st.lists(st.tuples(*[st.floats(-1, 1)] * 6), min_size=1, max_size=3),
)
def test_joints_keep_to_their_ranges_and_speeds_even_from_a_singularity(start, twists):
    arm, now, before = SimulatedArm(start), 0.0, start
    for twist in twists:
        arm.send(Motion(geometry.scale(twist[:3], 0.2), twist[3:]), now)
        for _ in range(60):
            now += 0.1
            joints = arm.feedback(now).joints[:6]
            for a, b, top in zip(before, joints, kinematics.TOP_SPEEDS, strict=True):
                assert abs(a - b) <= top * 0.1 + 1e-9
            assert all(low <= joints[i] <= high for i, (low, high) in kinematics.RANGES.items())
            before = joints


def test_at_full_reach_the_hand_stops_on_its_line_says_why_and_can_come_back():
    arm = SimulatedArm()
    x, _, z = arm.pose.position
    arm.send(Motion((0.0, -0.2, 0.0)), 0.0)
    stretched = arm.feedback(15.0)
    assert stretched.hindrance.code == "arm_limit"
    assert stretched.pose.position[::2] == pytest.approx((x, z), abs=0.001)
    arm.send(Motion((0.0, 0.1, 0.0)), 15.0)
    assert arm.feedback(17.0).pose.position[1] > stretched.pose.position[1] + 0.1
