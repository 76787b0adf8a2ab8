"""Each feature against its equation, written out plainly, or against numbers worked on paper."""

import itertools
import math

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, signal

from emg_core.signal.features import FEATURES, feature_extractor
from emg_core.signal.features.context import Context

RING = Context(200.0, 8, wraps=True, noise=0.5, level=4.0)
GRID = Context(2048.0, 8, 8, noise=0.5)


def noise(samples, channels, seed=0):
    random = np.random.default_rng(seed)
    gains = random.uniform(1, 9, channels)
    return (random.standard_normal((samples, channels)) * gains).astype(np.float32)


def feature(name, window, context=RING):
    return feature_extractor(name.split("+"), context)(np.asarray(window, np.float32)[None])[0]


def hudgins(x, threshold):
    steps = list(itertools.pairwise(x))
    turns = zip(x, x[1:], x[2:], strict=False)
    return (
        sum(abs(value) for value in x) / len(x),
        sum(a * b < 0 and abs(a - b) >= threshold for a, b in steps),
        sum(
            (b - a) * (b - c) > 0 and max(abs(b - a), abs(b - c)) >= threshold for a, b, c in turns
        ),
        sum(abs(b - a) for a, b in steps),
    )


def test_hudgins_features_of_a_signal_worked_on_paper():
    # Steps: -5, +2.2, -0.1, +0.2 and +3.7. The two small ones make no turn between them.
    window = np.array([[3], [-2], [0.2], [0.1], [0.3], [4]])
    one = Context(200.0, 1, noise=0.5)
    assert_allclose(feature("hudgins", window, one), [9.6 / 6, 2, 2, 11.2], rtol=1e-6)
    assert_allclose(feature("mav+zc+ssc+wl", window, one), [9.6 / 6, 2, 2, 11.2], rtol=1e-6)
    assert_allclose(feature("rms", window, one), [math.sqrt(29.14 / 6)], rtol=1e-6)


def test_donovans_features_follow_their_equations_round_the_ring():
    x = noise(40, 8).astype(float).T + 1
    mav = [sum(abs(channel)) / 40 for channel in x]
    mmav = sum(mav) / 8
    z = [(channel - channel.mean()) / channel.std() for channel in x]
    pairs = [(i, (i + 1) % 8) for i in range(8)]
    madr = [sum(abs(x[i] - x[j])) / 40 for i, j in pairs]
    expected = {
        "mmav": [mmav],
        "smav": [each / mmav for each in mav],
        "cc": [np.corrcoef(x[i], x[j])[0, 1] for i, j in pairs],
        "madn": [sum(abs(z[i] - z[j])) / 40 for i, j in pairs],
        "madr": madr,
        "smadr": [each / mmav for each in madr],
    }
    for name, values in expected.items():
        assert_allclose(feature(name, x.T), values, rtol=1e-4, atol=1e-6, err_msg=name)
    assert feature("smav", x.T).sum() == pytest.approx(8)


def nougarou_signals(window):
    """Equations 1 to 3: three lists of 6 × 6 signals."""
    e = window.astype(float).T.reshape(8, 8, -1)
    inner = list(itertools.product(range(1, 7), repeat=2))

    def inverse_binomial(i, j):
        sides = e[i - 1, j] + e[i + 1, j] + e[i, j - 1] + e[i, j + 1]
        corners = e[i - 1, j - 1] + e[i - 1, j + 1] + e[i + 1, j - 1] + e[i + 1, j + 1]
        return 12 * e[i, j] - 2 * sides - corners

    return (
        [e[i, j] for i, j in inner],
        [e[i, j] - e[i + 1, j] for i, j in inner],
        [inverse_binomial(i, j) for i, j in inner],
    )


def nougarou_spatial(window):
    """Equations 4 to 8."""
    found = []
    for signals in nougarou_signals(window):
        places = itertools.product(range(1, 7), repeat=2)
        a = {at: math.sqrt(np.mean(each**2)) for at, each in zip(places, signals, strict=True)}
        tiles = [
            [(u + 2 * down, v + 2 * across) for u in (1, 2) for v in (1, 2)]
            for down, across in itertools.product(range(3), repeat=2)
        ]
        for axis in (0, 1):
            found += [sum(p[axis] * a[p] for p in tile) / sum(a[p] for p in tile) for tile in tiles]
        found += [100 * np.mean([a[p] for p in tile]) / np.mean([*a.values()]) for tile in tiles]
    return found


@pytest.mark.parametrize(
    ("name", "frames", "count"), [("sp1", 1, 81), ("sp2", 2, 162), ("sp3", 3, 243)]
)
def test_nougarous_spatial_features_have_the_newest_map_first(name, frames, count):
    maps = [noise(256, 64, seed) for seed in range(frames)]
    found = feature(name, np.concatenate(maps), GRID)
    assert len(found) == count
    assert_allclose(found, np.ravel([nougarou_spatial(each) for each in maps[::-1]]), rtol=1e-4)


@pytest.mark.parametrize(("name", "filters", "count"), [("td1", [1], 144), ("td2", [0, 1, 2], 432)])
def test_nougarous_time_domain_features(name, filters, count):
    window = noise(64, 64).round()
    signals = [each for index in filters for each in nougarou_signals(window)[index]]
    found = feature(name, window, GRID)
    assert len(found) == count
    assert_allclose(found, np.transpose([hudgins(x, 0.5) for x in signals]).ravel(), rtol=1e-5)


def test_on_a_cylinder_turning_the_array_only_moves_the_influences_along():
    cylinder, window = Context(1000.0, 16, 4, wraps=True), noise(125, 64)
    before, after = (
        feature("sp1", each, cylinder).reshape(3, 3, 8, 2)[:, 2]
        for each in (window, np.roll(window, 2 * 4, axis=1))
    )
    assert_allclose(after, np.roll(before, 1, axis=1), rtol=1e-4)


