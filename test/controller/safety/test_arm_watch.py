"""Arms that disobey or are blocked, and honest ones that only look so."""

import math
import random

import pytest

from benchmarks.campaign import steering
from benchmarks.campaign.lagging_arm import LaggingArm
from benchmarks.campaign.rig import TICK, Rig
from jaco_controller.arm import STILL, Motion
from jaco_controller.model.geometry import Pose, add, scale
from jaco_controller.safety.following import NOT_FOLLOWING, Following
from jaco_controller.safety.obedience import Obedience
from jaco_controller.settings import WorkspaceSettings

UP, DOWN = {"linear": (0.0, 0.0, 0.2)}, {"linear": (0.0, 0.0, -0.2)}
EITHER_WAY = pytest.mark.parametrize("tells_joints", [True, False])


@EITHER_WAY
@pytest.mark.parametrize("degrees", [180, 90, 60, 30])
def test_an_arm_that_goes_the_wrong_way_is_disabled_within_10_cm(degrees, tells_joints):
    chance = random.Random(degrees)
    for speed in (0.02, 0.2, 0.2):
        rig = Rig(arm=LaggingArm(tells_joints=tells_joints)).enabled()
        direction = steering.any_direction(chance)
        misbehaviour = steering.turned_by(degrees, direction, chance)
        episode = steering.episode(rig, misbehaviour, scale(direction, speed))
        assert episode.code == "disobeyed"
        assert episode.travelled < 0.1
        assert rig.gate.state.needs_helper


@pytest.mark.parametrize("direction", [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1)])
def test_one_that_reverses_at_the_keep_out_zone_enters_it_by_less_than_2_cm(direction):
    rig = Rig(arm=LaggingArm(steering.ELBOW_AT_THE_ZONE)).enabled()
    misbehaviour = steering.turned_by(180, direction, random.Random(0))
    for _ in range(3):
        assert steering.episode(rig, misbehaviour, scale(direction, 0.2)).depth < 0.02


def test_a_hand_that_is_asked_away_from_the_wearer_and_comes_nearer_is_stopped():
    seat = {"workspace.keep_out_from": [0.21, -0.6, 0], "workspace.keep_out_to": [0.21, -0.6, 1]}
    rig = Rig(seat, arm=LaggingArm(tells_joints=False)).enabled()
    rig.run(2.0, {"linear": (0.0, -0.2, 0.0)})
    misbehaviour = steering.turned_by(180, (0, 1, 0), random.Random(0))
    assert steering.episode(rig, misbehaviour, (0.0, 0.2, 0.0)).code == "disobeyed"
    assert rig.arm.pose.position[1] > -0.32


def test_an_arm_that_turns_the_wrong_way_is_disabled():
    rig = Rig(arm=LaggingArm()).enabled()
    rig.arm.misbehaviour = lambda motion: motion._replace(angular=scale(motion.angular, -1))
    assert rig.until(lambda: rig.code == "disobeyed", {"angular": (0.0, 0.0, 0.4)}, 0.7)


def test_an_arm_that_runs_too_fast_is_disabled():
    rig = Rig(arm=LaggingArm()).enabled()
    assert steering.episode(rig, steering.too_fast, (0.0, 0.0, 0.05)).travelled < 0.1
    assert "faster" in rig.gate.status.reason


def test_an_arm_that_sags_at_rest_is_disabled_and_can_be_enabled_again():
    rig = Rig(arm=LaggingArm()).enabled()
    rig.arm.misbehaviour = steering.sagging(0.005)
    assert rig.until(lambda: "by itself" in rig.gate.status.reason, {}, 4.0)
    rig.arm.misbehaviour = lambda motion: motion
    assert rig.enabled().run(0.5, UP).has_twist


def test_an_arm_that_sinks_through_the_floor_as_it_goes_is_disabled():
    rig = Rig({"workspace.low": [-0.9, -0.9, 0.5]}, arm=LaggingArm()).enabled()
    rig.arm.misbehaviour = steering.sagging(0.02)
    assert rig.until(lambda: "past the edge" in rig.gate.status.reason, {"linear": (0, -0.1, 0)})
    assert rig.arm.pose.position[2] > 0.475


def test_an_arm_that_is_moved_while_it_is_disabled_has_not_disobeyed():
    rig = Rig(arm=LaggingArm())
    rig.arm.misbehaviour = steering.sagging(0.05)
    rig.run(1.0, {})
    rig.arm.misbehaviour = lambda motion: motion
    assert rig.enabled().run(0.5, UP).has_twist


