"""Donovan's features, which compare each channel with the next one round the ring."""

import numpy as np

from emg_core.arrays import TINY, Features, Floats, Windows
from emg_core.signal.features.context import Context, Extractor, centred, mean, rms
from emg_core.signal.features.time_domain import mean_absolute_value


def _mean_mav(windows: Windows) -> Features:
    return mean_absolute_value(windows).mean(axis=1, keepdims=True)


def _normalized(windows: Windows) -> Windows:
    deviations = centred(windows)
    return deviations / (rms(deviations)[:, None] + TINY)


def _next_row(values: Floats, context: Context) -> Floats:
    return np.roll(values, -context.columns, axis=2)


def _neighbour_difference(values: Floats, context: Context) -> Features:
    return mean(np.abs(values - _next_row(values, context)))


def mmav(context: Context) -> Extractor:
    return _mean_mav


def smav(context: Context) -> Extractor:
    return lambda windows: mean_absolute_value(windows) / (_mean_mav(windows) + TINY)


def cc(context: Context) -> Extractor:
    def extract(windows: Windows) -> Features:
        scaled = _normalized(windows)
        return mean(scaled * _next_row(scaled, context))

    return extract


def madn(context: Context) -> Extractor:
    return lambda windows: _neighbour_difference(_normalized(windows), context)


def madr(context: Context) -> Extractor:
    return lambda windows: _neighbour_difference(windows, context)


def smadr(context: Context) -> Extractor:
    return lambda windows: _neighbour_difference(windows, context) / (_mean_mav(windows) + TINY)
