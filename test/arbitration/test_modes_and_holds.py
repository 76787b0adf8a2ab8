import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_arbitration.arbiter import STILL
from emg_arbitration.inputs import GestureInput
from support.wearer import STEP, Wearer, effects

GESTURES = [
    *("hand_close", "hand_open", "wrist_flexion", "wrist_extension"),
    *("radial_deviation", "ulnar_deviation"),
]
WAVE = ["hand_open", "hand_close"] * 2


def after(path):
    wearer = Wearer("modes")
    for label in path:
        wearer.do(label, 0.8)
        wearer.do()
    return wearer


def test_modes_reaches_every_axis_the_gripper_and_home_with_gestures_alone():
    paths, frontier, reached = {"translate": []}, ["translate"], set()
    while frontier:
        path = paths[frontier.pop()]
        for label in GESTURES:
            wearer = after(path)
            for intent in wearer.do(label, 2.0, imu=False):
                reached |= effects(intent)
            if wearer.arbiter.mode not in paths:
                paths[wearer.arbiter.mode] = [*path, label]
                frontier.append(wearer.arbiter.mode)
    axes = {(axis, sign) for axis in range(6) for sign in (True, False)}
    assert reached == axes | {"open", "close", "home"}


def test_the_gesture_that_changed_mode_does_nothing_more_until_released():
    wearer = Wearer("modes")
    intents = wearer.do("hand_close", 2) + wearer.do("rest", 0.06) + wearer.do("hand_close", 2)
    assert wearer.arbiter.mode == "grip"
    assert not any(map(effects, intents))
    wearer.do()
    assert wearer.settle("hand_close", speed=0.5).gripper == 0.5


def test_home_fires_once_and_only_after_its_hold():
    intents = after(["hand_close"]).do("ulnar_deviation", 5)
    fired = [index * STEP for index, intent in enumerate(intents) if intent.home]
    assert fired == [pytest.approx(1.5, abs=2 * STEP)]


def test_opening_waits_for_the_hold_and_ends_at_once():
    wearer = Wearer()
    intents = wearer.do("hand_open", 0.48)
    assert not any(intent.gripper for intent in intents)
    assert intents[-1].hold_progress == pytest.approx(0.92)
    assert wearer.settle("hand_open", 0.06).gripper == -1
    assert wearer.step().gripper == 0
    assert wearer.step("hand_open").gripper == -1


def test_a_hold_made_while_the_forearm_steers_does_not_count():
    wearer = Wearer()
    wearer.do("hand_open", 3, left=30)
    assert not any(intent.gripper for intent in wearer.do("hand_open", 0.55))


@given(
    st.lists(
        st.tuples(st.sampled_from(GESTURES), st.floats(0.02, 0.45), st.floats(0.18, 0.4)),
        max_size=15,
    )
)
def test_brief_gestures_never_open_the_hand_go_home_or_change_mode(bursts):
    wearer = after(["hand_close"])
    for label, seconds, pause in bursts:
        for intent in wearer.do(label, seconds) + wearer.do("rest", pause):
            assert effects(intent) <= {"close"}
    assert wearer.arbiter.mode == "grip"


def test_isolated_stray_windows_do_not_add_up_to_a_hold():
    wearer = Wearer()
    for _ in range(200):
        assert wearer.step("hand_open").gripper == 0
        wearer.step()


def wave(wearer, seconds=0.3, **pose):
    for label in WAVE:
        wearer.do(label, seconds, **pose)
        wearer.do("rest", 0.1, **pose)


@pytest.mark.parametrize("mapping", ["myo_imu", "modes"])
def test_a_wave_locks_and_another_unlocks(mapping):
    wearer = Wearer(mapping)
    wave(wearer)
    assert wearer.arbiter.locked
    for label in GESTURES:
        assert not any(map(effects, wearer.do(label, 2) + wearer.do(label, left=30)))
    assert "to unlock" in wearer.settle(seconds=1).reason
    wave(wearer)
    assert not wearer.arbiter.locked
    wearer.do()
    assert any(wearer.settle("wrist_flexion").twist)


def test_slow_steering_to_and_fro_does_not_lock():
    wearer = Wearer()
    wave(wearer, seconds=1.5)
    assert not wearer.arbiter.locked


def test_a_hand_that_is_busy_elsewhere_cannot_unlock():
    wearer = Wearer()
    wearer.arbiter.set_locked(True)
    wave(wearer, up=30)
    assert wearer.arbiter.locked
    assert "lay the forearm where it rests" in wearer.step(up=30).reason


def test_unlocking_mid_gesture_moves_nothing():
    wearer = Wearer()
    wearer.arbiter.set_locked(True)
    wearer.do("hand_close")
    wearer.arbiter.set_locked(False)
    assert not any(map(effects, wearer.do("hand_close", 2)))


def test_calibration_gestures_neither_change_mode_nor_lock():
    wearer = Wearer("modes")
    wearer.arbiter.suspended = "calibrating"
    assert wearer.settle("hand_close", 2).reason == "calibrating"
    wave(wearer)
    assert (wearer.arbiter.mode, wearer.arbiter.locked) == ("translate", False)


@pytest.mark.parametrize("silent", ["emg", "imu"])
@pytest.mark.parametrize("how", [{"label": "wrist_flexion"}, {"left": 30}])
def test_silence_of_either_input_ends_motion_within_200_ms(silent, how):
    wearer = Wearer()
    assert any(wearer.settle(**how).twist)
    intent = wearer.settle(seconds=0.16, **how, **{silent: False})
    assert (intent.twist, intent.live, intent.neutral) == (STILL, False, False)
    assert silent.upper() in intent.fault


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stamp": 0.0}, "stale"),
        ({"stamp": 1e6}, "ahead"),
        ({"speed": math.nan}, "speed"),
        ({"speed": 7.0}, "speed"),
        ({"fault": "the signal is flat"}, "flat"),
    ],
)
def test_a_gesture_that_cannot_be_trusted_is_a_fault(change, words):
    wearer = Wearer()
    wearer.do("wrist_flexion")
    gesture = GestureInput(wearer.now, "wrist_flexion")._replace(**change)
    wearer.arbiter.on_gesture(gesture, wearer.now)
    intent = wearer.arbiter.decide(wearer.now)
    assert intent.twist == STILL
    assert words in intent.fault


@given(
    st.sampled_from(["myo_imu", "modes"]),
    st.lists(
        st.tuples(
            st.sampled_from([*GESTURES, "rest", "unmapped"]),
            st.floats(0.02, 1.0),
            st.floats(0, 1),
            st.sampled_from([0, 0, 11, -30, 120]),
            st.sampled_from([True, True, True, False]),
        ),
        max_size=12,
    ),
)
def test_the_arbiter_either_moves_within_its_limits_or_says_why_not(mapping, script):
    wearer = Wearer(mapping)
    for label, seconds, speed, left, emg in script:
        for intent in wearer.do(label, seconds, speed=round(speed, 3), left=left, emg=emg):
            moves = any(intent.twist) or bool(intent.gripper)
            assert moves != bool(intent.reason)
            assert not (moves and (intent.neutral or intent.fault))
            assert max(map(abs, intent.twist[:3])) <= 0.2
            assert max(map(abs, intent.twist[3:])) <= 0.6
