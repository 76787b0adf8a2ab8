"""What is wrong with unfiltered signal, channel by channel, with no profile to go by."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.recording import ENVELOPE, RAW, Samples
from emg_core.signal.channels import CORRUPT_SHARE, FLAT_SHARE
from emg_core.signal.envelope import notice_kind
from emg_core.signal.filters import LARGEST_SAMPLE, detect_mains

# A quiet 8-bit channel also sits on its extremes, but these are only a few steps apart.
CLIPPED_STEPS = 20
RAIL_STEPS = 200
CLIPPED_AT_REST = 0.05
HUM_SHARE = 0.4
HELD_AT_TOP = 0.5
"""A smooth envelope repeats its highest value now and then. On its rail, it stays there."""
ENVELOPE_HUM = 0.1
"""Hum is most of a steady envelope's swing, and harmless below this share of its level."""


class Defects(NamedTuple):
    """Each marks channels, and no channel has two."""

    corrupt: NDArray[np.bool_]
    flat: NDArray[np.bool_]
    saturated: NDArray[np.bool_]


def find_defects(samples: Samples, clipped_share: float, kind: str = RAW) -> Defects:
    """A channel is saturated once `clipped_share` of its samples sit at its extremes."""
    corrupt = (~(np.abs(samples) < LARGEST_SAMPLE)).mean(axis=0) > CORRUPT_SHARE
    samples = _mended(samples)
    if kind == ENVELOPE:
        return _envelope_defects(samples, corrupt, clipped_share)
    high, low = samples.max(axis=0), samples.min(axis=0)
    steps = np.abs(np.diff(samples, axis=0))
    wide = high - low > CLIPPED_STEPS * steps[steps > 0].min(initial=1.0)
    at_limit = ((samples == high) | (samples == low)).mean(axis=0) >= clipped_share
    saturated = ~corrupt & wide & at_limit
    levels, others = samples.std(axis=0, dtype=np.float64), ~(corrupt | saturated)
    usual = np.median(levels[others]) if others.any() else 0.0
    return Defects(corrupt, others & ((high == low) | (levels <= FLAT_SHARE * usual)), saturated)


def _envelope_defects(
    samples: Samples, corrupt: NDArray[np.bool_], clipped_share: float
) -> Defects:
    """A relaxed muscle may lie still on the floor, a thousand times below its neighbour.

    So a still channel is a defect only above all the others, or when every channel is still.
    """
    high, low = samples.max(axis=0), samples.min(axis=0)
    still = (high == low) & ~corrupt
    if (still | corrupt).all():
        return Defects(corrupt, still, np.zeros_like(still))
    held = (samples == high).mean(axis=0) >= max(clipped_share, HELD_AT_TOP)
    steps = np.abs(np.diff(samples, axis=0))
    floor, step = low[~corrupt].min(), steps[steps > 0].min()
    on_rail = (high == high[~corrupt].max()) & (high - floor > RAIL_STEPS * step)
    return Defects(corrupt, np.zeros_like(still), ~corrupt & held & on_rail)


@dataclass(frozen=True)
class SignalQuality:
    """Channels count from 1. Levels are in the signal's unit, of the median channel.

    They are RMS, except that an envelope's `level` is its mean.
    """

    level: float
    mains_frequency: int
    mains_level: float
    humming: list[int]
    flat: list[int]
    saturated: list[int]
    not_finite: list[int]
    kind: str = RAW


def assess(
    samples: Samples, indices: NDArray[np.int64], rate: float, kind: str = ""
) -> SignalQuality:
    """Of a relaxed arm. `indices` numbers the samples, so that hum keeps its phase across gaps.

    Without `kind`, it is noticed.
    """
    kind = kind or notice_kind(samples, rate)
    corrupt, flat, saturated = find_defects(samples, CLIPPED_AT_REST, kind)
    sound = ~(corrupt | flat | saturated)
    signal = _mended(samples).astype(np.float64)
    levels = signal.std(axis=0)
    timed = np.zeros((indices[-1] - indices[0] + 1, signal.shape[1]), np.float32)
    timed[indices - indices[0]] = signal - signal.mean(axis=0)
    mains = detect_mains(timed[:, sound] if sound.any() else timed, rate)
    shares = _hum_shares(timed, rate, mains)
    hum, humming = levels * np.sqrt(shares), (shares > HUM_SHARE) & sound
    if kind == ENVELOPE:
        levels = signal.mean(axis=0)
        humming &= hum > ENVELOPE_HUM * levels
    return SignalQuality(
        level=float(np.median(levels)),
        mains_frequency=mains,
        mains_level=float(np.median(hum)),
        humming=_numbers(humming),
        flat=_numbers(flat),
        saturated=_numbers(saturated),
        not_finite=_numbers(corrupt),
        kind=kind,
    )


def _mended(samples: Samples) -> Samples:
    """What is no number becomes the channel's mean, which adds neither a swing nor a level."""
    valid = np.abs(samples) < LARGEST_SAMPLE
    if valid.all():
        return samples
    means = np.where(valid, samples, 0).sum(axis=0, dtype=float) / np.maximum(valid.sum(axis=0), 1)
    return np.where(valid, samples, means).astype(np.float32)


def _hum_shares(signal: Samples, rate: float, mains: int) -> NDArray[np.float64]:
    """Of each channel's power, what stands out at the mains frequency and its first harmonics."""
    power = np.abs(np.fft.rfft(signal * np.hanning(len(signal))[:, None], axis=0)) ** 2
    frequencies = np.fft.rfftfreq(len(signal), 1 / rate)
    half_width = max(1.0, 2 * rate / len(signal))
    hum = np.zeros(signal.shape[1])
    for harmonic in (mains, 2 * mains, 3 * mains):
        distance = np.abs(frequencies - harmonic)
        peak, around = distance <= half_width, (distance > half_width) & (distance < 5 * half_width)
        if harmonic < rate / 2 and around.any():
            hum += (power[peak] - power[around].mean(axis=0)).sum(axis=0)
    return np.clip(hum / (power.sum(axis=0) + 1e-300), 0, 1)


def _numbers(marked: NDArray[np.bool_]) -> list[int]:
    return [int(channel) + 1 for channel in np.flatnonzero(marked)]
