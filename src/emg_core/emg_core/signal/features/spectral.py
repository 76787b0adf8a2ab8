"""Côté-Allard's spectrograms, and Rivela's wavelet, cepstral and entropy features."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emg_core.arrays import TINY, Features, Floats, Windows
from emg_core.signal.features.context import Context, Extractor, centred, total
from emg_core.signal.features.time_domain import count, mean_absolute_value, steps, zero_crossings

SPECTROGRAM_SHAPE = (15, 4)
CEPSTRUM_ORDER = 4


def spectrogram(context: Context) -> Extractor:
    """Power density by channel, 15 frequencies and 4 times.

    At 200 Hz these are Hamming frames of 30 samples, 9 apart. A longer window is cut in the same
    proportions, and its frequencies are pooled into 15 bands.
    """
    bands, times = SPECTROGRAM_SHAPE

    def extract(windows: Windows) -> Features:
        hop = max(1, windows.shape[1] * 9 // 57)
        length = windows.shape[1] - (times - 1) * hop
        frames = sliding_window_view(windows, length, axis=1)[:, ::hop]
        taper = np.hamming(length + 1)[:-1]
        spectrum = np.fft.rfft((frames - frames.mean(axis=3, keepdims=True)) * taper)[..., 1:]
        power = np.square(np.abs(spectrum)) / (context.rate * (taper @ taper))
        power[..., : (length - 1) // 2] *= 2
        pooled = np.add.reduceat(power, np.arange(bands) * power.shape[3] // bands, axis=3)
        return pooled.transpose(0, 2, 3, 1).reshape(len(windows), -1)

    return extract


def wavelet(context: Context) -> Extractor:
    """ZC, WAMP and MAV of the db7 level-2 detail, and MYOP of the db8 level-1 detail."""
    import pywt

    def detail(windows: Windows, name: str, level: int) -> Windows:
        approximation, lengths = windows, []
        for _ in range(level):
            lengths.append(approximation.shape[1])
            approximation, coefficients = pywt.dwt(approximation, name, axis=1)
        signal = pywt.idwt(None, coefficients, name, axis=1)[:, : lengths.pop()]
        while lengths:
            signal = pywt.idwt(signal, None, name, axis=1)[:, : lengths.pop()]
        return signal

    def extract(windows: Windows) -> Features:
        second, first = detail(windows, "db7", 2), detail(windows, "db8", 1)
        large = np.abs(steps(second)) >= context.noise
        parts = (
            zero_crossings(second, large),
            count(large),
            mean_absolute_value(second),
            count(np.abs(first) >= context.noise) / windows.shape[1],
        )
        return np.concatenate(parts, axis=1)

    return extract


def cepstrum(context: Context) -> Extractor:
    """Four cepstral coefficients, from a fourth-order autoregressive model (Yule-Walker)."""
    order = CEPSTRUM_ORDER
    toeplitz = np.abs(np.arange(order)[:, None] - np.arange(order))

    def extract(windows: Windows) -> Features:
        signal, length = centred(windows).astype(np.float64), windows.shape[1]
        lags = [total(signal[:, lag:] * signal[:, : length - lag]) for lag in range(order + 1)]
        correlation = np.stack(lags, axis=2) / (lags[0][..., None] + TINY)
        matrix = correlation[..., toeplitz] + 1e-9 * np.eye(order)
        model = np.linalg.solve(matrix, correlation[..., 1:, None])[..., 0]
        found: list[Floats] = []
        for p in range(1, order + 1):
            earlier = sum((1 - k / p) * model[..., k - 1] * found[p - k - 1] for k in range(1, p))
            found.append(model[..., p - 1] + earlier)
        return np.concatenate(found, axis=1)

    return extract
