"""The default features. They are mostly logarithms, on which effort is a shift, not a stretch."""

import numpy as np

from emg_core.arrays import TINY, Features, Floats, Windows
from emg_core.signal.features.context import Context, Extractor, centred, mean
from emg_core.signal.features.time_domain import steps

CROSSOVER = 120.0
"""Hz, near the middle of the EMG spectrum. A slow sensor's is a quarter of its rate."""
DISTANT_WEIGHT = 0.5
ENVELOPE_FLOOR = 0.05


def log_covariance(context: Context) -> Extractor:
    """The matrix logarithm of the covariance between channels, in a low and a high band.

    The bands are the sums and the differences of samples a quarter of a CROSSOVER period apart.
    """
    of_centred = _log_covariance(context)
    return lambda windows: of_centred(centred(windows))


def _log_covariance(context: Context) -> Extractor:
    size = context.rows * context.columns
    upper = np.ravel_multi_index(np.triu_indices(size), (size, size))
    both = np.concatenate([upper, upper + size * size])
    floor = 0.5 * context.noise**2 + TINY
    quarter_period = max(1, round(context.rate / (4 * CROSSOVER)))

    def extract(signal: Windows) -> Features:
        count, length, _ = signal.shape
        lag = min(quarter_period, length // 2)
        later, earlier = signal[:, lag:], signal[:, :-lag]
        bands = np.concatenate((later + earlier, later - earlier), axis=1, dtype=np.float64)
        bands = bands.reshape(2 * count, length - lag, size)
        values, vectors = np.linalg.eigh(bands.swapaxes(1, 2) @ bands)
        logs = np.log(np.abs(values) / (length - lag) + floor)
        matrices = (vectors * logs[:, None]) @ vectors.swapaxes(1, 2)
        return matrices.reshape(count, -1).take(both, axis=1)

    return extract


def ring_covariance(context: Context) -> Extractor:
    """The same, with less weight on electrodes that are not neighbours round a ring.

    Their covariance is mostly noise, which hides how far a movement is from a trained one.
    """
    plain, weights = log_covariance(context), _pair_weights(context)
    return lambda windows: plain(windows) * weights


def _pair_weights(context: Context) -> Floats | float:
    if not context.wraps or context.columns > 1:
        return 1.0
    first, second = np.triu_indices(context.rows)
    apart = np.minimum(second - first, context.rows - (second - first))
    return np.tile(np.where(apart > 1, DISTANT_WEIGHT, 1.0), 2)


def ring_covariance_and_roots(context: Context) -> Extractor:
    """`ring_covariance` beside `root_amplitudes`, sharing their work."""
    covariance, weights = _log_covariance(context), _pair_weights(context)
    scale = _root_scale(context)

    def extract(windows: Windows) -> Features:
        signal = centred(windows)
        roots = np.sqrt(mean(np.abs(signal)) * scale)
        return np.concatenate((covariance(signal) * weights, roots), axis=1)

    return extract


def log_amplitudes(context: Context) -> Extractor:
    """Log MAV and log WL, both per sample."""
    floor = 0.3 * context.noise + TINY

    def extract(windows: Windows) -> Features:
        parts = (mean(np.abs(centred(windows))), mean(np.abs(steps(windows))))
        return np.log(np.concatenate(parts, axis=1) + floor)

    return extract


def envelope_levels(context: Context) -> Extractor:
    """Roots of the level in each half of the window, so that its course shows too.

    A floor keeps the root from magnifying the twitches of an idle channel.
    """
    scale = 1 / (context.level + TINY)

    def extract(windows: Windows) -> Features:
        halves = [mean(half) for half in np.array_split(np.abs(windows), 2, axis=1)]
        return np.sqrt(np.concatenate(halves, axis=1) * scale + ENVELOPE_FLOOR)

    return extract


def root_amplitudes(context: Context) -> Extractor:
    """Stresses the strong channels. At the usual level it varies as much as a logarithm."""
    scale = _root_scale(context)
    return lambda windows: np.sqrt(mean(np.abs(centred(windows))) * scale)


def _root_scale(context: Context) -> float:
    return 4 / (context.level + TINY)
