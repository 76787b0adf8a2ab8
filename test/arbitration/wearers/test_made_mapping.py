import itertools
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_arbitration.actions import CHANGES_MODE, parse_action
from emg_arbitration.choosing import choose_mapping
from emg_arbitration.mapping import FOREARM_DIRECTIONS
from emg_arbitration.mapping_file import load_mapping, mapping_table, mapping_text, read_mapping
from emg_arbitration.wearers.made_mapping import make_mapping
from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from emg_core.recordings.labels import USUAL_GESTURES
from support.wearer import Wearer, effects

NAMES = [*USUAL_GESTURES, "pronation", "supination", "shrug", "no", "7", "forearm"]
EVERYTHING = {*itertools.product(range(6), (True, False)), "open", "close", "table", "tip"}
POSES = {
    direction: {("left", "up", "clockwise")[angle]: 30 * sign}
    for direction, (angle, sign) in FOREARM_DIRECTIONS.items()
}


def all_effects(intents):
    return set().union(*map(effects, intents))


@pytest.mark.parametrize(
    ("count", "has_imu", "modes"),
    [(1, True, 4), (2, True, 4), (3, True, 4), (5, True, 3), (2, False, 10), (3, False, 9),
     (4, False, 9), (5, False, 5), (7, False, 3)],
)  # fmt: skip
def test_any_gestures_reach_everything(count, has_imu, modes):
    mapping = make_mapping(NAMES[:count], has_imu)
    wearer, switch, reached = Wearer(mapping), mapping.lock[0], set()
    wearer.hears(places=("table",))
    assert len(mapping.modes) == modes
    for mode in mapping.modes:
        for _ in range(1000):
            if wearer.arbiter.mode == mode:
                break
            assert not effects(wearer.step(switch))
        assert wearer.arbiter.mode == mode
        wearer.do(seconds=1.1)
        kinds = {name: action.kind for name, action in wearer.arbiter.actions.items()}
        idle = {name for name, kind in kinds.items() if kind in (*CHANGES_MODE, "next_place")}
        for _ in range(2 if mapping.reverse else 1):
            for name in kinds.keys() - idle - POSES.keys():
                reached |= all_effects(wearer.press(name, seconds=1.6))
            for name in POSES.keys() - idle if has_imu else ():
                reached |= all_effects(wearer.do(seconds=0.6, **POSES[name]) + wearer.do())
            if mapping.reverse:
                wearer.press(switch)
    assert reached == EVERYTHING | {"tip back"}


@settings(max_examples=40, derandomize=True)
@given(st.lists(st.sampled_from(NAMES[:-1]), min_size=2, unique=True), st.booleans())
def test_a_made_mapping_is_valid_and_its_switch_never_moves_the_arm(gestures, has_imu):
    mapping = make_mapping(["rest", *gestures], has_imu)
    assert read_mapping(mapping_table(mapping), mapping.path).modes == mapping.modes
    assert set(mapping.gestures) == set(gestures)
    assert mapping.uses_imu == has_imu
    for actions in mapping.modes.values():
        assert actions[mapping.lock[0]].kind in CHANGES_MODE
        for name, action in actions.items():
            others = {each[name].kind for each in mapping.modes.values() if name in each}
            assert action.kind != "open" or others.isdisjoint(CHANGES_MODE)


def test_a_scan_starts_from_the_first_mode_and_short_holds_carry_it_on():
    wearer = Wearer(make_mapping(["a", "b", "c"], False))
    for _ in range(3):
        wearer.press("c", seconds=0.7)
    wearer.press("a")
    wearer.press("c", seconds=1.6)
    assert wearer.sounds() == ["forward", "height", "grip", "sideways", "forward"]


def test_a_tap_reverses_but_not_a_burst_that_follows_the_other_gesture():
    wearer = Wearer(make_mapping(["a", "b"], False))
    wearer.do("a")
    wearer.press("b", seconds=0.2)
    assert wearer.press("a")[5].twist[0] > 0
    wearer.press("b")
    assert wearer.settle("a").twist[0] < 0
    assert wearer.sounds() == ["move the hand right"]


@pytest.mark.parametrize(
    ("labels", "has_imu", "name"),
    [
        (USUAL_GESTURES, True, "myo_imu"),
        ((*USUAL_GESTURES, "shrug"), False, "modes"),
        (USUAL_GESTURES[:5], True, "made"),
        ((), False, "modes"),
    ],
)
def test_the_usual_six_keep_their_mappings(labels, has_imu, name):
    assert choose_mapping("", labels, has_imu).name == name


def test_one_gesture_and_no_imu_is_refused():
    with pytest.raises(UserError, match="Steering takes two gestures, or one and an IMU"):
        choose_mapping("", ["rest", "shrug"], False)


@pytest.mark.parametrize(
    "mapping",
    [
        *map(load_mapping, shipped_names("mapping")),
        make_mapping(["no", "7"], False),
        make_mapping(["no"], True),
    ],
    ids=lambda mapping: mapping.name,
)
def test_a_mapping_that_is_written_reads_back_the_same(tmp_path, mapping):
    path = Path(tmp_path, "copy.yaml")
    path.write_text(mapping_text(mapping))
    assert mapping_table(load_mapping(path)) == mapping_table(mapping)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tool:+ry", "turn the hand left"),
        ("tool:-rx", "tilt the hand up"),
        ("-y", "move the hand away from you"),
        ("place: The Desk: 2", "hold to go to The Desk: 2"),
    ],
)
def test_actions_are_put_in_plain_words(text, words):
    assert str(parse_action(text, [], "")) == words


def test_a_wheelchair_drives_forward_where_an_arm_would_move_left():
    arbiter = Wearer("wheelchair").arbiter
    assert arbiter.performer.words(arbiter.actions["hand_close"]) == "drive forward"
