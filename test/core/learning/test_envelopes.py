from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter

from emg_core.adaptation import adapt
from emg_core.decoder import Decoder
from emg_core.evaluation import evaluate
from emg_core.profile import load_profile, save_profile
from emg_core.recordings import ReadOptions, open_recordings
from emg_core.training import train
from support.signals import changed, cued, decide, perform, profile, strokes, turns

GESTURES = ("wrist_flexion", "wrist_extension")
RAIL = 1023


def electrodes(samples, offset=0.0):
    """Two clinical electrodes, which rectify and smooth, and read nothing at rest."""
    smooth = lfilter([0.1], [1, -0.9], np.abs(samples[:, [1, 5]]), axis=0)
    return (offset + 20 * np.maximum(smooth - 2.5, 0)).round()


def calibration(offset, **options):
    source = cued({each: each for each in GESTURES}, **options)
    return [changed(source, lambda samples: electrodes(samples, offset), layout="free")]


@cache
def trained(offset=0.0):
    return train(calibration(offset))


def use(offset=0.0):
    return electrodes(perform(profile(), ("rest", 1), *strokes(*GESTURES)), offset)


@pytest.mark.parametrize("offset", [0.0, 300.0])
def test_two_envelopes_drive_two_gestures_whatever_their_offset(offset, tmp_path):
    save_profile(trained(offset), tmp_path / "a.profile")
    loaded = load_profile(tmp_path / "a.profile")
    assert (loaded.method, loaded.pipeline.band) == ("envelope", None)
    decisions = decide(loaded, use(offset))
    assert turns(decisions) == list(GESTURES)
    assert not any(each.fault for each in decisions)
    assert decisions == decide(trained(), use())


def test_the_size_of_the_blocks_never_changes_a_decision():
    samples, decoder = use(), Decoder(trained())
    pieces = [decoder.push(samples[at : at + 7], at) for at in range(0, len(samples), 7)]
    assert [each for piece in pieces for each in piece] == decide(trained(), samples)


def test_speed_follows_the_level_and_not_the_ripple():
    def speed(effort):
        samples = electrodes(perform(profile(), (GESTURES[0], 2, effort)))
        return np.mean([each.speed for each in decide(trained(), samples)[-40:]])

    assert 0 < speed(0.5) < speed(0.6) < speed(0.75)


def test_a_refit_takes_a_new_offset():
    refitted = adapt(trained(), calibration(200.0, rounds=1, seed=3))
    assert turns(decide(refitted, use(200.0))) == list(GESTURES)


def test_an_electrode_on_its_rail_is_a_fault():
    samples = use()
    samples[:, 0] = RAIL
    assert "saturated on channel 1" in decide(trained(), samples)[-1].fault


def test_real_clinical_electrodes_are_noticed_and_recognized(data):
    def read(*repetitions):
        options = ReadOptions(dataset="unibo-inail", repetitions=repetitions)
        return open_recordings([data("unibo-inail") / "user_1_day_1_posture_2.mat"], options)

    result = evaluate(train(read(1, 3, 5, 7, 9)), read(2, 4))
    assert np.mean(list(result.scores.per_gesture.values())) > 0.9
    assert result.strokes.works > 0.6
