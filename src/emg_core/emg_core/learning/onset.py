"""Finds where a gesture really began, so that reaction time is not trained on."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.recording import Samples
from emg_core.signal.filters import usable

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


def find_onset(earlier: Sequence[Floats], frames: Floats) -> int:
    """The first of `frames` that belongs with their end, rather than with an `earlier` pattern.

    It compares patterns and not only strength, so it also finds where a wearer let go, or
    changed from one gesture to another.
    """
    if not len(frames):
        return 0
    new = steady_pattern(frames)
    from_new = _distance(frames, new)
    # A pattern that is lost in the scatter of the new one tells nothing.
    distinct = [old for old in earlier if _distance(old, new) > np.median(from_new) + TINY]
    if not distinct:
        return 0
    from_old = np.min([_distance(frames, old) for old in distinct], axis=0)
    cost = np.concatenate([[0.0], np.cumsum(from_old - from_new)])
    return int(cost[:-1].argmin())


def _distance(patterns: Floats, other: Floats) -> Floats:
    """Square roots even out the scatter of weak and strong channels."""
    return np.square(np.sqrt(patterns) - np.sqrt(other)).sum(axis=-1)
