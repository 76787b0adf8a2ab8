import pytest

from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder
from emg_recognition.calibration.plan import Request, make_plan
from emg_recognition.calibration.protocol import CHECK_SECONDS, load_protocol
from support.calibrating import protocol_file


def test_the_shipped_protocols_have_their_papers_timing():
    nougarou, cote_allard = load_protocol("nougarou"), load_protocol("cote_allard")
    assert nougarou.holds("hand_close") == [("moderate", 7), ("maximum", 3)]
    assert (cote_allard.moderate, cote_allard.repetitions, cote_allard.validation) == (5, 3, 1)
    assert len(load_protocol("donovan").gestures) == 1 + 9


def test_the_default_takes_about_a_minute():
    quick = load_protocol("")
    assert 50 < CHECK_SECONDS + len(quick.gestures) * quick.seconds_per_gesture < 70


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
