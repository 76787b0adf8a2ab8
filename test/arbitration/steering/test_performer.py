"""Going home, changing mode with something in the hand, places and drinking."""

import pytest

from emg_arbitration.wearers.made_mapping import make_mapping
from support.wearer import Wearer, effects

FIVE = ("wrist_flexion", "wrist_extension", "radial_deviation", "ulnar_deviation", "hand_close")
PLACES = ("home", "table", "retracted", "mouth")


def all_effects(intents):
    return set().union(*map(effects, intents))


def on_the_way_home():
    wearer = Wearer("modes")
    wearer.press("hand_close", seconds=0.8)
    assert all_effects(wearer.press("ulnar_deviation", seconds=2)) == {"home"}
    wearer.hears(homing=True)
    assert wearer.requests() == []
    return wearer


@pytest.mark.parametrize("gesture", [*FIVE, "hand_open", "unmapped"])
def test_any_gesture_ends_going_home_at_once_and_does_nothing_else(gesture):
    wearer = on_the_way_home()
    intents = [wearer.step(gesture)]
    assert wearer.requests() == ["halt"]
    wearer.hears(homing=False)
    intents += wearer.press(gesture, seconds=2.5)
    assert (all_effects(intents), wearer.arbiter.mode) == (set(), "grip")
    assert wearer.settle("hand_close").gripper == 1


def test_the_forearm_ends_a_way_home_that_a_helper_asked_for():
    wearer = Wearer()
    wearer.hears(homing=True)
    assert all_effects(wearer.do(seconds=1, left=30)) == set()
    assert wearer.requests() == ["halt"]


def test_the_lock_ends_going_home_and_so_does_a_gesture_while_locked():
    wearer = on_the_way_home()
    wearer.arbiter.set_locked(True)
    assert wearer.requests() == ["halt"]
    wearer.hears(homing=False)
    wearer.hears(homing=True)
    wearer.step("hand_close")
    assert wearer.requests() == ["halt"]


def test_a_hold_meant_to_change_mode_does_not_open_the_hand_in_grip_mode():
    wearer = Wearer("modes")
    wearer.press("hand_close", seconds=0.8)
    assert all_effects(wearer.press("hand_open", seconds=1.3)) == set()
    assert wearer.sounds() == ["grip", "opening"]
    assert wearer.settle("hand_open", 1.6).gripper == -1


def test_an_open_hand_in_the_midst_of_another_effort_needs_a_longer_hold():
    wearer = Wearer()
    wearer.do(seconds=1, said={"rejection": "unsure", "raw_label": "ulnar_deviation"})
    assert all_effects(wearer.do("hand_open", 1.4)) == set()
    assert wearer.settle("hand_open").gripper == -1
    wearer.do()
    wearer.do("hand_close", 2)
    assert wearer.settle("hand_open", 0.6).gripper == -1


@pytest.mark.parametrize("dropout", [0.1, 0.3, 0.8])
def test_the_gesture_that_changed_mode_cannot_open_the_hand_after_a_dropout(tmp_path, dropout):
    path = tmp_path / "mine.yaml"
    path.write_text("modes: {one: {a: next_mode}, two: {a: open, b: next_mode}}")
    wearer = Wearer(str(path))
    intents = wearer.do("a", 0.8) + wearer.do("rest", dropout) + wearer.do("a", 3)
    assert (all_effects(intents), wearer.arbiter.mode) == (set(), "two")
    wearer.do(seconds=1.1)
    assert wearer.settle("a", 1.6).gripper == -1


def test_the_hand_goes_to_the_chosen_place_only_while_the_gesture_is_held():
    wearer = Wearer(make_mapping(FIVE, True), {"linear_speed": 0.1, "pace": 0.5})
    wearer.hears(places=PLACES)
    assert all_effects(wearer.press("radial_deviation", seconds=0.25)) == set()
    intent = wearer.settle("radial_deviation", 0.4)
    assert (intent.place, intent.place_speed, intent.neutral) == ("table", 0.25, False)
    assert wearer.step().place == ""
    wearer.press("ulnar_deviation", seconds=2)
    assert wearer.settle("radial_deviation", 0.4).place == "retracted"


def test_going_to_the_new_place_saves_one_and_chooses_it():
    wearer = Wearer(make_mapping(FIVE, True))
    wearer.hears(places=("place 1",))
    wearer.press("ulnar_deviation", seconds=0.7)
    assert all_effects(wearer.press("radial_deviation", seconds=4)) == set()
    assert wearer.requests() == ["save place 2"]
    wearer.hears(places=("place 1", "place 2"))
    assert wearer.settle("radial_deviation", 0.4).place == "place 2"


def test_arriving_at_the_mouth_does_not_start_the_tipping():
    wearer = Wearer(make_mapping(FIVE, True))
    wearer.press("hand_close", seconds=0.8)
    wearer.hears(places=PLACES)
    intents = wearer.do("wrist_flexion", 1)
    wearer.hears(places=PLACES, at_place="mouth")
    assert all_effects(intents + wearer.do("wrist_flexion", 2)) == {"mouth"}
    wearer.do(seconds=1.1)
    assert all_effects(wearer.press("wrist_flexion", seconds=1)) == {"tip"}
    assert wearer.step("wrist_extension").tip == -1


def test_a_hold_that_drops_out_as_the_cup_arrives_does_not_start_the_tipping():
    wearer = Wearer(make_mapping(FIVE, True))
    wearer.press("hand_close", seconds=0.8)
    wearer.hears(places=PLACES)
    wearer.do("wrist_flexion", 1)
    wearer.hears(places=PLACES, at_place="mouth")
    wearer.do(said={"rejection": "unsure", "raw_label": "wrist_flexion"})
    assert all_effects(wearer.do("wrist_flexion", 2)) == {"mouth"}


def test_the_end_of_a_replay_is_not_blamed_on_the_imu():
    wearer = Wearer()
    wearer.arbiter.source_ended = "the replay has ended"
    assert wearer.settle(imu=False).fault == "the replay has ended"
