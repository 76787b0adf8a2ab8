from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.deciding.rejection import IGNORED, RELEASED, UNFAMILIAR
from emg_core.deciding.stroke_judge import StrokeJudge
from emg_core.deciding.stroke_model import Places, stroke_doubt
from emg_core.learning.alignment import ONSET, RETURN
from emg_core.learning.takes import load_takes
from emg_core.training import TrainOptions, train
from support.signals import FEW, cued, decide, perform, profile, strokes, turns

AS_ASKED = {each: each for each in FEW}
STEP = 0.025


def judge_with(doubt):
    """A judge, and features of the first gesture whose doubt is this share of the limit."""
    gate = profile().gate
    model, features = gate.strokes, gate.model.means[1] + 0.2
    places = Places(model, model.holds.means[None])
    found = stroke_doubt(places.distances(places.offsets(features)), 1)
    model = replace(model, limits=np.full(len(model.limits), found / doubt))
    return StrokeJudge(gate, model, 0.26, STEP), features, model.efforts[1]


def windows_until_start(doubt):
    judge, features, effort = judge_with(doubt)
    reasons = [judge.judge(features, effort, effort).rejection for _ in range(40)]
    return reasons.index("") + 1 if "" in reasons else None


def test_a_clear_start_is_quick_a_doubtful_one_slow_and_one_window_is_never_enough():
    assert [windows_until_start(each) for each in (0.01, 0.7, 0.95, 1.05)] == [2, 2, 7, None]


def test_a_stroke_holds_on_at_a_doubt_that_could_not_start_one():
    judge, doubtful, effort = judge_with(1.5)
    means = profile().gate.model.means

    def play(features, count, effort=effort):
        return [judge.judge(features, effort, effort).rejection for _ in range(count)][-1]

    assert play(doubtful, 10) == UNFAMILIAR
    assert play(means[1], 20) == play(doubtful, 40) == ""
    play(means[0], 8, 0.0)
    assert play(doubtful, 1) == ""
    play(means[0], 40, 0.0)
    assert play(doubtful, 10) == UNFAMILIAR


@pytest.mark.parametrize(("low_windows", "carries_on"), [(1, True), (2, False)])
def test_any_fall_of_effort_stops_the_arm_but_one_low_window_is_no_release(low_windows, carries_on):
    judge, _, effort = judge_with(0.01)
    efforts = [effort] * 20 + [effort / 3] * low_windows + [effort]
    reasons = [judge.judge(profile().gate.model.means[1], each, each).rejection for each in efforts]
    assert reasons[19:] == ["", *[RELEASED] * low_windows, "" if carries_on else RELEASED]


def test_a_profile_without_onsets_forgets_the_windows_that_were_part_rest():
    gate = profile().gate
    means, effort = gate.model.means, gate.strokes.efforts[1]

    def start(onsets):
        shapes = replace(gate.strokes.shapes, onsets=np.full_like(means, onsets))
        judge = StrokeJudge(gate, replace(gate.strokes, shapes=shapes), 0.26, STEP)
        odd = means[1] + 3 * (means[1] - means[0])
        windows = [odd] * 6 + [means[1]] * 40
        return [judge.judge(each, effort, effort).rejection for each in windows].index("")

    assert 6 < start(0.0) < start(1e-6)


def test_a_rival_that_fits_only_a_little_better_does_not_take_over_a_stroke():
    gate = profile().gate
    means, effort = gate.model.means, gate.strokes.efforts[1]

    def first_rival(loyalty):
        model = replace(gate.strokes, rules=replace(gate.strokes.rules, loyalty=loyalty))
        judge = StrokeJudge(gate, replace(model, limits=model.limits * 1e3), 0.26, STEP)
        way = np.linspace(means[1], means[2], 1000)
        return [judge.judge(each, effort, effort).gesture == 1 for each in way].index(False)

    assert first_rival(0.0) < first_rival(gate.strokes.rules.loyalty) < 700


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans()), max_size=60))
def test_only_the_gesture_of_this_very_window_is_acted_on_and_only_if_contracted(windows):
    gate = profile().gate
    judge = StrokeJudge(gate, gate.strokes, 0.26, STEP)
    for made, strong in windows:
        effort = gate.strokes.efforts[made if strong else 0]
        verdict = judge.judge(gate.model.means[made], effort, effort)
        assert verdict.rejection or verdict.gesture in (0, made * strong)


