"""Finds where a gesture really began, so that reaction time is not trained on."""

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.filters import usable
from emg_core.recording import Samples

FRAME_SECONDS = 0.05
STEADY_SHARE = 0.4
"""The end of a hold that is taken to show the gesture itself."""


def envelope(samples: Samples, rate: float) -> Floats:
    """Strength of each channel, shape (frames, channels).

    Differences over a millisecond take out offset and drift, and most of the mains hum.
    """
    frame, lag = frame_length(rate), max(1, round(rate / 1000))
    count = len(samples) // frame
    frames = usable(samples[: count * frame]).reshape(count, frame, samples.shape[1])
    return np.abs(frames[:, lag:] - frames[:, :-lag]).mean(axis=1, dtype=np.float64)


def frame_length(rate: float) -> int:
    return max(3, round(FRAME_SECONDS * rate))


def steady_pattern(frames: Floats) -> Floats:
    return np.median(frames[-max(1, round(STEADY_SHARE * len(frames))) :], axis=0)


def find_onset(before: Floats, frames: Floats) -> int:
    """The first of `frames` that belongs with their end, rather than with those `before` the cue.

    It compares patterns and not only strength, so it also finds where a wearer let go, or
    changed from one gesture to another.
    """
    if not len(before) or not len(frames):
        return 0
    old, new = np.median(before, axis=0), steady_pattern(frames)
    # Square roots even out the scatter of weak and strong channels.
    from_old, from_new = (
        np.square(np.sqrt(frames) - np.sqrt(pattern)).sum(axis=1) for pattern in (old, new)
    )
    change = np.square(np.sqrt(new) - np.sqrt(old)).sum()
    if change <= np.median(from_new) + TINY:  # lost in the scatter: it was there from the start
        return 0
    cost = np.concatenate([[0.0], np.cumsum(from_old - from_new)])
    return int(cost[:-1].argmin())
