"""Sample entropy, with templates of 2 samples and a tolerance of 0.2 standard deviations.

As in LibEMG, every template but the last is matched against all the others.
"""

import numpy as np

from emg_core.arrays import Features, Floats, Integers, Windows
from emg_core.signal.features.context import Context, Extractor

TOLERANCE = 0.2
PER_WORD = 62
"""Samples. A word also repeats the next two, so that shifts never cross into another."""
BATCH_WORDS = 1 << 16
ONE = np.uint64(1)


def sample_entropy(context: Context) -> Extractor:
    def extract(windows: Windows) -> Features:
        count, length, _ = windows.shape
        signals = windows.transpose(0, 2, 1).astype(np.float64, order="C").reshape(-1, length)
        size = max(1, BATCH_WORDS // (length * (length // PER_WORD + 1)))
        parts = [_entropies(signals[at : at + size]) for at in range(0, len(signals), size)]
        return np.concatenate(parts).reshape(count, -1)

    return extract


def _entropies(signals: Floats) -> Floats:
    """Counts matching templates on bit sets, a word of pairs to an operation."""
    close, length = _close_samples(signals), signals.shape[1]
    pairs = close[:, :-2] & (close[:, 1:-1] >> ONE) & np.uint64((1 << PER_WORD) - 1)
    triples = pairs[:, :-1] & (close[:, 2:-1] >> np.uint64(2))
    # Matches per template, without the one with itself.
    short, long = (_bits_set(found) / found.shape[1] - 1 for found in (pairs, triples))
    # With no match the entropy is unbounded; this is the largest that the window could show.
    return np.log(np.where(long > 0, short / np.where(long > 0, long, 1), length * (length - 3.0)))


def _close_samples(signals: Floats) -> Integers:
    """For each sample, the set of those within tolerance: shape (signals, samples, words).

    They are a run in sorted order, so the set is the difference of two prefixes of that order.
    """
    count, length = signals.shape
    order, row = np.argsort(signals), np.arange(count)[:, None]
    ranked, tolerances = signals[row, order], TOLERANCE * signals.std(axis=1)
    above, below = np.empty((2, count, length), dtype=np.intp)
    for at, (values, tolerance) in enumerate(zip(ranked, tolerances, strict=True)):
        above[at, order[at]] = values.searchsorted(values + tolerance, side="right")
        below[at, order[at]] = values.searchsorted(values - tolerance, side="left")

    word, bit = np.divmod(order, PER_WORD)
    prefixes = np.zeros((count, length + 1, length // PER_WORD + 2), dtype=np.uint64)
    rank, flags = np.arange(1, length + 1), ONE << bit.astype(np.uint64)
    prefixes[row, rank, word + 1] = flags
    prefixes[row, rank, word] = flags << np.uint64(PER_WORD)
    sets = np.bitwise_or.accumulate(prefixes[..., 1:], axis=1).reshape(count * (length + 1), -1)
    first = row * (length + 1)
    return sets.take(first + above, axis=0) ^ sets.take(first + below, axis=0)


def _bits_set(words: Integers) -> Integers:
    words = words.reshape(len(words), -1)
    # ROS 2 Jazzy comes with NumPy 1.26, which cannot count bits.
    count = getattr(np, "bitwise_count", lambda each: np.unpackbits(each.view(np.uint8), axis=1))
    return count(words).sum(axis=1, dtype=np.int64)
