import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from emg_core.recordings import open_recording
from emg_core.signal.signal_quality import assess, find_defects
from support.bags import noise, samples_of

INDICES = np.arange(4000)


def test_each_defect_is_found_on_its_channel():
    samples = noise(4000, 8)
    samples[:, 0] = 3000
    samples[:, 1] *= 1e-3
    samples[:, 2] = np.clip(samples[:, 2], -60, 60)
    samples[::10, 3] = np.nan
    samples[:, 4] += 200 * np.sin(2 * np.pi * 60 * INDICES / 2000)
    samples[7, 5] = np.inf
    quality = assess(samples, INDICES, 2000)
    assert (quality.flat, quality.saturated, quality.not_finite) == ([1, 2], [3], [4])
    assert (quality.humming, quality.mains_frequency) == ([5], 60)


@pytest.mark.parametrize(("rate", "mains"), [(200, 50), (200, 60), (2048, 50)])
def test_hum_is_measured_across_gaps(rate, mains):
    hum = 100 * np.sqrt(2) * np.sin(2 * np.pi * mains * INDICES / rate + 1)
    kept = INDICES % 200 >= 3
    quality = assess((noise(4000) + hum[:, None])[kept].astype(np.float32), INDICES[kept], rate)
    assert quality.mains_frequency == mains
    assert quality.mains_level == pytest.approx(100, rel=0.05)


def test_good_channels_do_not_look_flat_beside_saturated_ones():
    samples = noise(1000)
    samples[:, :3] = 32767 * np.sign(samples[:, :3])
    defects = find_defects(samples, 0.7)
    assert (defects.saturated.tolist(), defects.flat.any()) == ([True, True, True, False], False)


def test_no_real_relaxed_myo_is_found_defective(data):
    files = sorted(data("myo-armband").glob("PreTrainingDataset/*/training0/classe_0.dat"))
    assert len(files) > 10
    for file in files:
        quality = assess(samples_of(open_recording(file))[:400], INDICES[:400], 200)
        assert not quality.flat + quality.saturated + quality.not_finite, file


@pytest.mark.filterwarnings("error")
@given(arrays(np.float32, st.tuples(st.integers(3, 60), st.integers(1, 3))))
def test_any_values_get_a_finite_report_and_one_defect_at_most(samples):
    quality = assess(samples, INDICES[: len(samples)], 200)
    assert np.isfinite([quality.level, quality.mains_level]).all()
    named = quality.flat + quality.saturated + quality.not_finite + quality.humming
    assert len(named) == len(set(named))
