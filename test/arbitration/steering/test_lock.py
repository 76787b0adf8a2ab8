"""The lock, and a hands-free wearer's menu."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_arbitration.wearers.made_mapping import make_mapping
from support.wearer import Wearer, effects, shipped

SWITCH = "hand_close"
THREE = ("wrist_flexion", "wrist_extension", SWITCH)
REJECTED = {"rejection": "unlike the trained gesture", "raw_label": SWITCH}


def hands_free(allowed=True, **report):
    wearer = Wearer(make_mapping(THREE, True), {"hands_free": allowed})
    wearer.hears(**report)
    return wearer


def choose(wearer, item, **pose):
    intents = wearer.pattern(**pose)
    for _ in range(wearer.arbiter.lock.menu.items.index(item)):
        intents += wearer.press(SWITCH, **pose)
    return intents + wearer.press(SWITCH, seconds=1.2, **pose)


@pytest.mark.parametrize("mapping", ["myo_imu", "modes"])
@pytest.mark.parametrize("seconds", [0.2, 0.45])
def test_locking_moves_nothing(mapping, seconds):
    wearer = Wearer(mapping)
    mode = wearer.arbiter.mode
    assert not any(map(effects, wearer.pattern(seconds=seconds)))
    assert (wearer.arbiter.locked, wearer.arbiter.mode) == (True, mode)


@settings(max_examples=30, derandomize=True)
@given(
    st.sampled_from([shipped("modes"), shipped("myo_imu"), make_mapping(THREE, False)]),
    st.lists(st.tuples(st.integers(0, 5), st.floats(0.1, 1), st.floats(0, 0.4)), max_size=10),
)
def test_no_steering_locks(mapping, nudges):
    wearer = Wearer(mapping)
    actions = wearer.arbiter.actions
    steering = [name for name in actions if actions[name].kind in ("move", "close")]
    for choice, seconds, pause in nudges:
        wearer.do(steering[choice % len(steering)], seconds)
        wearer.do("rest", pause)
        assert not wearer.arbiter.locked


def test_working_the_gripper_to_and_fro_does_not_lock():
    wearer = Wearer()
    for _ in range(3):
        assert wearer.settle("hand_open", 0.7).gripper == -1
        assert wearer.settle("hand_close", 0.2).gripper == 1
    assert not wearer.arbiter.locked


def test_a_lock_made_of_steering_gestures_still_works():
    wearer = Wearer(replace(shipped("modes"), lock=["wrist_flexion", "wrist_extension"] * 2))
    assert wearer.arbiter.mapping.lock_steers
    wearer.pattern()
    assert wearer.arbiter.locked


@pytest.mark.parametrize("turn", [15, -90, 170])
@pytest.mark.parametrize("mapping", [shipped("myo_imu"), make_mapping(THREE, True)])
def test_unlocking_after_the_chair_has_turned_takes_a_new_neutral(mapping, turn):
    wearer = Wearer(mapping)
    wearer.pattern()
    wearer.worn["heading"] = turn
    wearer.pattern()
    assert wearer.settle().reason == "at rest"
    assert wearer.settle(left=22.5).twist[0] == pytest.approx(0.1)


def test_one_effort_that_is_recognized_in_fits_and_starts_is_not_three_taps():
    wearer = hands_free(False)
    wearer.arbiter.set_locked(True)
    for _ in range(6):
        wearer.do(SWITCH)
        wearer.do(said=REJECTED)
    assert wearer.arbiter.locked


def test_the_wearer_enables_by_the_pattern_a_hold_and_letting_go():
    wearer = hands_free(enabled=False)
    wearer.pattern(left=40)
    wearer.do(SWITCH, 1.2, left=40)
    assert wearer.requests() == []
    assert wearer.settle(left=40).neutral
    assert wearer.requests() == ["enable"]
    assert wearer.sounds() == ["enable?", "enable"]


def test_a_fist_that_goes_on_does_not_enable():
    wearer = hands_free(enabled=False)
    wearer.pattern()
    wearer.press(SWITCH, seconds=5)
    assert wearer.requests() == []


def test_a_wearer_who_is_not_allowed_to_only_locks():
    wearer = hands_free(False, enabled=False)
    wearer.pattern()
    wearer.press(SWITCH, seconds=1.2)
    assert (wearer.requests(), wearer.arbiter.locked) == ([], True)


@pytest.mark.parametrize(
    ("item", "requests", "locked"),
    [
        ("lock", [], True),
        ("recentre", [], False),
        ("slower", ["slower"], False),
        ("faster", ["faster"], False),
        ("stop", ["stop"], True),
        ("refit", ["refit"], True),
    ],
)
def test_each_item_does_its_work_and_moves_nothing(item, requests, locked):
    wearer = hands_free()
    assert not any(map(effects, choose(wearer, item)))
    assert (wearer.requests(), wearer.arbiter.locked) == (requests, locked)
    assert (wearer.arbiter.mode, wearer.arbiter.lock.menu) == ("move", None)


def test_the_pattern_ends_a_runaway_at_once_and_recentring_cures_it():
    wearer = hands_free()
    assert any(wearer.settle(left=15).twist)
    assert not any(wearer.pattern(left=15)[-1].twist)
    wearer.press(SWITCH, left=15)
    wearer.press(SWITCH, seconds=1.2, left=15)
    assert wearer.settle(left=15).reason == "at rest"


def test_a_menu_that_is_left_alone_closes_and_leaves_the_controls_locked():
    wearer = hands_free()
    wearer.pattern()
    assert wearer.settle(seconds=5.1).reason == "locked: to unlock, tap hand close three times"
    wearer.press(SWITCH, seconds=1.2)
    assert wearer.arbiter.locked
    choose(wearer, "unlock")
    assert not wearer.arbiter.locked


def test_no_neutral_is_taken_from_a_hanging_arm():
    wearer = hands_free(enabled=False)
    choose(wearer, "enable", up=-70)
    assert wearer.requests() == []
    assert "level" in wearer.sounds()[-1]


@pytest.mark.parametrize(("enabled", "requests"), [(False, ["refit"]), (True, [])])
def test_efforts_that_are_not_recognized_can_refit_a_disabled_arm_and_no_more(enabled, requests):
    wearer = hands_free(enabled=enabled)
    for _ in range(3):
        for _ in range(5):
            wearer.do(seconds=0.3, said=REJECTED)
            wearer.do(seconds=0.06)
        wearer.do(seconds=0.8)
    assert wearer.requests() == requests


@pytest.mark.parametrize(
    ("lengths", "roll"), [((2, 2, 5), 0), ((2, 5, 2), 0), ((1, 1, 2), 0), ((2, 2, 2), 60)]
)
def test_efforts_out_of_rhythm_or_that_turn_the_forearm_start_no_refit(lengths, roll):
    wearer = hands_free(enabled=False)
    for seconds in lengths:
        wearer.do(seconds=seconds, said=REJECTED, clockwise=roll)
        wearer.do(seconds=0.8)
    assert wearer.requests() == []


def test_a_profile_that_no_longer_fits_says_refit():
    said = {"rejection": "refit: the profile no longer fits", "raw_label": "rest"}
    assert hands_free(False).settle(said=said).reason == said["rejection"]
    assert "hold any gesture" in hands_free().settle(said=said).reason


def test_a_gap_in_the_signal_ends_the_menu():
    wearer = hands_free(enabled=False)
    wearer.pattern()
    wearer.do(SWITCH, 0.5)
    wearer.do(emg=False)
    wearer.press(SWITCH, seconds=0.55)
    assert (wearer.requests(), wearer.arbiter.lock.menu) == ([], None)
