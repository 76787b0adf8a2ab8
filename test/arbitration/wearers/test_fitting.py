"""The wearer's record, and changes while running."""

import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.wearers.display import describe_setup, describe_steering
from emg_arbitration.wearers.fitting import Fitting
from emg_core.errors import UserError
from emg_core.files.wearer_record import KEYS, WearerRecord, load_record, save_record
from emg_core.recordings.labels import USUAL_GESTURES
from emg_ros.schema import build_settings
from support.wearer import Wearer, effects

THREE = ("rest", "wrist_flexion", "wrist_extension", "hand_close")
SIX = ("rest", *USUAL_GESTURES)


@pytest.fixture
def start(tmp_path):
    def started(labels=SIX, **given):
        values = {"profile_folder": str(tmp_path), "forearm.expected": True, **given}
        fitting = Fitting(build_settings(ArbiterSettings, values), values)
        fitting.on_profile(labels)
        return fitting

    return started


def test_the_mapping_follows_the_profile(start):
    fitting = start()
    wearer = Wearer(fitting.arbiter)
    fitting.on_profile(THREE)
    assert not any(map(effects, wearer.do("wrist_flexion")))
    wearer.do()
    assert wearer.settle("wrist_flexion").gripper == 1
    fitting.on_profile(())
    assert "calibrate first" in wearer.settle("wrist_flexion").reason


def test_changes_act_at_once_and_are_there_the_next_day(start):
    fitting = start(wearer="Ann")
    wearer = Wearer(fitting.arbiter)
    assert wearer.settle(left=35).twist[0] == pytest.approx(0.2)
    fitting.configure({"linear_speed": 0.1})
    fitting.change_pace(faster=False)
    assert wearer.step(left=35).twist[0] == pytest.approx(0.075)
    fitting.configure({"dead_zone": 20, "side": "left", "mapping": "made"})
    again = start(wearer="ann")
    assert (again.mapping.name, again.settings.side) == ("made", "left")
    assert Wearer(again.arbiter).settle(left=32.5).twist[0] == pytest.approx(0.075 / 2)


def test_a_smaller_dead_zone_does_not_set_the_arm_moving(start):
    fitting = start()
    wearer = Wearer(fitting.arbiter)
    wearer.do(up=9)
    fitting.configure({"dead_zone": 2})
    assert not any(map(effects, wearer.do(seconds=2, up=9)))
    wearer.do()
    assert any(wearer.settle(up=9).twist)


def test_hands_free_is_allowed_once_and_for_one_wearer(start):
    fitting = start(wearer="Ann", hands_free=True)
    fitting.configure({"wearer": "Bob"})
    assert not fitting.arbiter.lock.hands_free
    assert start(wearer="Ann").arbiter.lock.hands_free
    assert not start(wearer="Ann", hands_free=False).arbiter.lock.hands_free
    assert not start(wearer="Ann").arbiter.lock.hands_free


def test_a_parameter_overrules_the_record_for_one_run(start):
    start(wearer="Ann").configure({"mapping": "modes", "linear_speed": 0.1})
    overruled = start(wearer="Ann", mapping="myo_imu", linear_speed=0.2)
    overruled.configure({"dead_zone": 12})
    assert (overruled.mapping.name, overruled.settings.linear_speed) == ("myo_imu", 0.2)
    assert start(wearer="Ann").settings.linear_speed == 0.1


def test_a_wearer_whose_mapping_does_not_fit_can_be_chosen_but_cannot_steer(start):
    start(wearer="Ann").configure({"mapping": "modes"})
    fitting = start(THREE)
    fitting.configure({"wearer": "Ann"})
    assert "does not have" in Wearer(fitting.arbiter).settle(left=30).reason
    fitting.on_profile(SIX)
    assert (fitting.problem, fitting.mapping.name) == ("", "modes")


