"""Carrying a cup level, and drinking from it."""

import math

import pytest

from benchmarks.campaign.lagging_arm import LaggingArm, depth_in_zone
from benchmarks.campaign.rig import TICK, Rig
from jaco_controller.arm import STILL, Place
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model.geometry import Pose, Z, add, inverse, rotate, scale, turned

MOUTH = (0.0, 0.44, 0.6)
DRINKING = {"drinking.mouth": list(MOUTH)}
AT_THE_LIPS = (2.2582, 3.1752, 1.3776, 4.1799, 1.7611, 1.0565)
INWARDS, OUTWARDS = {"linear": (0.0, 0.2, 0.0)}, {"linear": (0.0, -0.2, 0.0)}


class Carried:
    """The cup as it really is, from the arm's own pose."""

    def __init__(self, rig):
        self._arm, back = rig.arm, inverse(rig.arm.pose.orientation)
        self._up, self._rim = rotate(back, Z), rotate(back, (0.0, 0.04, 0.05))
        rig.run(0.1, {"gripper": 1.0})

    @property
    def tilt(self):
        return math.degrees(math.acos(min(1, rotate(self._arm.pose.orientation, self._up)[2])))

    @property
    def rim(self):
        """Of a cup that was grasped facing the wearer."""
        return add(self._arm.pose.position, rotate(self._arm.pose.orientation, self._rim))


def test_a_level_hand_turns_about_the_vertical_only_until_it_opens():
    rig = Rig().enabled()
    cup = Carried(rig)
    assert rig.gate.act("level", rig.now) == ""
    assert (rig.run(0.3, {"angular": (0.3, 0.0, 0.0)}), rig.code) == (STILL, "level")
    assert rig.run(1.0, {"angular": (0.3, 0.3, 0.3)}).angular == pytest.approx((0, 0, 0.3))
    assert cup.tilt < 0.1
    rig.run(0.1, {"gripper": -1.0})
    assert rig.run(0.3, {"angular": (0.3, 0.0, 0.0)}).angular == (0.3, 0.0, 0.0)


def test_a_place_that_was_saved_askew_is_reached_with_the_cup_upright():
    rig = Rig().enabled()
    cup, tilts = Carried(rig), []
    askew = turned(rig.arm.pose.orientation, (0.5, 0.0, 0.2))
    rig.gate.places.save(Place("table", Pose((0.3, -0.4, 0.45), askew)))
    rig.gate.set_level(True)
    assert rig.hold("table", lambda: tilts.append(cup.tilt)) == "arrived"
    assert max(tilts) < 0.5


def test_there_is_no_mouth_zone_unless_a_helper_sets_one():
    rig = Rig().enabled()
    assert (rig.run(0.1, {"place": "mouth"}), rig.code) == (STILL, "no_place")
    assert "drinking.mouth" in rig.gate.status.reason


def test_a_cup_is_brought_to_the_lips_gently_and_level_by_the_hand_alone():
    rig = Rig(DRINKING, arm=LaggingArm()).enabled()
    cup, tilts, speeds, depths = Carried(rig), [], [], []
    last = [rig.arm.pose.position]

    def watch():
        hand = rig.arm.pose.position
        if math.dist(hand[:2], (0.0, 0.55)) < 0.3:
            speeds.append(math.dist(hand, last[0]) / TICK)
            depths.append(depth_in_zone(rig.arm.frames[:-2]))
        tilts.append(cup.tilt)
        last[0] = hand

    assert rig.hold("mouth", watch) == "arrived"
    assert rig.gate.state.at_place == "mouth"
    assert rig.arm.pose.position == pytest.approx((0.0, 0.395, 0.55), abs=0.003)
    assert max(tilts) < 3
    assert 0.02 < max(speeds) <= 0.03
    assert max(depths) < 0


def test_the_cup_tips_about_its_rim_and_is_righted_before_it_leaves():
    rig = Rig(DRINKING | {"drinking.greatest_tilt": 0.6}, arm=LaggingArm(AT_THE_LIPS)).enabled()
    cup, rims = Carried(rig), []
    assert rig.until(lambda: rig.code, {"tip": 1.0}, 10.0, lambda: rims.append(cup.rim))
    assert (rig.code, cup.tilt) == ("tip_limit", pytest.approx(34.4, abs=1))
    assert rig.arm.pose.position[2] > 0.56
    assert rig.until(lambda: cup.tilt < 2, {"place": "home"}, 10.0, lambda: rims.append(cup.rim))
    assert max(math.dist(rim, rims[0]) for rim in rims) < 0.004


def in_the_zone(arm):
    rig = Rig(DRINKING, arm=arm(AT_THE_LIPS)).enabled()
    rig.run(2.0, OUTWARDS)
    rig.run(0.3, {})
    assert rig.gate.state.in_mouth_zone
    return rig


def test_steering_stops_with_the_rim_at_the_lips():
    rig = in_the_zone(SimulatedArm)
    rig.gate.set_level(True)
    assert (rig.run(3.0, INWARDS), rig.code) == (STILL, "mouth_zone")
    assert rig.arm.pose.position[1] == pytest.approx(0.397, abs=0.002)


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_a_hand_that_is_slowed_near_the_face_stops_and_can_back_away(share):
    rig = in_the_zone(LaggingArm)
    rig.run(0.4, INWARDS)
    rig.arm.misbehaviour = lambda motion: motion._replace(linear=scale(motion.linear, share))
    assert rig.until(lambda: rig.code == "resistance", INWARDS, 0.7)
    assert rig.run(2.0, INWARDS) == STILL
    assert rig.run(0.1, OUTWARDS).has_twist


def test_a_force_that_was_not_there_outside_the_zone_stops_it_at_once():
    rig = Rig(DRINKING, arm=SimulatedArm(AT_THE_LIPS))
    rig.overrides = {"force": (0.0, 0.0, -12.0)}
    rig.enabled().run(2.0, OUTWARDS)
    assert rig.run(0.2, INWARDS).has_twist
    rig.overrides = {"force": (0.0, -9.0, -12.0)}
    assert (rig.run(0.02, INWARDS), rig.code) == (STILL, "resistance")
    assert rig.run(0.5, OUTWARDS).has_twist
