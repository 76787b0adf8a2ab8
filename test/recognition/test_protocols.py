import pytest

from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder
from emg_recognition.calibration.plan import Request, make_plan
from emg_recognition.calibration.protocol import load_protocol
from emg_ros.calibration import MOVEMENTS
from support.calibrating import protocol_file


def test_the_shipped_protocols_have_their_papers_timing():
    nougarou, cote_allard = load_protocol("nougarou"), load_protocol("cote_allard")
    assert nougarou.holds("hand_close") == [("moderate", 7), ("maximum", 3)]
    assert (cote_allard.moderate, cote_allard.repetitions, cote_allard.validation) == (5, 3, 1)
    assert len(load_protocol("donovan").gestures) == 1 + 9


def test_the_default_takes_a_minute_and_a_half_and_asks_for_movements_to_ignore():
    quick = load_protocol("")
    assert 80 < quick.seconds < 100
    assert {step.movement for step in quick.steps()} == {"", "pronation", "supination", "fidgeting"}
    assert set(load_protocol("thorough").ignore) == set(MOVEMENTS)


def test_a_movement_that_is_one_of_the_gestures_is_not_ignored():
    steps = load_protocol("").with_gestures(["pronation"]).steps()
    assert "pronation" not in {step.movement for step in steps}


@pytest.mark.parametrize("count", range(1, 7))
def test_a_refit_of_up_to_six_gestures_fits_in_twenty_seconds(count):
    refit = load_protocol("refit").with_gestures(f"g{n}" for n in range(count)).within_limit()
    assert refit.seconds <= 20
    assert refit.moderate >= 1.9


def test_rest_is_added_and_names_are_spelled_as_in_recordings(tmp_path):
    protocol = load_protocol(protocol_file(tmp_path, gestures="Hand Close, pinch"))
    assert protocol.gestures == ("rest", "hand_close", "pinch")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"repetitions": 0}, "repetitions: expected a whole number from 1 to 20"),
        ({"repetitions": 1.5}, "whole number"),
        ({"moderate": "long"}, "moderate: expected a number of seconds"),
        ({"moderate": ".nan"}, "moderate: expected a number of seconds"),
        ({"maximum": 0.2}, "0 for none"),
        ({"gestures": "[rest]"}, "besides rest"),
        ({"gestures": "[fist, fist]"}, "listed twice"),
        ({"gestures": "{a: b}"}, "list of names"),
        ({"refit": "true"}, "a refit takes those of the profile"),
        ({"ignore": "[rest]"}, "cannot name a movement"),
        ({"ignore": "{a: b}"}, "list of names"),
        ({"postures": "[[up]]"}, "a sentence for each round"),
        ({"limit": 20, "prepare": 0.5}, "prepare of 1 s or more"),
        ({"repetition": 3}, "Did you mean 'repetitions'"),
    ],
)
def test_a_mistake_is_refused_with_its_file(tmp_path, change, message):
    path = protocol_file(tmp_path, **change)
    with pytest.raises(UserError, match=message) as refused:
        load_protocol(path)
    assert path in str(refused.value)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"wearer": " "}, "needs a name"),
        ({"protocol": "quik"}, "Did you mean 'quick'"),
        ({"protocol": "refit"}, "no profile to refit"),
        ({"protocol": "refit", "gestures": ["fist"]}, "Give no others"),
        ({"base_profile": "old.profile"}, "Use refit"),
        ({"redo": ["rest"]}, "earlier recording"),
        ({"resume": "bag", "redo": ["hand_clos"]}, "Did you mean 'hand_close'"),
    ],
)
def test_a_request_that_cannot_work_is_refused(tmp_path, fields, message):
    with pytest.raises(UserError, match=message):
        make_plan(Request(**{"wearer": "P01"} | fields), ProfileFolder(tmp_path))
