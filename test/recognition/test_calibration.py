"""Whole calibrations in simulated time."""

from pathlib import Path

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.files.profile_folder import read_report
from emg_core.profile import load_profile
from emg_core.recordings import open_recording
from emg_drivers.synthetic import training_recording
from emg_drivers.synthetic.muscles import RecordedMuscles, SyntheticMuscles
from emg_recognition.calibration.take_log import Signal
from support.calibrating import GESTURES, protocol_file, takes_in

ALL_TAKES = [(gesture, repetition) for repetition in (0, 1) for gesture in GESTURES]


def test_it_advances_with_no_hands_and_scores_each_gesture(sit):
    sitting = sit()
    outcome = sitting.finish()
    assert sitting.takes_cued == takes_in(outcome.recording) == ALL_TAKES
    assert outcome.gestures == list(load_profile(outcome.profile).labels) == GESTURES
    assert min(outcome.scores) > 0.95
    assert not outcome.confused
    report = read_report(Path(outcome.profile))
    assert report["summary"][0] == "4 of 4 strokes moved the arm as asked."
    assert report["held_out"]
    assert not report["advice"]


def test_the_recording_has_each_release_also_after_resuming(sit):
    first = sit().record()
    for bag in (first, sit(resume=first, redo=["hand_close"]).record()):
        recording = open_recording(bag)
        signal = np.full(recording.length + 200, np.nan)
        for start, samples in recording.blocks():
            signal[start : start + len(samples)] = np.abs(samples).mean(axis=1)
        for take in (each for each in recording.segments if each.label != "rest"):
            after = signal[take.stop : take.stop + 180]
            assert after[:40].mean() > 3 * after[-40:].mean()


