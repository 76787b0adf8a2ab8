"""Refits in simulated time, and which of a wearer's profiles is the one to drive with."""

import os
import shutil
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.files.profile_folder import ProfileFolder
from emg_core.profile import load_profile, save_profile
from emg_core.recordings import open_recording
from emg_core.soundness import UnsoundError
from emg_core.training import train
from emg_drivers.settings import USUAL_LABELS
from support.calibrating import takes_in
from support.signals import FEW, changed, profile, recording


@pytest.fixture
def folder(tmp_path):
    return ProfileFolder(tmp_path / "profiles")


def stored(folder, trained, name="first"):
    path = folder.folder_of("P01") / f"{name}.profile"
    path.parent.mkdir(parents=True, exist_ok=True)
    save_profile(trained, path)
    return path


def turn(samples):
    return np.roll(samples, 3, axis=1)


def test_six_gestures_are_refitted_to_a_turned_band_in_twenty_seconds(sit, folder):
    base = stored(folder, train([recording(labels=USUAL_LABELS, repetitions=2)]))
    os.utime(base, (time.time() + 3600,) * 2)  # the clock has been set back since
    refit = sit(protocol="refit")
    refit.spoil = turn
    outcome = refit.finish()
    assert refit.session.request.base_profile == str(base)
    assert len(refit.takes_cued) == 6
    assert refit.cued_seconds <= 20
    assert folder.newest_sound("P01") == Path(outcome.profile)

    later = [changed(recording(labels=USUAL_LABELS, repetitions=1, seed=5), turn)]
    before, after = (
        evaluate(load_profile(each), later, follow=False).scores for each in (base, outcome.profile)
    )
    assert before.accuracy < 0.8 < 0.95 < after.accuracy
    assert "learned from" in refit.session.report.summary[-1]


@pytest.mark.parametrize("reaction_time", [0.2, 0.7])
def test_a_pause_counts_as_rest_only_from_the_release(sit, folder, reaction_time):
    stored(folder, profile())
    outcome = sit(protocol="refit", reaction_time=reaction_time).finish()
    _, gesture, pause, *_ = open_recording(outcome.recording).segments
    assert (pause.start - gesture.stop) / 200 == pytest.approx(reaction_time, abs=0.11)
    assert outcome.scores[0] > 0.95


def test_a_refit_on_pure_rest_replaces_nothing(sit, folder):
    base = stored(folder, profile())
    refit = sit(protocol="refit")
    refit.acts_out = lambda label: label and "rest"
    with pytest.raises(UnsoundError, match="the one before, if any, stays in use"):
        refit.finish()
    assert folder.profiles("P01") == [base]


def test_a_gesture_that_a_refit_lacks_is_named_and_kept(sit, folder):
    stored(folder, profile())
    refit = sit(protocol="refit")
    refit.acts_out = lambda label: "rest" if label == "wrist_flexion" else label
    outcome = refit.finish()
    assert load_profile(outcome.profile).labels == ("rest", *FEW)
    assert outcome.warnings[0].startswith("Not refitted: wrist_flexion showed no effort")


def test_an_interrupted_refit_goes_on_with_its_pauses_as_rest(sit, folder):
    stored(folder, profile())
    first = sit(protocol="refit")
    first.until("hold", FEW[2])
    assert np.argmax(first.session.live().trained) == profile().activity[3].argmax()
    second = sit(protocol="refit", resume=first.session.end("Cancelled.").recording)
    labels = [label for label, _ in takes_in(second.finish().recording)]
    assert second.takes_cued == [(FEW[2], 0)]
    assert labels == ["rest", FEW[0], "rest", FEW[1], "rest", FEW[2], "rest"]


def test_the_newest_sound_profile_is_not_one_that_is_damaged_or_moves_at_rest(folder):
    with pytest.raises(UserError, match=r"no profile in .*calibrate --source SOURCE --wearer P01"):
        folder.newest_sound("P01")
    scores = profile().scores
    restless = replace(profile(), scores=replace(scores, confusion=np.roll(scores.confusion, 1, 1)))
    stored(folder, restless, "a")
    with pytest.raises(UserError, match=r"P01 has no sound profile.*rest for a gesture"):
        folder.newest_sound("P01")
    good = stored(folder, profile(), "b")
    stored(folder, restless, "c")
    stored(folder, profile(), "d").write_bytes(b"PK")
    assert folder.newest_sound("p01") == good


@pytest.mark.parametrize("is_copy", [True, False])
def test_a_profile_kept_elsewhere_leads_to_its_refit(sit, folder, tmp_path, is_copy):
    own = tmp_path / "own.profile"
    if is_copy:
        shutil.copy(stored(folder, profile()), own)
    else:
        save_profile(profile(), own)
    assert folder.wearer_of(own) == "P01" * is_copy
    assert folder.newer_than(own) == ""
    refitted = sit(protocol="refit", base_profile="" if is_copy else str(own)).finish().profile
    assert "give --wearer P01" in folder.newer_than(own)
    assert folder.newer_than(refitted) == ""
