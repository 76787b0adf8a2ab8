import itertools
import json
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_arbitration.arbiter import STILL
from emg_arbitration.inputs import ImuInput
from support.wearer import STEP, Wearer, band_orientation

TOP = 0.2
angles = st.floats(-180, 180)


@pytest.mark.parametrize(
    ("pose", "velocity"),
    [
        ({"left": 22.5}, (TOP / 2, 0, 0)),
        ({"left": -35}, (-TOP, 0, 0)),
        ({"left": 60}, (TOP, 0, 0)),
        ({"up": 15}, (0, TOP / 5, 0)),
        ({"up": -22.5}, (0, -TOP / 2, 0)),
        ({"clockwise": 32.5}, (0, 0, TOP / 2)),
        ({"clockwise": -45}, (0, 0, -TOP)),
        ({"left": 35, "up": -35}, (TOP, -TOP, 0)),
        ({"left": 9, "up": -9, "clockwise": 19}, (0, 0, 0)),
    ],
)
def test_speed_is_proportional_to_the_angle_beyond_the_dead_zone(pose, velocity):
    assert Wearer().settle(**pose).twist == pytest.approx((*velocity, 0, 0, 0), abs=1e-6)


def test_x_and_y_outrank_z_which_outranks_gestures():
    wearer = Wearer()
    intent = wearer.settle("hand_close", left=35, clockwise=45)
    assert (intent.control, intent.gripper) == ("forearm_xy", 0)
    assert intent.twist == pytest.approx((TOP, 0, 0, 0, 0, 0))
    intent = wearer.settle("wrist_flexion", clockwise=45)
    assert intent.control == "forearm_z"
    assert intent.twist == pytest.approx((0, 0, TOP, 0, 0, 0))
    intent = wearer.settle("wrist_flexion", speed=0.5)
    assert (intent.control, intent.frame, intent.twist) == ("gesture", "tool", (0, 0, 0, 0, 0.3, 0))


def test_muscles_that_turn_the_forearm_back_are_not_taken_for_a_gesture():
    wearer = Wearer()
    wearer.do("hand_close", clockwise=45)
    assert not any(intent.gripper for intent in wearer.do("hand_close", 0.12))


@given(angles, angles, st.booleans(), st.sampled_from(["left", "right"]))
def test_motion_is_the_same_however_the_band_is_worn(heading, turned, flipped, side):
    settings = {"side": side, "forearm.band": "toward_elbow" if flipped else "toward_wrist"}
    wearer = Wearer(settings=settings, heading=heading, turned=turned, flipped=flipped)
    palm_up = 45 if side == "right" else -45
    assert wearer.settle(left=35, up=22.5).twist[:3] == pytest.approx((TOP, TOP / 2, 0), abs=1e-6)
    assert wearer.settle(clockwise=palm_up).twist[:3] == pytest.approx((0, 0, TOP), abs=1e-6)


@pytest.mark.parametrize(("heading", "left"), [(175, 35), (-175, -35), (180, 5), (180, -5)])
def test_the_seam_at_180_degrees_changes_nothing(heading, left):
    expected = Wearer().settle(left=left).twist
    assert Wearer(heading=heading, turned=179).settle(left=left).twist == pytest.approx(expected)


def test_flexing_turns_the_hand_the_way_the_wrist_went_on_either_arm():
    right, left = (Wearer(settings={"side": side}) for side in ("right", "left"))
    assert left.settle("wrist_extension").twist == right.settle("wrist_flexion").twist
    assert left.settle("radial_deviation").twist == right.settle("radial_deviation").twist


@pytest.mark.parametrize("flipped", [False, True])
def test_raising_the_hand_teaches_which_way_round_the_band_is(flipped):
    wearer = Wearer(flipped=flipped)
    assert wearer.arbiter.learn_band_direction() == ""
    wearer.do(up=35)
    assert wearer.arbiter.learn_band_direction() == ("toward_elbow" if flipped else "toward_wrist")
    assert wearer.settle(up=35).twist == STILL
    wearer.do()
    assert wearer.settle(up=35).twist[1] == pytest.approx(TOP)
    assert wearer.settle(clockwise=45).twist[2] == pytest.approx(TOP)