@pytest.mark.parametrize("wearer", ["Ann", ""])
def test_an_edited_table_is_used_and_kept(start, wearer):
    fitting = start(THREE, wearer=wearer)
    table = json.loads(json.dumps(describe_setup(fitting)))["table"]
    table["modes"]["move"]["wrist_flexion"] = "tool:+ry"
    fitting.configure({"mapping": table})
    fitting = start(THREE, wearer=wearer) if wearer else fitting
    assert describe_setup(fitting)["mappings"] == ["made", "own"]
    controls = describe_steering(fitting.arbiter)["controls"]
    words = {each["name"]: each["words"] for each in controls}
    assert words["wrist flexion"] == "turn the hand left"
    assert words["lower the forearm"] == "move the hand away from you"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"side": "left", "linear_speed": 0.3}, "cannot pass the arm's limit of 0.2"),
        ({"side": "left", "mapping": "modes"}, "which the profile does not have"),
        ({"mapping": "/etc/passwd"}, "unknown mapping"),
        ({"mapping": {"gestures": {"shrug": "+x"}}}, "uses shrug"),
        ({"dead_zone": float("nan")}, "from 1 to 40"),
        ({"hands_free": "yes"}, "true or false"),
        ({"linear_sped": 0.1}, "Did you mean 'linear_speed'"),
        ({"wearer": 3}, "must be a name"),
        ([], "expected lines"),
    ],
)
def test_a_bad_change_changes_nothing(start, tmp_path, changes, message):
    fitting = start(THREE, wearer="Ann")
    fitting.limits = {"linear_speed": 0.2}
    before = describe_setup(fitting)
    with pytest.raises(UserError, match=message):
        fitting.configure(changes)
    assert describe_setup(fitting) == before
    assert not list(tmp_path.iterdir())


plain = st.none() | st.booleans() | st.floats() | st.sampled_from(["", "own", "made", "+x", "left"])
keys = st.sampled_from([*KEYS, "modes", "gestures", "forearm", "lock", "reverse", "hand_close"])
nested = st.recursive(
    plain, lambda inner: st.lists(inner) | st.dictionaries(keys, inner), max_leaves=6
)


def test_any_change_is_made_or_refused(start):
    fitting = start(THREE)

    @settings(max_examples=40, derandomize=True)
    @given(st.dictionaries(st.sampled_from(KEYS), nested, max_size=2))
    def check(changes):
        before = fitting.settings
        try:
            fitting.configure(changes)
        except UserError:
            assert fitting.settings == before
        assert json.dumps(describe_setup(fitting), allow_nan=False)

    check()


def test_a_wearer_of_the_usual_six_finds_places_in_the_menu(start):
    wearer = Wearer(start(hands_free=True).arbiter)
    wearer.hears(places=("table",))
    wearer.pattern()
    wearer.press("hand_close", "hand_close")
    wearer.press("hand_close", seconds=1.2)
    assert wearer.settle("wrist_flexion", 0.4).place == "table"
    wearer.press("hand_close", seconds=0.8)
    assert wearer.arbiter.mode == "direct"


def test_hands_free_without_a_lock_is_refused_aloud(start):
    assert "needs a lock" in start((), mapping="rivela4", hands_free=True).problem


def test_a_record_reads_back_and_version_1_stays_readable(tmp_path):
    path = tmp_path / "wearer.yaml"
    record = WearerRecord("C:\\Ann's\\new.yaml", "left", True, 0.001, 0.5, 12.0, 25.0, 0.75)
    save_record(record, path)
    assert load_record(path) == record
    path.write_text("version: 1\nside: Left\nhands_free: yes\nlinear_speed: 0,1\n")
    assert load_record(path) == WearerRecord(side="left", hands_free=True, linear_speed=0.1)
    path.write_text("version: 1\nlinear_speed: 10\n")
    with pytest.raises(UserError, match=r"wearer.yaml, line 2: linear_speed must be a number"):
        load_record(path)


def test_the_record_is_read_without_numpy():
    code = "import sys, emg_core.files.wearer_record; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_record_can_name_a_mapping_file_beside_it(start, tmp_path):
    save_record(WearerRecord(mapping="desk.yaml"), tmp_path / "Ann/wearer.yaml")
    (tmp_path / "Ann/desk.yaml").write_text("gestures: {hand_close: close}")
    assert start(wearer="Ann", mapping="").mapping.name == "desk"