def test_an_honest_arm_is_not_stopped_in_random_steering():
    stops, deepest, arm = steering.honest_run(60.0, random.Random(1))
    assert (stops, deepest < 0.02) == ([], True)
    assert arm.detours > 5.0


@pytest.mark.parametrize("pace", [0.1, 3.0])
def test_an_arm_in_a_slow_or_quick_simulation_is_honest(pace):
    class Simulated(LaggingArm):
        def send(self, motion, now):
            super().send(motion, now * pace)

        def feedback(self, now):
            rig.gate.simulated_time = now * pace
            return super().feedback(now * pace)

    rig = Rig(arm=Simulated())
    rig.enabled()
    for command in (UP, {}):
        rig.run(0.6 / pace, command)
        assert rig.code in ("", "idle")
    assert rig.arm.travelled > 0.08


def test_a_pose_that_comes_late_is_not_too_fast():
    rig = Rig().enabled()
    for _ in range(6):
        rig.overrides = {"pose": rig.gate.feedback.pose}
        rig.run(0.12, UP)
        rig.overrides = {}
        assert rig.run(0.06, UP).has_twist


def test_a_blocked_arm_is_not_pushed_on_but_can_back_away_and_try_again():
    rig = Rig(arm=LaggingArm()).enabled()
    rig.run(0.5, UP)
    rig.arm.misbehaviour = lambda motion: motion if motion.linear[2] < 0 else STILL
    assert rig.until(lambda: rig.code == "not_following", UP, 1.0)
    rig.motions.clear()
    for _ in range(10):  # a real gesture flickers
        rig.run(0.5, UP)
        rig.run(0.2, {})
    assert set(rig.motions) == {STILL}
    assert rig.run(0.1, UP | {"gripper": -1.0}) == Motion(gripper=-1.0)
    assert rig.run(0.4, DOWN).linear == DOWN["linear"]
    rig.run(1.0, {})
    assert rig.run(0.1, UP).has_twist


@pytest.mark.parametrize(("share", "verdict"), [(0.0, NOT_FOLLOWING), (0.5, None)])
def test_an_arm_that_takes_commands_and_stands_still_is_noticed(share, verdict):
    following = Following()
    for step in range(40):
        now = step * TICK
        found = following.problem(Motion((0.05, 0, 0)), Pose((0.05 * share * now, 0, 0)), now)
    assert found == verdict
    assert following.problem(STILL, Pose(), math.inf) is None


@pytest.mark.parametrize("after", [0.3, 0.32, 0.5])
def test_an_arm_that_hits_something_under_way_is_not_pushed_for_long(after):
    rig = Rig(arm=LaggingArm()).enabled()
    rig.run(after, UP)
    rig.arm.top_speeds = rig.arm.top_speeds * 1e-6
    assert rig.until(lambda: rig.code == "not_following", UP, 0.14)


def test_a_pose_that_changes_ten_times_a_second_is_no_impact():
    rig = Rig().enabled()
    for step in range(50):
        if step % 5 == 0:
            pose = rig.arm.pose
        rig.overrides = {"pose": pose, "measured_at": rig.now}
        assert rig.run(TICK, UP).has_twist


def test_a_pose_that_was_measured_long_ago_is_no_impact():
    rig = Rig(arm=LaggingArm()).enabled()
    rig.run(0.4, UP)
    rig.overrides = {name: getattr(rig.gate.feedback, name) for name in ("pose", "measured_at")}
    assert rig.run(0.14, UP).has_twist


@pytest.mark.parametrize("then", [DOWN, {"linear": (0.0, 0.0, 0.005)}])
def test_an_arm_that_is_told_to_slow_down_or_reverse_has_hit_nothing(then):
    rig = Rig(arm=LaggingArm()).enabled()
    rig.run(0.5, UP)
    assert not rig.until(lambda: rig.code == "not_following", then, 1.0)


@pytest.mark.parametrize(("aside", "has_left"), [((0, 1, 0), False), ((0, 0, 1), True)])
def test_a_detour_may_go_far_only_where_the_singularity_explains_it(aside, has_left):
    obedience, weak = Obedience(WorkspaceSettings()), [(0.0, 1.0, 0.0, 0.0, 0.0, 0.0)]
    velocity, found = add((0.09, 0.0, 0.0), scale(aside, 0.05)), False
    for step in range(50):
        now = step * TICK
        obedience.sent(Motion((0.1, 0.0, 0.0)), now, TICK)
        assert obedience.problem(Pose(scale(velocity, now)), now, 1.0, weak) is None
        found |= obedience.has_left_its_line()
    assert found == has_left
