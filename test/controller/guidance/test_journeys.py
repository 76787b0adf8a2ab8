"""Going to places."""

import math

import pytest

from benchmarks.campaign.lagging_arm import LaggingArm, depth_in_zone
from benchmarks.campaign.rig import Rig
from jaco_controller.arm import STILL, Place
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import Pose, apart
from jaco_controller.model.kinematics import HOME, JACO2, frames

HOME_POSE = SimulatedArm().pose


def place_at(name, joints):
    return Place(name, frames(JACO2, joints)[-1], tuple(joints))


def with_place(position, values=None, arm=None):
    rig = Rig(values, arm=arm).enabled()
    rig.gate.places.save(Place("shelf", Pose(position, HOME_POSE.orientation)))
    return rig


def test_a_saved_place_is_reached_while_the_gesture_is_held_and_no_longer():
    rig = Rig(arm=LaggingArm()).enabled()
    rig.run(1.2, {"linear": (0.1, -0.15, 0.0), "angular": (0.0, 0.0, 0.3)})
    assert "moving" in rig.gate.save_place("Table")
    rig.run(0.6, {})
    assert rig.gate.act("save", rig.now, "Table") == ""
    table = rig.arm.pose
    assert rig.hold("retracted") == "arrived"
    assert rig.gate.state.places == ("table", "home", "retracted")
    assert rig.run(0.6, {"place": "table"}).has_twist
    assert rig.gate.state.going_to == "table"
    assert rig.run(0.02, {}) == STILL
    assert rig.run(0.02, {"place": "table"}).has_twist
    assert rig.hold("table") == "arrived"
    rig.run(0.5, {"place": "table"})
    assert apart(rig.arm.pose, table) < 0.006
    assert rig.gate.state.at_place == "table"


def test_a_held_command_does_not_live_on_behind_fresh_twists():
    rig = Rig().enabled()
    assert rig.run(0.3, {"place": "retracted"}).has_twist
    twist = rig.gate.wearer.twist
    only_twists = lambda: rig.gate.wearer.on_twist(twist._replace(stamp=rig.now + 1e9), rig.now)  # noqa: E731
    assert rig.run(0.16, each=only_twists) == STILL


def test_the_way_is_taken_at_the_speed_asked_for_and_clears_the_table():
    rig, heights = with_place((0.25, -0.55, 0.507)), []
    note = lambda: heights.append(rig.arm.pose.position[2])  # noqa: E731
    assert rig.until(lambda: rig.code == "arrived", {"place": "shelf", "speed": 0.5}, 6.0, note)
    assert max(math.hypot(*motion.linear) for motion in rig.motions) == pytest.approx(0.1)
    assert max(heights) - 0.507 == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("tells_joints", [True, False])
def test_the_way_leads_round_the_wearer(tells_joints):
    left, right = ([first, 3.8, 2.0, *HOME[3:]] for first in (2.95, 0.85))
    rig = Rig(arm=LaggingArm(left, tells_joints=tells_joints)).enabled()
    goal, depths = place_at("other side", right), []
    rig.gate.places.save(goal)
    halfway = [(a + b) / 2 for a, b in zip(rig.arm.pose.position, goal.pose.position, strict=True)]
    assert math.dist(halfway[:2], (0.0, 0.55)) < 0.3

    def note():
        depths.append(depth_in_zone(rig.arm.frames if tells_joints else [rig.arm.pose] * 2))

    assert rig.hold("other side", note) == "arrived"
    assert max(depths) < 0


@pytest.mark.parametrize(
    ("position", "words"),
    [
        ((0.0, 0.4, 0.5), "keep-out zone"),
        ((0, -0.4, -0.2), "workspace"),
        ((0.85, -0.85, 1), "no way"),
    ],
)
def test_a_place_that_cannot_be_reached_moves_nothing_and_says_why(position, words):
    rig = with_place(position)
    assert rig.hold("shelf") == "no_route"
    assert words in rig.gate.status.reason
    assert set(rig.motions) == {STILL}


def test_an_unknown_place_is_named():
    rig = Rig().enabled()
    assert (rig.run(0.1, {"place": "hom"}), rig.code) == (STILL, "no_place")
    assert "Did you mean 'home'" in rig.gate.status.reason


def test_a_helper_sends_the_hand_to_a_place_and_an_obstacle_ends_that():
    rig = with_place((0.25, -0.55, 0.507))
    assert rig.gate.go_to("Shelf", rig.now) == ""
    assert rig.run(0.4, {}).has_twist
    rig.overrides = {name: getattr(rig.gate.feedback, name) for name in ("pose", "chain_positions")}
    assert rig.until(lambda: not rig.gate.status.homing, {}, 0.6)
    assert (rig.run(2.0, {}), rig.code) == (STILL, "no_route")


def test_a_robot_with_no_places_of_its_own_retracts_to_where_it_was_found():
    rig = Rig(arm=LaggingArm(tells_joints=False))
    rig.overrides = {"places": ()}
    rig.enabled().run(1.0, {"linear": (0.0, -0.1, 0.0)})
    assert rig.hold("retracted") == "arrived"
    assert apart(rig.arm.pose, HOME_POSE) < 0.006
