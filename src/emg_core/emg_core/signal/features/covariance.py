"""The default features. They are mostly logarithms, on which effort is a shift, not a stretch."""

import numpy as np

from emg_core.arrays import TINY, Features, Windows
from emg_core.signal.features.context import Context, Extractor, centred, mean
from emg_core.signal.features.time_domain import steps

CROSSOVER = 120.0
"""Hz, near the middle of the EMG spectrum. A slow sensor's is a quarter of its rate."""
DISTANT_WEIGHT = 0.5


def log_covariance(context: Context) -> Extractor:
    """The matrix logarithm of the covariance between channels, in a low and a high band.

    The bands are the sums and the differences of samples a quarter of a CROSSOVER period apart.
    """
    size = context.rows * context.columns
    upper = np.ravel_multi_index(np.triu_indices(size), (size, size))
    both = np.concatenate([upper, upper + size * size])
    floor = 0.5 * context.noise**2 + TINY
    quarter_period = max(1, round(context.rate / (4 * CROSSOVER)))

    def extract(windows: Windows) -> Features:
        signal, lag = centred(windows), min(quarter_period, windows.shape[1] // 2)
        bands = np.empty((len(signal), 2, signal.shape[1] - lag, size))
        np.add(signal[:, lag:], signal[:, :-lag], out=bands[:, 0])
        np.subtract(signal[:, lag:], signal[:, :-lag], out=bands[:, 1])
        values, vectors = np.linalg.eigh(bands.swapaxes(2, 3) @ bands)
        logs = np.log(np.abs(values) / bands.shape[2] + floor)
        matrices = (vectors * logs[..., None, :]) @ vectors.swapaxes(2, 3)
        return matrices.reshape(len(signal), -1).take(both, axis=1)

    return extract


def ring_covariance(context: Context) -> Extractor:
    """The same, with less weight on electrodes that are not neighbours round a ring.

    Their covariance is mostly noise, which hides how far a movement is from a trained one.
    """
    plain = log_covariance(context)
    if not context.wraps or context.columns > 1:
        return plain
    first, second = np.triu_indices(context.rows)
    apart = np.minimum(second - first, context.rows - (second - first))
    weights = np.tile(np.where(apart > 1, DISTANT_WEIGHT, 1.0), 2)
    return lambda windows: plain(windows) * weights


def log_amplitudes(context: Context) -> Extractor:
    """Log MAV and log WL, both per sample."""
    floor = 0.3 * context.noise + TINY

    def extract(windows: Windows) -> Features:
        parts = (mean(np.abs(centred(windows))), mean(np.abs(steps(windows))))
        return np.log(np.concatenate(parts, axis=1) + floor)

    return extract


def root_amplitudes(context: Context) -> Extractor:
    """Stresses the strong channels. At the usual level it varies as much as a logarithm."""
    scale = 4 / (context.level + TINY)
    return lambda windows: np.sqrt(mean(np.abs(centred(windows))) * scale)