@pytest.mark.parametrize("reaction_time", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("prepare", [0.3, 1.5])
def test_a_take_starts_at_the_real_onset(sit, tmp_path, reaction_time, prepare):
    protocol = protocol_file(tmp_path, prepare=prepare, repetitions=1, moderate=2.5)
    recording = sit(reaction_time=reaction_time, protocol=protocol).record()
    for take in open_recording(recording).segments[1:]:
        assert 2.5 - (take.stop - take.start) / 200 == pytest.approx(reaction_time, abs=0.11)


def test_the_effort_bar_follows_the_contraction(sit, tmp_path):
    sitting = sit(protocol=protocol_file(tmp_path, maximum=1))
    sitting.until("prepare", "hand_close", 2)
    efforts = []
    for seconds in (0.9, 1.9, 1.1):
        sitting.run_for(seconds)
        efforts.append((sitting.status.level, sitting.status.effort))
    assert [level for level, _ in efforts] == ["", "moderate", "maximum"]
    assert efforts[0][1] < 0.1 < 0.5 < efforts[1][1] < efforts[2][1]


def test_nougarou_records_a_moderate_and_then_a_maximum_hold(sit):
    recording = sit(protocol="nougarou", gestures=["hand_close"]).record()
    parts = [s for s in open_recording(recording).segments if s.label == "hand_close"]
    assert [part.level for part in parts] == ["moderate", "maximum"] * 3
    assert [round((part.stop - part.start) / 200) for part in parts] == [7, 3] * 3


def test_cote_allard_is_scored_on_its_validation_run_alone(sit):
    sitting = sit(protocol="cote_allard", gestures=GESTURES)
    sitting.until("prepare", "rest", 4)
    assert sitting.status.validation
    sitting.acts_out = lambda label: "hand_close" if label == "hand_open" else label
    outcome = sitting.finish()
    assert "validation" in outcome.split
    assert outcome.scores == pytest.approx([1, 1, 0], abs=0.05)
    assert (outcome.confused, outcome.confused_with) == (["hand_open"], ["hand_close"])


def test_only_the_gesture_that_failed_is_redone_and_the_first_profile_stays(sit):
    first = sit()
    first.acts_out = lambda label: "hand_close" if label == "hand_open" else label
    muddled = first.finish()
    assert first.session.report.redo == ["hand_open"]
    before = Path(muddled.profile).read_bytes()

    second = sit(resume=muddled.recording, redo=["hand_open"])
    mended = second.finish()
    assert second.takes_cued == [("hand_open", 0), ("hand_open", 1)]
    assert mended.accuracy > 0.95
    assert sorted(takes_in(mended.recording)) == sorted(ALL_TAKES)
    assert Path(muddled.profile).read_bytes() == before != Path(mended.profile).read_bytes()


def test_a_pause_stands_still_and_then_repeats_the_take(sit):
    sitting = sit()
    sitting.until("hold", "hand_close")
    sitting.run_for(1)
    sitting.session.set_paused(True)
    sitting.run_for(20)
    assert (sitting.status.stage, sitting.session.cue.label) == ("paused", "")
    sitting.session.set_paused(False)
    assert takes_in(sitting.record()) == ALL_TAKES
    assert sitting.takes_cued.count(("hand_close", 0)) == 2


def test_redo_between_takes_replaces_the_last_one(sit):
    sitting = sit()
    sitting.until("check")
    assert not sitting.session.redo()
    sitting.acts_out = lambda label: "wrist_flexion" if label == "hand_close" else label
    sitting.until("prepare", "hand_open")
    sitting.acts_out = lambda label: label
    assert sitting.session.redo()
    outcome = sitting.finish()
    assert takes_in(outcome.recording) == ALL_TAKES
    assert outcome.accuracy > 0.95


@pytest.mark.parametrize(
    ("spoil", "word"),
    [
        (np.zeros_like, "flat"),
        (lambda samples: samples * np.nan, "not a number"),
        (lambda samples: np.sign(samples) * 127, "saturated"),
    ],
)
def test_no_gesture_is_asked_for_until_the_signal_is_sound(sit, spoil, word):
    sitting = sit()
    sitting.spoil = spoil
    sitting.until("check")
    sitting.run_for(10)
    assert sitting.takes_cued == []
    assert f"Every channel is {word}" in sitting.status.note
    sitting.spoil = lambda samples: samples
    assert sitting.finish().accuracy > 0.95


def test_one_dead_channel_is_named_and_does_not_hold_it_up(sit):
    sitting = sit()
    sitting.spoil = lambda samples: samples * (np.arange(8) != 2)
    outcome = sitting.finish()
    assert "Channel 3 is flat. Check the contact." in sitting.notes
    assert outcome.warnings[0].startswith("Channel 3 is")


def test_a_break_in_the_signal_repeats_the_check_and_the_take(sit):
    sitting = sit()
    sitting.until("hold", "hand_open")
    sitting.now += 2
    sitting.session.tick(sitting.now)
    assert sitting.status.stage == "check"
    assert "No signal" in sitting.status.note
    assert takes_in(sitting.record()) == ALL_TAKES


def test_an_interrupted_calibration_keeps_its_takes_and_goes_on_from_them(sit):
    first = sit()
    first.until("hold", "hand_close", 2)
    ended = first.session.end("Cancelled.")
    assert (ended.success, ended.profile) == (False, "")
    assert takes_in(ended.recording) == ALL_TAKES[:4]
    second = sit(resume=ended.recording)
    assert second.finish().accuracy > 0.95
    assert second.takes_cued == ALL_TAKES[4:]


def test_one_that_ends_before_its_first_take_leaves_nothing(sit, tmp_path):
    sitting = sit()
    sitting.until("prepare")
    assert sitting.session.end("Cancelled.").recording == ""
    assert not list((tmp_path / "profiles").iterdir())


def test_another_sensor_is_refused_before_the_wearer_has_worked(sit):
    sit(gestures=["hand_close"]).finish()
    sitting = sit(SyntheticMuscles("ring:6", 200.0), protocol="refit")
    with pytest.raises(UserError, match="it has 6 channels, the profile 8"):
        sitting.finish()
    assert sitting.takes_cued == []


def test_a_sensor_that_changes_midway_ends_it(sit):
    sitting = sit()
    sitting.until("hold")
    with pytest.raises(UserError, match="the sensor has changed"):
        sitting.session.push(0, np.ones((4, 8), np.float32), Signal(1000.0, 8, ""), sitting.now)


def test_a_grid_calibrates_too(sit):
    outcome = sit(SyntheticMuscles("grid:4x4", 1000.0)).finish()
    unseen = training_recording("grid:4x4", 1000.0, labels=GESTURES)
    assert evaluate(load_profile(outcome.profile), [unseen]).scores.accuracy > 0.8


def test_the_quick_protocol_with_real_emg_holds_in_a_later_session(sit, data):
    person = data("myo-armband") / "EvaluationDataset" / "Male0"
    sitting = sit(RecordedMuscles([open_recording(person / "training0")]), protocol="quick")
    outcome = sitting.finish()
    assert len(sitting.takes_cued) == 14
    later = evaluate(load_profile(outcome.profile), [open_recording(person / "Test0")])
    assert later.scores.accuracy > 0.85
