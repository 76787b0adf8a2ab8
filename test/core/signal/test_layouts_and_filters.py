import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from emg_core.layout import MISSING, parse_layout
from emg_core.signal.filters import StreamFilter, design_filters, detect_mains
from emg_core.signal.montage import Montage


def numbers(text):
    return [[cell + 1 for cell in row] for row in parse_layout(text).table()]


def test_turning_and_mirroring():
    assert numbers("grid:2x3") == [[1, 2, 3], [4, 5, 6]]
    assert numbers("grid:2x3+rotate90") == [[4, 1], [5, 2], [6, 3]]
    assert numbers("Grid: 2×3 + rotate180") == [[6, 5, 4], [3, 2, 1]]
    assert numbers("grid:2x3+rotate90+mirror") == [[1, 4], [2, 5], [3, 6]]
    assert numbers("ring:3+mirror") == [[3], [2], [1]]


@pytest.mark.parametrize("name", shipped_names("grid"))
def test_a_shipped_grid_has_each_of_64_channels_once_and_needs_no_file_later(name):
    layout = parse_layout(name, 64)
    assert sorted(cell for cell in layout.cells if cell != MISSING) == list(range(64))
    assert parse_layout(str(layout)) == layout


def test_the_two_8x8_maps_are_a_quarter_turn_apart():
    assert numbers("gr10mm0808")[0] == [8, 16, 24, 32, 40, 48, 56, 64]
    assert parse_layout("gr10mm0808+rotate270") == parse_layout("elsch064nm3")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("grid:8", "cannot read"),
        ("ring:0", "1 to 1024 electrodes"),
        ("grid:999x999", "1 to 1024 electrodes"),
        ("ring:9", "has 9 channels, but the signal has 8"),
        ("ring:8+rotate90", "needs a grid"),
        ("rign", "unknown layout 'rign'"),
    ],
)
def test_a_bad_layout_is_refused(text, problem):
    with pytest.raises(UserError, match=problem):
        parse_layout(text, 8)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("rows: [[1, 2], [3]]", "row 2 has 1 places"),
        ("rows: [[1, 2], [2, 3]]", "channel 2 is in two places"),
        ("rows: [[1, a]]", "row 1: expected a channel"),
        ("row: [[1]]", "Did you mean 'rows'"),
        ("kind: ring\nrows: [[1]]", "expected grid or cylinder"),
    ],
)
def test_a_bad_grid_map_is_refused(tmp_path, content, problem):
    (tmp_path / "map.yaml").write_text(content)
    with pytest.raises(UserError, match=problem):
        parse_layout(str(tmp_path / "map.yaml"))


@given(st.text("ringdcylefx:@,+0123456789 ", max_size=16))
def test_any_text_is_a_layout_or_a_refusal(text):
    try:
        layout = parse_layout(text)
    except UserError:
        return
    assert len(layout.cells) == layout.rows * layout.columns


def test_a_dead_electrode_takes_the_mean_of_its_nearest_neighbours():
    values = np.arange(1.0, 10.0) ** 2
    assert Montage(parse_layout("grid:3x3"), [4])(values)[4] == (4 + 16 + 36 + 64) / 4
    assert Montage(parse_layout("ring:9"), [0])(values)[0] == (4 + 81) / 2
    assert Montage(parse_layout("free", 9), [0])(values).tolist() == values[1:].tolist()


@pytest.mark.parametrize("mains", [50, 60])
def test_nougarous_filter_passes_its_band_and_removes_the_mains(mains):
    sections = design_filters(2048, (30, 450), mains)

    def gains(*frequencies):
        return abs(signal.sosfreqz(sections, np.array(frequencies, float), fs=2048)[1])

    assert gains(*range(mains, 451, mains)).max() < 1e-6
    assert gains(85, 135, 225).min() > 0.97
    assert gains(30)[0] == pytest.approx(0.707, abs=0.01)
    assert gains(5, 900).max() < 0.003


@pytest.mark.parametrize("mains", [50, 60])
def test_the_mains_frequency_is_measured(mains):
    hum = np.sin(2 * np.pi * mains * np.arange(3000) / 1000)[:, None]
    samples = np.random.default_rng(0).normal(500, 3, (3000, 4)) + hum
    assert detect_mains(samples.astype(np.float32), 1000) == mains


def test_an_electrodes_offset_does_not_ring():
    stream = StreamFilter(design_filters(1000, (20, 450), 50))
    assert abs(stream(np.full((200, 2), 30_000, np.float32))).max() < 1e-9


@given(st.sampled_from([500, 2048, 20_000]), st.lists(st.integers(0, 700), max_size=8))
def test_the_filter_equals_scipys_and_no_cut_changes_a_bit(rate, cuts):
    sections = design_filters(rate, (20, 450), 50)
    samples = np.random.default_rng(0).normal(50, 10, (700, 5)).astype(np.float32)
    whole, stream = StreamFilter(sections)(samples), StreamFilter(sections)
    expected = signal.sosfilt(sections, samples.astype(float) - samples[0], axis=0)
    np.testing.assert_allclose(whole, expected, atol=1e-5)
    pieces = [stream(block) for block in np.split(samples, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), whole)