def test_yaw_drift_moves_nothing_and_leaves_the_scale_true():
    wearer = Wearer(heading=170.0)
    for _ in range(round(60 / STEP)):
        wearer.worn["heading"] += 0.8 * STEP
        assert wearer.step().twist == STILL
    assert wearer.settle(left=22.5).twist[0] == pytest.approx(TOP / 2, abs=0.002)


def test_a_held_turn_is_not_taken_for_drift():
    wearer = Wearer(settings={"forearm.stroke": 0.0})
    assert wearer.settle(seconds=30, left=15).twist[0] == pytest.approx(TOP / 5)


@pytest.mark.parametrize(("angle", "edge"), [("up", 10), ("up", 12), ("clockwise", 21)])
def test_tremor_at_the_edge_of_a_dead_zone_does_not_chatter(angle, edge):
    wearer, noise = Wearer(), random.Random(1)
    moving = [
        any(wearer.step(**{angle: edge + noise.uniform(-0.9, 0.9)}).twist) for _ in range(300)
    ]
    assert sum(a != b for a, b in itertools.pairwise(moving)) <= 1


def test_recentring_makes_the_present_pose_neutral():
    wearer = Wearer()
    assert any(wearer.settle(left=30, up=20).twist)
    assert wearer.arbiter.forearm.recenter() == ""
    assert wearer.settle(left=30, up=20).neutral
    assert wearer.settle(left=65, up=20).twist[0] == pytest.approx(TOP, abs=0.003)


@pytest.mark.parametrize(
    ("pose", "reason"), [({"left": 100}, "too far from neutral"), ({"up": -85}, "vertical")]
)
def test_an_arm_that_reaches_away_or_drops_stops_the_robot_until_it_is_back(pose, reason):
    wearer = Wearer()
    intent = wearer.settle("hand_close", **pose)
    assert (intent.twist, intent.gripper) == (STILL, 0)
    assert reason in intent.reason
    assert wearer.settle(left=40).twist == STILL
    wearer.do()
    assert any(wearer.settle(left=40).twist)


def test_neutral_is_not_taken_from_a_hanging_arm():
    wearer = Wearer()
    wearer.do(up=-80)
    assert "level" in wearer.arbiter.forearm.recenter()


def test_an_orientation_that_is_no_rotation_is_a_fault():
    for orientation in [(0, 0, 0, 0), (math.nan, 0, 0, 1), (math.inf, 0, 0, 1)]:
        wearer = Wearer()
        wearer.do(left=35)
        wearer.arbiter.on_imu(ImuInput(wearer.now, orientation), wearer.now)
        intent = wearer.step(left=35)
        assert intent.twist == STILL
        assert "not a valid rotation" in intent.fault


@pytest.mark.parametrize("acceleration", [(0, 0, 9.8), (0, 0, 0)])
def test_a_frozen_imu_stops_the_arm_within_200_ms(acceleration):
    wearer = Wearer()
    assert any(wearer.settle(left=35).twist)
    for _ in range(round(0.16 / STEP)):
        sample = ImuInput(wearer.now, band_orientation(left=35), acceleration)
        wearer.arbiter.on_imu(sample, wearer.now)
        intent = wearer.step(imu=False)
    assert intent.twist == STILL
    assert "frozen" in intent.fault


def test_a_real_myo_is_never_taken_for_frozen(data):
    files = sorted(data("myo-lis-imu").rglob("*.json"))
    assert len(files) == 9
    for path in files:
        wearer = Wearer()
        for row in json.loads(path.read_text())["imu"]["data"]:
            sample = ImuInput(wearer.now, tuple(row["orientation"]), tuple(row["acceleration"]))
            wearer.arbiter.on_imu(sample, wearer.now)
            assert not wearer.step(imu=False).fault


@pytest.mark.parametrize("angle", [4, 8, 11.5])
def test_a_long_pause_inside_the_dead_zone_does_not_drag_neutral_along(angle):
    wearer = Wearer()
    for step in range(1, 4):  # leaning a little further would otherwise add up
        wearer.do(seconds=20, left=min(11.5, angle + step - 1))
    assert not any(any(intent.twist) for intent in wearer.do(seconds=2, left=-1))
