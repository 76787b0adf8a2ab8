import pytest

from emg_core.adaptation import adapt, adapt_in_detail
from emg_core.learning.fingerprints import was_trained_on
from emg_core.soundness import UnsoundError, check_sound, unsoundness
from emg_core.training import TrainOptions, train
from support.signals import FEW, cued, decide, perform, profile, recording, strokes, turns

AS_ASKED = {each: each for each in FEW}


@pytest.mark.parametrize("method", ["", "hudgins"])
@pytest.mark.parametrize(
    ("made", "why"), [("rest", "was no stronger than rest"), (FEW[0], "cannot be told from")]
)
def test_a_gesture_that_was_not_made_is_left_out_and_named(method, made, why):
    trained = train([cued(AS_ASKED | {"hand_open": made})], TrainOptions(method))
    assert trained.labels == ("rest", *FEW)
    assert trained.warnings()[0].startswith(f"hand_open {why}")
    assert turns(decide(trained, perform(trained, ("rest", 3), *strokes(*FEW)))) == list(FEW)


@pytest.mark.parametrize("method", ["", "hudgins"])
@pytest.mark.parametrize(
    ("made", "problem"), [("rest", "no gesture was made"), ("hand_open", "cannot be told from")]
)
def test_a_calibration_or_refit_that_failed_as_a_whole_is_refused(method, made, problem):
    failed = [cued(dict.fromkeys(FEW, made))]
    with pytest.raises(UnsoundError, match=problem):
        train(failed, TrainOptions(method))
    with pytest.raises(UnsoundError, match=problem):
        adapt(profile(method), failed)


def test_a_gesture_that_was_missed_in_a_refit_is_named_and_still_works():
    new, _, missing = adapt_in_detail(profile(), [cued(AS_ASKED | {FEW[1]: "rest"}, rounds=1)])
    assert missing == (FEW[1],)
    assert FEW[1] in new.warnings()[0]
    assert turns(decide(new, perform(new, ("rest", 3), *strokes(*FEW)))) == list(FEW)
    assert not adapt(new, [cued(AS_ASKED, rounds=1)]).left_out


def test_a_profile_is_judged_on_another_recording():
    assert unsoundness(profile()) == ""
    check_sound(profile(), [cued(AS_ASKED, rounds=1)])
    with pytest.raises(UnsoundError, match=r"would move the arm for \d+% of rest"):
        check_sound(profile(), [cued(AS_ASKED | {"rest": FEW[0]}, rounds=1)])
    with pytest.raises(UnsoundError, match="recognizes only"):
        check_sound(profile(), [cued(dict(zip(FEW, FEW[::-1], strict=True)), rounds=1)])


def test_a_profile_knows_what_it_was_trained_and_adapted_on():
    later = cued(AS_ASKED, rounds=1)
    assert was_trained_on(profile(), recording())
    assert not was_trained_on(profile(), later)
    assert was_trained_on(adapt(profile(), [later]), later)
