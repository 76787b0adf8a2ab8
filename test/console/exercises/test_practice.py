import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from emg_console.exercises.holding import LEAD_IN_SECONDS, HoldingTest
from emg_console.exercises.practice import INHIBIT_REASON, Practice
from emg_console.exercises.reaching import COURSE, ReachingTest, Target, course
from emg_core.errors import UserError
from jaco_controller.arm import Motion
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.drawing import describe_workspace
from jaco_controller.settings import ControllerSettings

GESTURES = ["rest", "hand_close", "hand_open"]


def held(recognize, trials=1, seconds=10.0):
    """`recognize(cue, seconds into the hold)` gives the decisions of one step."""
    test = HoldingTest(GESTURES, trials, seconds, now=-LEAD_IN_SECONDS, seed=1)
    for now in np.arange(0.001, trials * seconds + 0.05, 0.025):
        test.update(recognize(test.cue, now % seconds), now)
    return test.view()


def wrong_during(*spans):
    return lambda cue, at: ["other" if any(a <= at < b for a, b in spans) else cue]


@pytest.mark.parametrize(
    ("spans", "passed"),
    [
        ([], 1),
        ([(0, 1.15)], 1),
        ([(3, 3.6)], 1),
        ([(3, 3.9)], 0),
        ([(at, at + 0.3) for at in (3, 4.5, 6, 7.5)], 1),
        ([(at, at + 0.3) for at in (3, 4.5, 6, 7.5, 9)], 0),
    ],
    ids=["none", "transition", "two running", "three running", "four in all", "five in all"],
)
def test_a_hold_passes_by_the_papers_limits(spans, passed):
    view = held(wrong_during(*spans))
    assert (view["running"], view["passed"]) == (False, passed)
    wrong = sum(b - a for a, b in spans if a > 1.2)
    assert view["accuracy"] == pytest.approx(1 - wrong / 8.8, abs=0.01)


def test_a_hold_without_signal_does_not_pass():
    assert held(lambda cue, at: [cue] if at < 5 else [])["passed"] == 0


def test_gestures_come_equally_often_and_never_twice_running():
    order = [trial["gesture"] for trial in held(wrong_during(), 30, 2.0)["trials"]]
    assert set(Counter(order).values()) == {10}
    assert all(map(str.__ne__, order, order[1:]))


def test_reaching_scores_time_path_and_throughput():
    test = ReachingTest([Target((0.3, 0.4, 0), 0.02), Target((1, 1, 1), 0.02)], (0, 0, 0))
    for now in np.arange(-5, 70, 0.01):  # along x and then y, at 0.1 m/s, from time 0
        test.update((np.clip(now / 10, 0, 0.3), np.clip(now / 10 - 0.3, 0, 0.4), 0), now)
    view = test.view()
    assert [trial["reached"] for trial in view["trials"]] == [True, False]
    assert view["trials"][0]["seconds"] == pytest.approx(6.9, abs=0.06)
    assert view["efficiency"] == pytest.approx(5 / 7)
    assert view["throughput"] == pytest.approx(math.log2(26) / 6.9, rel=0.01)


def test_passing_through_a_target_does_not_count():
    test = ReachingTest([Target((0.5, 0, 0), 0.1)], (0, 0, 0))
    for now in np.arange(0, 2, 0.01):
        test.update((now / 2, 0, 0), now)
    assert test.is_running


def test_the_simulated_arm_can_reach_every_target():
    arm = SimulatedArm()
    test = ReachingTest(course(describe_workspace(ControllerSettings())), arm.pose.position)
    now = 0.0
    while test.is_running:
        offset = np.subtract(test.view()["target"]["centre"], arm.pose.position)
        arm.send(Motion(tuple(np.clip(3 * offset, -0.15, 0.15))), now)
        now += 0.02
        test.update(arm.feedback(now).pose.position, now)
    assert test.view()["reached"] == len(COURSE)


def test_targets_outside_the_workspace_are_left_out():
    workspace = describe_workspace(ControllerSettings())
    workspace["box"]["low"] = (-0.9, -0.9, 0.45)
    assert len(course(workspace)) == len(COURSE) - 2
    workspace["keep_out"] |= {"radius": 2.0}
    assert course(workspace) == []


@pytest.fixture
def room():
    room = SimpleNamespace(cues=[], inhibits=[], recognized=[], is_calibrating=False, next_index=0)
    room.cue, room.inhibit = lambda label, *_: room.cues.append(label), room.inhibits.append
    room.sections = {"profile": {"labels": GESTURES}, "state": {"arm": "jaco", "enabled": False}}
    room.practice = Practice(room)
    return room


def test_the_arm_is_held_for_as_long_as_gestures_are_asked_for(room):
    room.practice.start_holding(room, 2, 2.0, 0.0)
    for now in np.arange(0, 8, 0.04):
        room.practice.update(room, now)
        assert (room.inhibits[-1] == INHIBIT_REASON) == (now < 7)
    assert [bool(cue) for cue in room.cues] == [True, True, False]


def test_no_gesture_is_asked_for_while_the_arm_is_enabled(room):
    room.sections["state"]["enabled"] = True
    room.practice.start_holding(room, 2, 2.0, 0.0)
    room.practice.update(room, LEAD_IN_SECONDS + 0.1)
    assert (room.cues, room.practice.view()["ended"]) == ([], "The arm could not be held still.")


def test_a_calibration_ends_the_test_without_the_arm_being_let_go(room):
    room.practice.start_holding(room, 2, 2.0, 0.0)
    room.practice.update(room, 0.1)
    room.is_calibrating = True
    room.practice.update(room, 0.2)
    assert not room.practice.view()["running"]
    assert "" not in room.inhibits


def test_reaching_is_refused_with_a_real_arm(room):
    with pytest.raises(UserError, match="simulated arm"):
        room.practice.start_reaching(room)


@pytest.mark.parametrize(
    ("wearer", "seconds", "kept", "said"),
    [
        ("Ann", 8, [("Ann", 2)], {"kept_for": "Ann"}),
        ("Ann", 6, [("Ann", 1)], {"kept_for": "Ann"}),
        ("Ann", 4, [], {}),
        ("", 8, [], {"not_kept": "no wearer is chosen."}),
    ],
)
def test_scores_are_kept_once_for_whoever_began_the_test(room, wearer, seconds, kept, said):
    scores = []
    room.present = lambda: wearer
    room.keep = lambda name, test: scores.append((name, len(test["trials"])))
    practice = Practice(room, room)
    practice.start_holding(room, 2, 2.0, 0.0)
    room.present = lambda: "Bob"
    for now in np.arange(0, seconds, 0.2):
        practice.update(room, now)
    practice.end(room, "The page was closed.")
    assert scores == kept
    assert {key: text for key, text in practice.view().items() if "kept" in key} == said
