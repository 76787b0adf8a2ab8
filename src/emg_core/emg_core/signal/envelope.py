"""Tells raw EMG from an envelope, which an electrode has already rectified and smoothed.

A contraction raises an envelope's level, and a raw signal's swing about its level. Being positive
is not enough: so are unsigned counts, and raw EMG on an electrode's offset.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import UserError
from emg_core.recording import ENVELOPE, RAW, Recording, Samples
from emg_core.signal.filters import LARGEST_SAMPLE

PIECE_SECONDS = 0.1
"""Whole cycles of either mains frequency, and longer than any wave of raw EMG."""
RISE_PIECES = 10
"""An envelope rises within so many pieces, while an offset drifts for minutes."""
HIGH = 98
"""The percentile that stands for the largest value, so that a glitch does not."""
UNDERSHOOT = 0.1
"""How far an amplifier's offset or a filter's ringing may take an envelope below zero."""
CONTRACTION = 0.25
"""The least rise of a contraction, as a share of the level."""
WANDER, SMOOTHNESS = 0.05, 20.0
"""At rest an envelope rises by less, but by this many times its swing."""
RECTIFIED = 1.7
"""Level over swing. Rectified noise has 1.3; noise that an offset keeps positive has over 3."""
BURST = 2.0
"""A swing of so many times the usual one is a contraction."""
LOOKED_AT_SECONDS = 120.0
LOOKED_AT_VALUES = 1 << 24


def notice_kind(samples: Samples, rate: float) -> str:
    """RAW or ENVELOPE, from a second or more of unfiltered signal. RAW when in doubt."""
    return _judge(_pieces(samples, rate))


def kind_of(recordings: Iterable[Recording]) -> str:
    """The kind that the recordings state, or else the one that their first minutes show."""
    parts = list(recordings)
    stated = {part.kind: part.name for part in parts if part.kind}
    if len(stated) > 1:
        raise UserError(
            f"{stated[ENVELOPE]} holds an envelope, but {stated[RAW]} raw EMG. Give one kind."
        )
    if stated or not parts:
        return next(iter(stated), RAW)
    alike = [part for part in parts if part.channels == parts[0].channels]
    return _judge(np.concatenate(list(_first_pieces(alike)), axis=1))


def _first_pieces(recordings: list[Recording]) -> Iterator[Floats]:
    for recording in recordings:
        share = LOOKED_AT_VALUES / (len(recordings) * recording.channels)
        wanted = round(min(LOOKED_AT_SECONDS * recording.rate, max(share, recording.rate)))
        head, count = [np.empty((0, recording.channels), np.float32)], 0
        for _, samples in recording.blocks():
            head.append(samples[: wanted - count])
            if (count := count + len(samples)) >= wanted:
                break
        yield _pieces(np.concatenate(head), recording.rate)


def _pieces(samples: Samples, rate: float) -> Floats:
    """The level, swing and lowest value of each piece, shape (3, pieces, channels)."""
    size = max(4, round(PIECE_SECONDS * rate))
    count = len(samples) // size
    pieces = samples[: count * size].reshape(count, size, samples.shape[1])
    pieces = np.where(np.abs(pieces) < LARGEST_SAMPLE, pieces, np.nan)
    level = pieces.mean(axis=1, keepdims=True)
    ramp = np.linspace(-1, 1, size, dtype=np.float32)[:, None]
    slope = ((pieces - level) * ramp).sum(axis=1, keepdims=True) / np.square(ramp).sum()
    swing = (pieces - level - slope * ramp).std(axis=1)
    return np.stack([level[:, 0], swing, pieces.min(axis=1)])


def _judge(pieces: Floats) -> str:
    votes = [_vote(*channel[:, ~np.isnan(channel[0])]) for channel in np.moveaxis(pieces, 2, 0)]
    return ENVELOPE if sum(votes) > 0 else RAW


def _vote(level: Floats, swing: Floats, lowest: Floats) -> float:
    """Of one channel: above 0 for an envelope, below for raw EMG, and 0 if it is dead."""
    if len(level) < RISE_PIECES // 2 or not (np.ptp(level) or swing.any()):
        return 0.0
    lag = min(RISE_PIECES, len(level) // 2)
    rise = np.percentile(np.abs(level[lag:] - level[:-lag]), HIGH)
    top, strongest = np.percentile(level, HIGH), np.percentile(swing, HIGH)
    if np.percentile(lowest, 100 - HIGH) < -UNDERSHOOT * top:
        return -1.0
    if np.median(level - RECTIFIED * swing) < 0:
        return 1.0
    calm = swing <= np.median(swing)
    bursts = swing > BURST * np.median(swing)
    if np.mean(bursts) > 1 - HIGH / 100:
        lift = np.median(level[bursts]) - np.percentile(level[calm], 25)
        if lift < CONTRACTION * np.median(level[bursts]) and rise < SMOOTHNESS * strongest:
            return -1.0
    contracts = rise > max(strongest, CONTRACTION * top)
    wanders = rise > max(SMOOTHNESS * strongest, WANDER * top)
    # A muscle that stays relaxed shows only noise, which says less than a contraction does.
    return 1.0 if contracts or wanders else -0.5
