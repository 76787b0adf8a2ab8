import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import lfilter

from emg_core.errors import UserError
from emg_core.recording import ENVELOPE, RAW, ArrayRecording
from emg_core.recordings import ReadOptions, open_recording
from emg_core.signal.envelope import kind_of, notice_kind
from emg_core.signal.signal_quality import assess, find_defects
from support.bags import samples_of

RATE = 500
TIME = np.arange(12 * RATE)[:, None] / RATE
# Two muscles take turns, with rest between.
EFFORT = 1 + 15 * (TIME // 2 % 4 == [1, 3])
EMG = np.random.default_rng(0).normal(size=EFFORT.shape) * EFFORT
SMOOTHED = lfilter([0.03], [1, -0.97], np.abs(EMG), axis=0)
ADC_NOISE = np.random.default_rng(1).normal(size=EMG.shape)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e4])
@pytest.mark.parametrize(
    ("signal", "kind"),
    [
        (SMOOTHED, ENVELOPE),
        (np.abs(EMG), ENVELOPE),
        (np.rint(40 * SMOOTHED + 100 + 2 * ADC_NOISE), ENVELOPE),
        (SMOOTHED.clip(1.5, 9) - 1.5, ENVELOPE),
        (SMOOTHED - 1 + 0.2 * np.sin(100 * np.pi * TIME), ENVELOPE),
        (SMOOTHED * [1, 0], ENVELOPE),
        (EMG, RAW),
        (np.rint(4 * EMG + 128).clip(0, 255), RAW),
        (EMG - EMG.min(), RAW),
        (EMG + 5000 + 40 * TIME, RAW),
        (EMG + 100 + 30 * np.sin(2 * TIME), RAW),
        (0 * EMG, RAW),
    ],
)
def test_the_kind_is_noticed_from_two_channels_in_any_unit(signal, kind, unit):
    samples = np.float32(signal * unit)
    assert notice_kind(samples, RATE) == kind
    samples[::997] = np.nan
    assert notice_kind(samples, RATE) == kind


def test_files_of_one_steady_gesture_each_show_an_envelope_together():
    steady = [ArrayRecording(level + ADC_NOISE[:1500], RATE) for level in (30, 400, 250)]
    assert (kind_of(steady[:1]), kind_of(steady)) == (RAW, ENVELOPE)


def test_the_option_overrules_and_survives_picking_and_joining(tmp_path):
    for name in "ab":
        np.save(tmp_path / name, SMOOTHED)
    noticed = open_recording(tmp_path, ReadOptions(rate=RATE))
    told = open_recording(tmp_path, ReadOptions(rate=RATE, kind=RAW, channels=[2]))
    assert (kind_of([noticed]), kind_of([noticed, told])) == (ENVELOPE, RAW)
    with pytest.raises(UserError, match="array holds an envelope"):
        kind_of([told, ArrayRecording(EMG, RATE, kind=ENVELOPE)])


@pytest.mark.parametrize(
    ("name", "files", "kind"),
    [
        ("unibo-inail", "*.mat", ENVELOPE),
        ("flexemg", "*/*-*.mat", RAW),
        ("contraction-intensity", "*/*.csv", RAW),
        ("myo-armband", "Pre*/*/*/*.dat", RAW),
    ],
)
def test_real_pairs_of_channels(data, name, files, kind):
    rate = {"unibo-inail": 500, "contraction-intensity": 1000}.get(name)
    for path in sorted(data(name).glob(files))[:8:4]:
        recording = open_recording(path, ReadOptions(rate=rate))
        samples = samples_of(recording)[:20_000]
        assert kind_of([recording]) == kind
        assert {notice_kind(samples[:, n : n + 2], recording.rate) for n in range(3)} == {kind}


def test_an_envelope_may_rest_on_its_floor_but_not_on_its_rail():
    samples = np.rint(np.c_[60 * SMOOTHED[800:1800], np.zeros((1000, 2))]).astype(np.float32)
    samples[:, 1] = (samples[:, 1] - 50).clip(0)
    quality = assess(samples, np.arange(1000), RATE)
    assert quality.kind == ENVELOPE
    assert not quality.flat + quality.saturated + quality.humming
    samples[:, 3] = 1023
    assert assess(samples, np.arange(1000), RATE).saturated == [4]
    assert find_defects(samples[:, 2:], 0.7, ENVELOPE).flat.all()


def test_an_envelope_has_its_mean_for_a_level_and_hums_only_if_that_matters():
    samples = np.float32(100 + np.sin(100 * np.pi * TIME) * [1, 40])
    quality = assess(samples, np.arange(len(TIME)), RATE, ENVELOPE)
    assert (quality.level, quality.humming) == (pytest.approx(100), [2])


@pytest.mark.filterwarnings("error")
@given(arrays(np.float32, st.tuples(st.integers(3, 60), st.integers(1, 3))))
def test_any_values_get_an_answer(samples):
    assert notice_kind(samples, 25) in (RAW, ENVELOPE)
    assert np.sum(find_defects(samples, 0.7, ENVELOPE), axis=0).max() <= 1
