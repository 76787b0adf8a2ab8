"""Logarithmic features, on which a change of effort is a shift rather than a stretch."""

import numpy as np

from emg_core.arrays import TINY, Features, Windows
from emg_core.features.context import Context, Extractor, centred, mean
from emg_core.features.time_domain import steps


def log_covariance(context: Context) -> Extractor:
    """The upper triangle of the matrix logarithm of the covariance between channels."""
    rows, columns = np.triu_indices(context.rows * context.columns)
    floor = 0.01 * context.noise**2 + TINY

    def extract(windows: Windows) -> Features:
        signal = centred(windows).astype(np.float64)
        values, vectors = np.linalg.eigh(signal.transpose(0, 2, 1) @ signal / signal.shape[1])
        scaled = vectors * np.log(np.abs(values) + floor)[:, None]
        return (scaled @ vectors.transpose(0, 2, 1))[:, rows, columns]

    return extract


def log_amplitudes(context: Context) -> Extractor:
    """Log MAV and log WL."""
    floor = 0.1 * context.noise + TINY

    def extract(windows: Windows) -> Features:
        parts = (mean(np.abs(centred(windows))), mean(np.abs(steps(windows))))
        return np.log(np.concatenate(parts, axis=1) + floor)

    return extract
