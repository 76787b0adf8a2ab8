import math
import random

import pytest

from jaco_controller.model.geometry import Pose, Z, add, apart, cross, scale, subtract, turn
from jaco_controller.model.kinematics import Joint, frames
from jaco_controller.model.known_arms import KNOWN_ARMS, find_chain
from jaco_controller.model.stance import Stance, moving_joints, within_ranges

ON_A_RAIL = (
    Joint("rail", (0, 0, 0.1), (0, 0.3, 0), "prismatic", (1, 0, 0)),
    *KNOWN_ARMS["gen3_6dof"],
)


def any_joints(chain, chance):
    return [chance.uniform(0.4, 2.0) for _ in moving_joints(chain)]


@pytest.mark.parametrize("name", KNOWN_ARMS)
def test_each_arm_is_known_by_its_pose_with_any_tool(name):
    chain, chance = KNOWN_ARMS[name], random.Random(0)
    joints, elsewhere = any_joints(chain, chance), any_joints(chain, chance)
    pose = frames(chain, joints)[-1]
    assert find_chain(joints, pose) is chain
    tool = Pose((0.0, 0.0, 0.13), turn(Z, math.pi / 2))
    found = find_chain(joints, pose.then(tool))
    assert apart(frames(found, elsewhere)[-1], frames(chain, elsewhere)[-1].then(tool)) < 1e-9
    assert find_chain(joints, Pose((2.0, 0.0, 0.0)), found) == ()


@pytest.mark.parametrize(
    ("name", "upright"),
    [
        ("gen3_7dof", (0.0, -0.025, 1.187)),
        ("gen3_6dof", (0.0, 0.001, 1.177)),
        ("gen3_lite", (0.057, -0.01, 0.873)),
    ],
)
def test_a_gen3_stands_upright_with_its_joints_at_zero(name, upright):
    assert frames(KNOWN_ARMS[name], [0.0] * 7)[-1].position == pytest.approx(upright, abs=0.001)


@pytest.mark.parametrize("chain", [KNOWN_ARMS["j2n6s300"], KNOWN_ARMS["gen3_7dof"], ON_A_RAIL])
def test_links_move_as_is_predicted(chain):
    before = Stance(chain, any_joints(chain, random.Random(1)))
    linear, angular, moment = (0.1, -0.2, 0.05), (0.3, 0.1, -0.2), 1e-6
    speeds = before.joint_speeds(linear, angular)
    after = frames(chain, [a + b * moment for a, b in zip(before.positions, speeds, strict=True)])
    twists = before.link_twists(linear, angular)
    for old, new, (turning, moving) in zip(before.frames, after, twists, strict=True):
        velocity = scale(subtract(new.position, old.position), 1 / moment)
        assert velocity == pytest.approx(add(moving, cross(turning, old.position)), abs=1e-4)
    assert velocity == pytest.approx(linear, abs=1e-4)


def test_an_angle_is_taken_in_the_turn_that_its_range_lies_in():
    angles = within_ranges(KNOWN_ARMS["j2n6s300"], [-3.0, -3.0, 1.0, 9.0, 0.0, 0.0])
    assert angles == pytest.approx([-3.0, math.tau - 3.0, 1.0, 9.0, 0.0, 0.0])
