"""Finds bad channels, and ranks the others by how much they tell gestures apart."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.learning.takes import Take
from emg_core.recording import REST, Recording
from emg_core.signal.filters import usable

FLAT, CORRUPT, NOISY = "flat", "often not a number", "noisy"
UNUSABLE = (FLAT, CORRUPT)

FLAT_SHARE = 0.01
CORRUPT_SHARE = 0.05
NOISY_FACTOR = 5.0
QUIETEST_SHARE = 0.02
"""Of the gestures' level. Beside an envelope that rests at zero, any other would seem noisy."""
FLOOR_QUANTILE = 0.02
FLOOR_SAMPLES = 20_000


def channel_levels(takes: Sequence[Take], labels: Sequence[str]) -> Floats:
    """RMS by gesture and channel. Medians over short pieces keep a stray spike out of it."""
    pieces: dict[str, list[Floats]] = {label: [] for label in labels}
    for take in takes:
        for piece in np.array_split(take.samples, min(8, max(1, len(take.samples) // 50))):
            pieces[take.label].append(np.nan_to_num(piece.std(axis=0, dtype=np.float64)))
    return np.array([np.median(pieces[label], axis=0) for label in labels])


def bad_channels(
    takes: Sequence[Take], labels: Sequence[str], used: Sequence[int]
) -> dict[int, str]:
    levels = channel_levels(takes, labels)[:, used]
    strongest = levels.max(axis=0)
    missing = sum(np.isnan(take.samples).sum(axis=0) for take in takes)
    corrupt = np.take(missing, used) > CORRUPT_SHARE * sum(len(take.samples) for take in takes)
    flat = strongest <= FLAT_SHARE * np.median(strongest) + TINY
    noisy = np.zeros_like(flat)
    if REST in labels and not flat.all():
        rest = levels[labels.index(REST)]
        usual = max(np.median(rest[~flat]), QUIETEST_SHARE * np.median(strongest))
        noisy = rest > NOISY_FACTOR * usual + TINY
    problems = np.select([corrupt, flat, noisy], [CORRUPT, FLAT, NOISY], "")
    return {int(channel): str(why) for channel, why in zip(used, problems, strict=True) if why}


def ranked_channels(levels: Floats, used: Sequence[int]) -> list[int]:
    """Rivela's criterion: best first, by the spread of mean RMS among the gestures."""
    spread = levels.std(axis=0)
    return sorted((int(channel) for channel in used), key=lambda channel: -spread[channel])


def envelope_floor(recordings: Sequence[Recording]) -> tuple[float, ...]:
    """What each channel reads at its most relaxed. A converter may add any offset."""
    every = sum(each.length for each in recordings) // FLOOR_SAMPLES + 1
    some = [block.samples[::every].copy() for each in recordings for block in each.blocks()]
    samples = np.concatenate(some)
    highest = usable(samples).max(axis=0)
    return tuple(np.quantile(usable(samples, highest), FLOOR_QUANTILE, axis=0).tolist())