@pytest.mark.parametrize("late", [-0.4, 0.0, 0.8])
def test_cues_are_aligned_with_the_muscles(late):
    takes = load_takes([cued(AS_ASKED, late=late)], profile().pipeline, align=True)
    for take in takes:
        quarters = [each.std() for each in np.array_split(take.samples, len(take.samples) // 30)]
        if take.level == ONSET:
            assert take.samples[:20].std() < 3 < 6 < quarters[-1]
        elif take.level != RETURN:
            assert max(quarters) < 4 if take.label == "rest" else min(quarters) > 6
    assert sum(take.level == ONSET for take in takes) == 6
    holds = [take for take in takes if take.label != "rest" and not take.level]
    assert [len(take.samples) / 200 for take in holds] == pytest.approx(
        [2.5 - abs(late)] * 6, abs=0.15
    )


def test_a_late_wearer_gives_a_profile_as_good_as_a_prompt_one():
    late = [cued(AS_ASKED, late=0.6)]
    assert train(late).scores.accuracy > 0.99
    assert train(late, TrainOptions(align=False)).scores.accuracy < 0.95


def test_the_burst_that_brings_the_limb_back_moves_nothing():
    trained = profile()
    steps = [("rest", 1), ("wrist_flexion", 2), ("wrist_extension", 0.2), ("rest", 1)]
    assert turns(decide(trained, perform(trained, *steps))) == ["wrist_flexion"]
    steps[1] = ("rest", 2)
    assert turns(decide(trained, perform(trained, *steps))) == ["wrist_extension"]


def test_a_movement_that_was_taught_as_rest_is_ignored_however_wide_the_tolerance():
    options = TrainOptions(tolerance=3)
    plain = train([cued(AS_ASKED)], options)
    taught = train([cued(AS_ASKED | {"rest": "hand_open"})], options)
    samples = perform(plain, *strokes("hand_open", *FEW))
    assert len(turns(decide(plain, samples))) > len(FEW)
    decisions = decide(taught, samples)
    assert turns(decisions) == list(FEW)
    assert IGNORED in {each.rejection for each in decisions}


@pytest.mark.parametrize("layout", ["ring:8", "cylinder:8x3"])
@pytest.mark.parametrize("gain", [0.5, 0.1])
def test_a_rest_that_is_quieter_than_in_the_calibration_is_rest(layout, gain):
    trained = profile("", layout)
    uneven = gain * np.linspace(0.2, 1.5, trained.channels)
    decisions = decide(trained, uneven * perform(trained, ("rest", 1)))
    assert {(each.raw_label, each.fault) for each in decisions} == {("rest", "")}


@pytest.mark.parametrize("layout", ["cylinder:8x3", "ring:8"])
def test_on_a_fast_sensor_a_window_far_from_its_gesture_ends_the_stroke(layout):
    gate = profile("", layout, 1000.0).gate
    model, effort = gate.strokes, gate.strokes.efforts[1]
    places = Places(model, model.holds.means[None])
    aside = np.random.default_rng(0).normal(size=model.holds.means.shape[1])
    length = places.distances(places.offsets(model.holds.means[1] + aside))[1]
    far = model.holds.means[1] + aside * np.sqrt(6 * model.shapes.scatter[0] / length)
    distances = places.distances(places.offsets(far))
    # By its likeness alone, it would be just good enough to hold a stroke.
    limit = 1.1 * stroke_doubt(distances, 1) / model.rules.holding
    rules = replace(model.rules, widest=10.0)
    judge = StrokeJudge(
        gate, replace(model, limits=np.full_like(model.limits, limit), rules=rules), 0.26, STEP
    )
    steps = [model.holds.means[1]] * 20 + [far]
    assert [judge.judge(each, effort, effort).rejection for each in steps][-2:] == ["", UNFAMILIAR]
