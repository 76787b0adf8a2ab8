"""Synthetic wearers and profiles for the recognition tests."""

from functools import cache
from itertools import groupby

import numpy as np

from emg_core.decoder import Decoder
from emg_core.recording import ArrayRecording, Segment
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


def strokes(*movements, seconds=2.0, pause=1.0):
    """Steps for `perform`: each movement from rest to rest."""
    return [step for each in movements for step in (("rest", pause), (each, seconds))] + [
        ("rest", pause)
    ]


def cued(made, layout="ring:8", late=0.0, burst=None, rounds=2, seed=0):
    """A calibration labelled by cue time. `made` maps each label to what the wearer does.

    The muscles are `late` for both ends of a cue. `burst` is the movement that ends each stroke.
    """
    rate = RATES.get(layout, 1000.0)
    muscles, parts, segments = SyntheticMuscles(layout, rate, seed=seed), [], []
    for number, (label, movement) in enumerate(list(made.items()) * rounds):
        steps = [
            ("rest", 1.5 + late),
            (movement, 2.5),
            (burst or "rest", 0.3),
            ("rest", 1.7 - late),
        ]
        parts += [muscles.emit(name, 0.6, round(seconds * rate)) for name, seconds in steps]
        start, on, off, stop = (round((6 * number + each) * rate) for each in (0, 1.5, 4, 6))
        spans = ((start, on, "rest"), (on, off, label), (off, stop, "rest"))
        segments += [Segment(*span, number // len(made)) for span in spans]
    return ArrayRecording(np.concatenate(parts), rate, layout=layout, segments=segments)


def turns(decisions):
    """The gestures that were acted on, in order."""
    return [label for label, _ in groupby(each.label for each in decisions) if label != "rest"]