def test_the_spectrogram_is_scipys_without_its_first_row():
    window = noise(57, 8)
    *_, power = signal.spectrogram(window.T.astype(float), 200, "hamming", 30, 21)
    assert power[:, 1:].shape == (8, 15, 4)
    assert_allclose(feature("spectrogram", window), power[:, 1:].ravel(), rtol=1e-3, atol=1e-7)


def test_rivelas_wavelet_features():
    window = noise(500, 2)

    def detail(x, name, level):
        parts = pywt.wavedec(x.astype(float), name, level=level)
        return pywt.waverec([part * (at == 1) for at, part in enumerate(parts)], name)[:500]

    expected = []
    for x in window.T:
        second, first = detail(x, "db7", 2), detail(x, "db8", 1)
        mav, crossings, *_ = hudgins(second, 0.5)
        expected.append(
            [crossings, sum(abs(np.diff(second)) >= 0.5), mav, np.mean(abs(first) >= 0.5)]
        )
    found = feature("wavelet", window, Context(1000.0, 2, noise=0.5))
    assert_allclose(found, np.transpose(expected).ravel(), rtol=1e-4)


def test_the_cepstrum_is_that_of_the_fitted_models_spectrum():
    x = signal.lfilter([1], [1, -0.6, 0.3], noise(500, 1)[:, 0].astype(float))
    lags = np.correlate(x - x.mean(), x - x.mean(), "full")[499:504]
    model = linalg.solve_toeplitz(lags[:4], lags[1:])
    expected = np.fft.ifft(-np.log(np.fft.fft([1, *-model], 4096))).real[1:5]
    assert_allclose(feature("cepstrum", x[:, None]), expected, atol=1e-5)


def plain_entropy(x):
    def matches_per_template(length):
        templates = np.lib.stride_tricks.sliding_window_view(x, length)
        near = abs(templates[:-1, None] - templates).max(axis=2) <= 0.2 * x.std()
        return near.sum(axis=1).mean() - 1

    short, long = matches_per_template(2), matches_per_template(3)
    return math.log(short / long if long else len(x) * (len(x) - 3))


@given(st.integers(8, 260), st.integers(0, 99), st.booleans())
def test_sample_entropy_equals_plain_counting(length, seed, whole_numbers):
    window = noise(length, 3, seed).round(0 if whole_numbers else 6)
    expected = [plain_entropy(x.astype(float)) for x in window.T]
    assert_allclose(feature("sampen", window), expected, atol=1e-9)


def test_sample_entropy_needs_no_bit_counting_from_numpy_2(monkeypatch):
    window = noise(130, 2)
    monkeypatch.delattr(np, "bitwise_count", raising=False)
    assert_allclose(feature("sampen", window), [plain_entropy(x.astype(float)) for x in window.T])


@pytest.mark.parametrize(("rate", "lag"), [(200.0, 1), (1000.0, 2), (2048.0, 4)])
def test_the_log_covariance_of_both_bands(rate, lag):
    window = noise(52, 8)
    x = window.astype(float) - window.mean(axis=0)
    expected = [
        linalg.logm(band.T @ band / len(band) + 0.5 * 0.5**2 * np.eye(8))[np.triu_indices(8)]
        for band in (x[lag:] + x[:-lag], x[lag:] - x[:-lag])
    ]
    found = feature("logcov", window, Context(rate, 8, noise=0.5))
    assert_allclose(found, np.ravel(expected), atol=1e-5)


def test_a_ring_halves_the_covariance_of_electrodes_that_are_not_neighbours():
    window, ring = noise(52, 5), Context(200.0, 5, wraps=True, noise=0.5)
    upper_triangle = [[1, 1, 0.5, 0.5, 1], [1, 1, 0.5, 0.5], [1, 1, 0.5], [1, 1], [1]]
    expected = feature("logcov", window, ring) * np.concatenate(upper_triangle * 2)
    assert_allclose(feature("ringcov", window, ring), expected)


@pytest.mark.parametrize("context", [Context(200.0, 8), Context(200.0, 4, 2, wraps=True)])
def test_other_layouts_keep_the_whole_covariance(context):
    window = noise(52, 8)
    assert_allclose(feature("ringcov", window, context), feature("logcov", window, context))


def test_the_default_amplitudes():
    window = np.array([[3], [-1], [3], [-1]])
    one = Context(200.0, 1, noise=1.0, level=8.0)
    assert_allclose(feature("logamp+rootmav", window, one), [math.log(2.3), math.log(4.3), 1], 1e-6)


def test_the_log_maps():
    window = noise(256, 64)
    norms = (1, math.sqrt(2), math.sqrt(144 + 16 + 4))
    expected = [
        math.log(each.std() + 0.3 * 0.5 * norm)
        for signals, norm in zip(nougarou_signals(window), norms, strict=True)
        for each in signals
    ]
    assert_allclose(feature("logmaps", window, GRID), expected, rtol=1e-4)


@pytest.mark.parametrize("name", FEATURES)
def test_every_feature_is_finite_on_silence_and_the_same_alone_as_in_a_batch(name):
    extract = FEATURES[name](Context(1000.0, 4, 3, noise=0.5))
    windows = np.array([noise(120, 12), np.zeros((120, 12), np.float32), noise(120, 12, 1) * 1e9])
    together = extract(windows)
    assert np.isfinite(together).all()
    for window, expected in zip(windows, together, strict=True):
        assert_allclose(extract(window[None])[0], expected, rtol=1e-3, atol=1e-4)
