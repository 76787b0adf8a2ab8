"""Synthetic wearers and profiles for the recognition tests."""

from functools import cache

import numpy as np

from emg_core.decoder import Decoder
from emg_core.recording import ArrayRecording
from emg_core.training import TrainOptions, train
from emg_drivers.synthetic import SyntheticMuscles, training_recording

FEW = ("hand_close", "wrist_flexion", "wrist_extension")
RATES = {"ring:8": 200.0}


def recording(layout="ring:8", rate=None, labels=FEW, **options):
    return training_recording(layout, rate or RATES.get(layout, 1000.0), labels, **options)


@cache
def profile(method="", layout="ring:8", rate=None, **options):
    return train([recording(layout, rate)], TrainOptions(method=method, **options))


def changed(source, change=lambda samples: samples, keep=lambda segment: True, **fields):
    """A copy of an ArrayRecording with other samples, fewer segments or other fields."""
    segments = [segment for segment in source.segments if keep(segment)]
    fields = {"rate": source.rate, "layout": source.layout, "segments": segments} | fields
    return ArrayRecording(change(source.samples.copy()), **fields)


def perform(trained, *steps, seed=7):
    """Samples for steps of (gesture, seconds) or (gesture, seconds, effort)."""
    muscles = SyntheticMuscles(trained.layout, trained.rate, seed=seed)
    return np.concatenate(
        [
            muscles.emit(gesture, effort[0] if effort else 0.6, round(seconds * trained.rate))
            for gesture, seconds, *effort in steps
        ]
    )


def decide(trained, samples):
    return Decoder(trained).push(samples, 0)


def during(trained, decisions, start, stop):
    found = [each for each in decisions if start <= each.end_index / trained.rate <= stop]
    assert found
    return found
