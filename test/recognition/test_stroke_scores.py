"""The measures, on traces whose right scores can be worked out by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.recording import ArrayRecording, Segment
from emg_core.stroke_scores import Hold, Strength, Trace, holds_in, score_strokes

GESTURES = ("fist", "open")
FIST = Hold(5.0, 10.0, "fist")


def trace(*motions, seconds=30):
    """Of (start, stop, label). At half speed and 100 decisions a second, each moves 1 mm."""
    times = (np.arange(100 * seconds) + 0.5) / 100
    labels = np.full(len(times), "rest", dtype=object)
    for start, stop, label in motions:
        labels[(times > start) & (times < stop)] = label
    return Trace(times, labels, np.where(labels == "rest", 0.0, 0.5))


@pytest.mark.parametrize(("start", "works"), [(5.3, 1), (6.7, 1), (6.8, 0)])
def test_a_stroke_works_if_it_moves_the_arm_for_four_fifths_of_the_hold(start, works):
    assert score_strokes(trace((start, 10, "fist")), [FIST], GESTURES).works == works


@pytest.mark.parametrize(
    ("start", "stop", "wrong"),
    [(10.2, 10.26, 1), (10.2, 10.24, 0), (4.5, 4.56, 1), (4.0, 4.5, 0), (12.0, 13.0, 0)],
)
def test_five_millimetres_of_another_gesture_near_the_hold_are_wrong(start, stop, wrong):
    scores = score_strokes(trace((5.3, 10, "fist"), (start, stop, "open")), [FIST], GESTURES)
    assert (scores.works, scores.wrong) == (1, wrong)


def test_with_no_rest_between_a_gesture_may_linger_into_the_next_but_not_stay():
    holds = [FIST, Hold(10.0, 15.0, "open")]
    for changes_at, wrong in [(10.4, 0), (11.2, 0.5)]:
        done = trace((5.3, changes_at, "fist"), (changes_at, 15, "open"))
        assert score_strokes(done, holds, GESTURES).wrong == wrong


def test_other_movements_and_strays_are_counted_apart():
    holds = [Hold(0, 5, "roll"), Hold(10, 13, "wave"), Hold(13, 30, "rest")]
    scores = score_strokes(trace((1, 2, "fist"), (20, 20.1, "open")), holds, GESTURES)
    assert (scores.works, scores.untrained) == (None, 0.5)
    assert scores.strays == pytest.approx(0.010 * 60 / 15)
    assert scores.sentences() == [
        "1 of 2 other movements moved the arm.",
        "At rest the arm strayed by 40 mm a minute.",
    ]


@given(began=st.floats(4.6, 5.6))
def test_onset_counts_from_the_muscles_and_not_from_the_cue(began):
    times = np.arange(6000) / 200
    strength = Strength(np.where((times > began) & (times < 10), 20.0, 1.0), 200.0)
    scores = score_strokes(trace((began + 0.2, 10, "fist")), [FIST], GESTURES, strength)
    assert scores.onset == pytest.approx(0.235, abs=0.02)
    assert scores.pace == 0.5


def test_the_parts_of_a_take_are_one_hold_and_a_movement_to_ignore_is_not_rest():
    segments = [
        Segment(0, 100, "fist", 0, "moderate"),
        Segment(100, 200, "fist", 0, "maximum"),
        Segment(200, 300, "rest", 0, "roll"),
        Segment(300, 400, "rest", 0),
    ]
    recording = ArrayRecording(np.zeros((400, 2)), 100.0, segments=segments)
    assert holds_in(recording) == [(0, 2, "fist"), (2, 3, "roll"), (3, 4, "rest")]
