"""Hudgins' features, and the other counts and amplitudes of one channel."""

import numpy as np

from emg_core.arrays import Features, Floats, Windows
from emg_core.signal.features.context import Context, Extractor, mean, rms, total


def mean_absolute_value(windows: Windows) -> Features:
    return mean(np.abs(windows))


def steps(windows: Windows) -> Floats:
    return windows[:, 1:] - windows[:, :-1]


def count(events: np.ndarray) -> Features:
    return total(events.astype(np.float32))


def zero_crossings(windows: Windows, large_steps: np.ndarray) -> Features:
    return count((windows[:, 1:] * windows[:, :-1] < 0) & large_steps)


def slope_sign_changes(slopes: Floats, large_steps: np.ndarray) -> Features:
    return count((slopes[:, 1:] * slopes[:, :-1] < 0) & (large_steps[:, 1:] | large_steps[:, :-1]))


def mav(context: Context) -> Extractor:
    return mean_absolute_value


def root_mean_square(context: Context) -> Extractor:
    return rms


def wl(context: Context) -> Extractor:
    return lambda windows: total(np.abs(steps(windows)))


def zc(context: Context) -> Extractor:
    return lambda windows: zero_crossings(windows, np.abs(steps(windows)) >= context.noise)


def ssc(context: Context) -> Extractor:
    def extract(windows: Windows) -> Features:
        slopes = steps(windows)
        return slope_sign_changes(slopes, np.abs(slopes) >= context.noise)

    return extract


def hudgins(context: Context) -> Extractor:
    """MAV, ZC, SSC and WL, sharing their differences."""

    def extract(windows: Windows) -> Features:
        slopes = steps(windows)
        sizes = np.abs(slopes)
        large = sizes >= context.noise
        parts = (
            mean_absolute_value(windows),
            zero_crossings(windows, large),
            slope_sign_changes(slopes, large),
            total(sizes),
        )
        return np.concatenate(parts, axis=1)

    return extract
