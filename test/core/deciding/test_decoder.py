import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.deciding.rejection import RELEASED, UNCONFIRMED, UNFAMILIAR, Judge, doubt
from emg_core.decoder import Decoder
from emg_core.learning.classifiers.gaussians import Metric
from emg_core.signal.pipeline import RELEASE_SECONDS
from support.signals import FEW, decide, during, perform, profile

KINDS = [("", "ring:8", None), ("hudgins", "ring:8", 1000.0), ("sp2", "grid:4x4", None)]


@settings(max_examples=20)
@given(st.sampled_from(KINDS), st.lists(st.integers(1, 300), min_size=1, max_size=6))
def test_the_size_of_the_blocks_never_changes_a_decision(kind, sizes):
    trained = profile(*kind)
    samples = perform(trained, ("rest", 0.4), ("hand_close", 0.8), ("rest", 0.5))
    samples[round(1.1 * trained.rate), 2] = np.nan
    decoder, start, pieces = Decoder(trained), 0, []
    for size in itertools.cycle(sizes):
        if start >= len(samples):
            break
        pieces += decoder.push(samples[start : start + size], start)
        start += size
    assert pieces == decide(trained, samples)
    assert {"hand_close", "rest"} == {each.label for each in pieces}


@pytest.mark.parametrize("gesture", FEW)
def test_a_gesture_starts_soon_holds_steadily_and_stops_before_the_classifier_notices(gesture):
    trained = profile()
    decisions = decide(trained, perform(trained, ("rest", 1), (gesture, 2), ("rest", 1)))
    assert {each.label for each in decisions} == {"rest", gesture}
    assert {each.label for each in during(trained, decisions, 0, 1)} == {"rest"}
    assert {each.label for each in during(trained, decisions, 1.3, 3)} == {gesture}
    assert {each.label for each in during(trained, decisions, 3.12, 4)} == {"rest"}
    first = during(trained, decisions, 3.12, 4)[0]
    assert (first.raw_label, first.rejection, first.speed) == (gesture, RELEASED, 0)


@pytest.mark.parametrize("pause", [0.1, 0.15])
@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(FEW, 2)))
def test_the_next_gesture_never_sets_the_last_one_going_again(first, second, pause):
    trained = profile(tolerance=3)  # so that distance alone would not prevent it
    samples = perform(trained, (first, 0.6), ("rest", pause), (second, 0.7))
    decisions = during(trained, decide(trained, samples), 0.45, 2)
    turns = [label for label, _ in itertools.groupby(each.label for each in decisions)]
    assert turns == [first, "rest", second]


@pytest.mark.parametrize("matrices", [1, 2])
def test_only_directions_in_which_the_gestures_do_not_differ_are_discounted(matrices):
    means, whitening = np.array([[0.0, 0, 0], [4, 0, 0]]), np.diag([0.5, 1, 2]).astype(np.float32)
    metric = Metric(means, np.array([whitening] * matrices)).discounting(0.25)
    assert metric.distances(np.array([[6.0, 2, 1]]))[0] == pytest.approx([9 + 8 / 4, 1 + 8 / 4])


def test_a_doubtful_gesture_that_has_started_keeps_its_leeway_for_a_while():
    trained = profile()
    gate, summary = trained.gate, trained.gate.model.means[1] + 0.2
    found = doubt(gate.model.distances(summary[None])[0].tolist(), 1, gate.rules)
    judge = Judge(replace(gate, limit=found / 1.2), 0.26, 0.025)
    reasons = [judge.rejection(1, summary, trained.efforts[1]) for _ in range(40)]
    assert reasons == [UNCONFIRMED] + [""] * 16 + [UNFAMILIAR] * 23


@pytest.mark.parametrize("method", ["", "hudgins"])
@pytest.mark.parametrize("gesture", ["radial_deviation", "hand_open"])
def test_an_untrained_gesture_is_rejected_however_confident_the_classifier(method, gesture):
    trained = profile(method)
    decisions = during(trained, decide(trained, perform(trained, (gesture, 3))), 0.5, 3)
    assert np.median([each.confidence for each in decisions]) > 0.9
    assert {each.label for each in decisions} == {"rest"}
    assert UNFAMILIAR in {each.rejection for each in decisions}


def test_a_high_tolerance_lets_it_through():
    trained = profile(tolerance=100)
    decisions = decide(trained, perform(trained, ("hand_open", 2)))
    assert np.mean([each.label != "rest" for each in decisions]) > 0.5


@given(st.lists(st.tuples(st.integers(1, 3), st.integers(1, 3), st.booleans()), max_size=40))
def test_only_a_gesture_that_is_sound_now_and_was_just_before_is_acted_on(windows):
    trained = profile()
    gate = replace(trained.gate, rules=replace(trained.gate.rules, confirmation=0.025))
    judge, before = Judge(gate, RELEASE_SECONDS, 0.025), None
    for answer, made, strong in windows:
        effort = trained.efforts[made if strong else 0]
        rejection = judge.rejection(answer, gate.model.means[made], effort)
        sound = answer == made and strong
        assert (rejection == "") == (sound and before == answer)
        assert (rejection == UNCONFIRMED) == (sound and before != answer)
        before = answer if sound else None


@pytest.mark.parametrize("gesture", FEW)
def test_speed_rises_with_effort_and_is_steady(gesture):
    trained, means = profile(), []
    for effort in (0.3, 0.55, 0.75, 1.0):
        decisions = decide(trained, perform(trained, (gesture, 3, effort)))
        speeds = [each.speed for each in during(trained, decisions, 0.8, 3) if each.speed]
        assert np.std(speeds) < 0.1
        means.append(np.mean(speeds))
    assert means == sorted(set(means))
    assert means[0] < 0.15
    assert 0.8 < means[-1] <= 1


def test_a_constant_speed_ignores_effort():
    trained = profile(speed=0.5)
    samples = perform(trained, ("hand_close", 1, 0.4), ("hand_close", 1, 1.0))
    assert {each.speed for each in decide(trained, samples) if each.label != "rest"} == {0.5}


SPOILERS = {
    "flat": lambda samples: 0 * samples,
    "saturated": lambda samples: np.clip(1000 * samples, -128, 127),
    "not a finite number on channel 4": lambda samples: np.where(
        np.arange(8) == 3, np.inf, samples
    ),
}


@pytest.mark.parametrize("rate", [200.0, 1000.0])
@pytest.mark.parametrize("fault", SPOILERS)
def test_a_faulty_signal_stops_a_gesture_and_a_sound_one_resumes_it(fault, rate):
    trained = profile("", "ring:8", rate)
    samples, spoilt = perform(trained, ("hand_close", 3.5)), slice(int(rate), int(2 * rate))
    samples[spoilt] = SPOILERS[fault](samples[spoilt])
    decisions = decide(trained, samples)
    for each in during(trained, decisions, 1.11, 2.2):
        assert (each.label, each.speed) == ("rest", 0)
        assert fault in each.fault
    assert {each.label for each in during(trained, decisions, 2.8, 3.5)} == {"hand_close"}


def test_no_window_spans_a_long_gap_and_a_short_one_is_bridged():
    trained = profile()
    samples = perform(trained, ("hand_close", 2))
    for gap, first_end in ((4, 4 + 202), (5, 5 + 200 + 52)):
        decoder = Decoder(trained)
        decoder.push(samples[:200], 0)
        assert decoder.push(samples[200:], 200 + gap)[0].end_index == first_end
