"""Notices raw input that cannot be muscle activity: flat, saturated or not a number."""

import math

import numpy as np

from emg_core.arrays import Integers
from emg_core.recording import Samples
from emg_core.signal.filters import LARGEST_SAMPLE

SPAN_SECONDS = 0.08
INTERVAL_SECONDS = 0.03
# A quiet channel of an 8-bit sensor can repeat one value for a while; a dead one goes on.
DEAD_SECONDS = 0.5
DEAD_SHARE = 1 / 8
# Strong contractions clip a few channels part of the time.
CLIPPED_SAMPLES = 0.7
CLIPPED_CHANNELS = 0.5
COUNTED_SAMPLES = 32
RELAXED_SHARE = 0.1


class SignalCheck:
    """`strong` is the largest RMS of any trained gesture; clipping lies well beyond it.

    An envelope has a `floor`. It lies still there whenever the muscles relax, which is no fault.
    """

    def __init__(
        self, rate: float, live: Integers, strong: float, floor: tuple[float, ...] = ()
    ) -> None:
        self._relaxed = np.take(floor, live) + RELAXED_SHARE * strong if floor else None
        self.span = max(8, round(SPAN_SECONDS * rate))
        self.interval = max(1, round(INTERVAL_SECONDS * rate))
        self._dead_after = DEAD_SECONDS * rate
        self._live = live
        self._strong = strong
        self._flat_for: Integers | None = None

    def problem(self, samples: Samples, elapsed: int) -> str:
        """Judge the newest `span` samples, `elapsed` samples after the last call."""
        if len(self._live) < samples.shape[1]:
            samples = samples.take(self._live, axis=1)
        high, low = np.maximum.reduce(samples), np.minimum.reduce(samples)
        # Plain Python is quicker on so few numbers. Its max skips NaN, but a sum does not.
        extremes = high.tolist() + low.tolist()
        if math.isnan(sum(extremes)) or max(map(abs, extremes)) >= LARGEST_SAMPLE:
            corrupt = ~(np.abs(samples).max(axis=0) < LARGEST_SAMPLE)
            return f"the signal is not a finite number on {self._name(corrupt)}"
        if len(samples) < self.span:
            return ""
        swing = high - low
        if self._relaxed is not None:
            return self._stuck((swing == 0) & (high > self._relaxed), elapsed)
        if problem := self._flatness(swing, elapsed):
            return problem
        needed = CLIPPED_CHANNELS * len(swing)
        some = samples[:: max(1, len(samples) // COUNTED_SAMPLES)]
        at_limit, enough = (some == high) | (some == low), CLIPPED_SAMPLES * len(some)
        if np.count_nonzero(at_limit) >= needed * enough:
            clipped = (swing > self._strong) & (at_limit.sum(axis=0) >= enough)
            if np.count_nonzero(clipped) >= needed:
                return f"the signal is saturated on {self._name(clipped)}"
        return ""

    def _flatness(self, swing: Samples, elapsed: int) -> str:
        moving = np.count_nonzero(swing)
        if moving == len(swing):
            self._flat_for = None
            return ""
        dead = self._long_flat(swing == 0, elapsed)
        if not moving:
            return "the signal is flat or saturated on every channel"
        if np.count_nonzero(dead) >= DEAD_SHARE * len(swing):
            return f"the signal is flat or saturated on {self._name(dead)}"
        return ""

    def _stuck(self, stuck: np.ndarray, elapsed: int) -> str:
        """An envelope that stands still high up is on its rail, or its reading has frozen."""
        dead = self._long_flat(stuck, elapsed) | stuck.all()
        if np.count_nonzero(dead) >= CLIPPED_CHANNELS * len(dead):
            return f"the signal is saturated on {self._name(dead)}"
        return ""

    def _long_flat(self, flat: np.ndarray, elapsed: int) -> np.ndarray:
        before = 0 if self._flat_for is None else self._flat_for
        self._flat_for = flat_for = flat.astype(np.int64) * (before + elapsed)
        return flat_for >= self._dead_after

    def _name(self, marked: np.ndarray) -> str:
        numbers = [str(channel + 1) for channel in self._live[marked]]
        if len(numbers) > 4:
            return f"{len(numbers)} channels"
        return f"channel{'s' if len(numbers) > 1 else ''} {', '.join(numbers)}"
