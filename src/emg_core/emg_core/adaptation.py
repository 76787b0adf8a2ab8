"""Refits a profile from a short recording, after the sensor was put on again."""

from collections.abc import Sequence
from dataclasses import replace

from emg_core.channels import channel_levels
from emg_core.classifiers.base import Examples
from emg_core.profile import Profile
from emg_core.recording import Recording
from emg_core.rotation import estimate_rotation
from emg_core.takes import load_takes
from emg_core.training import usable_windows


def adapt(profile: Profile, recordings: Sequence[Recording]) -> Profile:
    pipeline = replace(profile.pipeline, shift=0, flipped=False)
    takes = load_takes(recordings, pipeline)
    if profile.layout.wraps:
        shape = (-1, pipeline.montage.rows, pipeline.montage.columns)
        levels = pipeline.montage(channel_levels(takes, profile.labels))
        turn = estimate_rotation(profile.activity.reshape(shape)[1:], levels.reshape(shape)[1:])
        pipeline = replace(pipeline, shift=round(turn.rows), flipped=turn.flipped)
    windows = usable_windows(takes, pipeline, profile.labels)
    examples = Examples(windows.measure(pipeline.extract), *windows.marks[:2])
    gate = replace(profile.gate, means=profile.gate.fit(examples).means)
    return replace(
        profile, pipeline=pipeline, classifier=profile.classifier.adapted(examples), gate=gate
    )
