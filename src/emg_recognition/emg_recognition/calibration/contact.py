"""Whether the sensor sits well enough to calibrate, in words for the wearer."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.recording import RAW, Samples
from emg_core.signal.channels import NOISY_FACTOR
from emg_core.signal.signal_check import CLIPPED_SAMPLES
from emg_core.signal.signal_quality import find_defects

TOLERATED_SHARE = 0.25
"""Training leaves this share of dead channels out. More is a sensor that is not on properly."""


class Quality(NamedTuple):
    is_usable: bool
    note: str


def judge(samples: Samples, resting: Floats | None = None, kind: str = RAW) -> Quality:
    """`resting` is each channel's strength, given only while the wearer relaxes."""
    corrupt, flat, saturated = find_defects(samples, CLIPPED_SAMPLES, kind)
    problems = {"not a number": corrupt, "flat": flat, "saturated": saturated}
    dead = corrupt | flat | saturated
    # At rest, one envelope electrode may read a thousand times what its neighbour does.
    if resting is not None and kind == RAW and not dead.all():
        problems["noisy"] = ~dead & (resting > NOISY_FACTOR * np.median(resting[~dead]) + TINY)
    notes = [f"{_channels(marked)} {word}." for word, marked in problems.items() if marked.any()]
    is_usable = dead.mean() <= TOLERATED_SHARE
    if notes:
        notes.append("Check the contact." if is_usable else "Check that the sensor is on the skin.")
    return Quality(bool(is_usable), " ".join(notes))


def _channels(marked: np.ndarray) -> str:
    numbers = [str(channel + 1) for channel in np.flatnonzero(marked)]
    if marked.all():
        return "Every channel is"
    if len(numbers) == 1:
        return f"Channel {numbers[0]} is"
    return (
        f"{len(numbers)} channels are" if len(numbers) > 6 else f"Channels {', '.join(numbers)} are"
    )
