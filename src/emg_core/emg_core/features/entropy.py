"""Sample entropy, with templates of 2 samples and a tolerance of 0.2 standard deviations."""

import numpy as np

from emg_core.arrays import Features, Floats, Windows
from emg_core.features.context import Context, Extractor

TOLERANCE = 0.2


def sample_entropy(context: Context) -> Extractor:
    def extract(windows: Windows) -> Features:
        signals = windows.transpose(0, 2, 1).astype(np.float64, order="C")
        return np.array([[_entropy(signal) for signal in window] for window in signals])

    return extract


def _entropy(signal: Floats) -> float:
    """Counts matching templates on bit sets, 64 pairs to an operation.

    The samples within tolerance of one sample are a run in sorted order, so its set of matches is
    the difference of two prefixes of that order.
    """
    length = len(signal)
    order = np.argsort(signal)
    ranked, tolerance = signal[order], TOLERANCE * signal.std()
    above, below = np.empty((2, length), dtype=np.intp)
    above[order] = np.searchsorted(ranked, ranked + tolerance, side="right")
    below[order] = np.searchsorted(ranked, ranked - tolerance, side="left")

    # Each word holds 62 samples and repeats the next two, so shifts never cross a word.
    word, bit = np.divmod(order, 62)
    prefixes = np.zeros((length + 1, length // 62 + 2), dtype=np.uint64)
    rank, flags = np.arange(1, length + 1), np.uint64(1) << bit.astype(np.uint64)
    prefixes[rank, word + 1] = flags
    prefixes[rank, word] = flags << np.uint64(62)
    prefixes = np.bitwise_or.accumulate(prefixes[:, 1:], axis=0)
    close = prefixes[above] ^ prefixes[below]

    templates = length - 2
    starts = np.clip(templates - 62 * np.arange(close.shape[1]), 0, 62).astype(np.uint64)
    pairs = close[:-2] & (close[1:-1] >> np.uint64(1)) & ((np.uint64(1) << starts) - np.uint64(1))
    triples = pairs & (close[2:] >> np.uint64(2))
    short, long = (int(np.bitwise_count(found).sum()) - templates for found in (pairs, triples))
    # With no match the entropy is unbounded; this is the largest that the window could show.
    return float(np.log(short / long if long > 0 else templates * (templates - 1) / 2))
