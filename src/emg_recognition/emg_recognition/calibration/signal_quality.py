"""Judges a stretch of signal before there is any profile to judge it by."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.channels import NOISY_FACTOR
from emg_core.filters import LARGEST_SAMPLE
from emg_core.recording import Samples
from emg_core.signal_check import CLIPPED_SAMPLES

TOLERATED_SHARE = 0.25
"""Training leaves this share of dead channels out. More is a sensor that is not on properly."""
CLIPPING_FACTOR = 20.0


class Quality(NamedTuple):
    is_usable: bool
    note: str


def judge(samples: Samples, resting: Floats | None = None) -> Quality:
    """`resting` is each channel's strength, given only while the wearer relaxes."""
    corrupt = (~(np.abs(samples) < LARGEST_SAMPLE)).mean(axis=0) > 0.05
    samples = np.where(np.abs(samples) < LARGEST_SAMPLE, samples, 0)
    high, low = samples.max(axis=0), samples.min(axis=0)
    flat = ~corrupt & (high == low)
    at_limit = ((samples == high) | (samples == low)).mean(axis=0) >= CLIPPED_SAMPLES
    # A quiet 8-bit channel also sits on two values, but these are a count or two apart.
    saturated = ~corrupt & at_limit & (high - low > CLIPPING_FACTOR * _finest_step(samples))
    problems = {"not a number": corrupt, "flat": flat, "saturated": saturated}
    dead = corrupt | flat | saturated
    if resting is not None and not dead.all():
        problems["noisy"] = ~dead & (resting > NOISY_FACTOR * np.median(resting[~dead]) + TINY)
    notes = [f"{_channels(marked)} {word}." for word, marked in problems.items() if marked.any()]
    is_usable = dead.mean() <= TOLERATED_SHARE
    if notes:
        notes.append("Check the contact." if is_usable else "Check that the sensor is on the skin.")
    return Quality(bool(is_usable), " ".join(notes))


def _finest_step(samples: Samples) -> float:
    """The sensor's resolution, but no coarser than one count."""
    steps = np.abs(np.diff(samples, axis=0))
    return float(steps[steps > 0].min(initial=1.0))


def _channels(marked: np.ndarray) -> str:
    numbers = [str(channel + 1) for channel in np.flatnonzero(marked)]
    if marked.all():
        return "Every channel is"
    if len(numbers) == 1:
        return f"Channel {numbers[0]} is"
    return (
        f"{len(numbers)} channels are" if len(numbers) > 6 else f"Channels {', '.join(numbers)} are"
    )
