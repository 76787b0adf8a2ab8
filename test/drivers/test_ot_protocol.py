"""The OT devices' bytes, against vectors worked out from the maker's scripts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.ot import muovi, otbiolab, quattrocento, sessantaquattro
from emg_drivers.ot.frames import PATIENCE, FrameFormat, FrameParser
from emg_drivers.settings import OtSettings
from support.sensors import emulated, pieces, reading, source_for

hexes = bytes.fromhex
SMALL = FrameFormat(rate=2000, width=5, emg=(0, 1, 2), counter=4)


def test_the_crc_is_maxims():
    assert quattrocento.crc8(b"123456789") == 0xA1
    assert quattrocento.crc8(hexes("CF 09 00" + " 00 00 14" * 12)) == 0x05


@pytest.mark.parametrize(
    ("rate", "size", "settings", "run", "vector"),
    [
        (2048, 0, {}, True, "89 14 F8"),
        (2048, 0, {}, False, "88 14 B1"),
        (512, 0, {}, False, "80 14 CB"),
        (2048, 3, {}, True, "8F 14 57"),
        (10240, 0, {"mode": "bipolar", "low_pass": 4400}, True, "99 1E 1E"),
    ],
)
def test_quattrocento_commands(rate, size, settings, run, vector):
    head, each_input, crc = vector.split()
    expected = hexes(f"{head} 00 00" + f" 00 00 {each_input}" * 12 + crc)
    assert quattrocento.command(rate, size, OtSettings(**settings), run=run) == expected


@pytest.mark.parametrize(
    ("size", "width", "grid", "counter"),
    [(0, 120, 32, 112), (1, 216, 64, 208), (2, 312, 96, 304), (3, 408, 128, 400)],
)
def test_quattrocento_frames(size, width, grid, counter):
    frame = quattrocento.frame_format(2048, size, ["MULTIPLE IN1"])
    assert (frame.width, frame.emg, frame.counter) == (width, (*range(grid, grid + 64),), counter)
    assert quattrocento.frame_format(2048, size, ["all"]).emg == (*range(width - 24),)
    assert frame.values(hexes("E8 03")) * frame.microvolts == pytest.approx([508.626])


def test_sessantaquattro_commands():
    assert sessantaquattro.command(2000, 3, OtSettings(), run=True) == hexes("58 41")
    assert sessantaquattro.command(2000, 3, OtSettings(), run=False) == hexes("58 40")
    other = OtSettings(mode="bipolar", high_resolution=True)
    assert sessantaquattro.command(500, 1, other, run=True) == hexes("09 C1")


@pytest.mark.parametrize(("plus", "width", "quaternion"), [(False, 68, None), (True, 72, 66)])
def test_sessantaquattro_frames(plus, width, quaternion):
    frame = sessantaquattro.frame_format(2000, 64, plus=plus, high_resolution=True)
    assert (frame.width, frame.counter, frame.quaternion) == (width, width - 1, quaternion)
    assert frame.values(hexes("FF FF FE 7F FF FF 80 00 00")).tolist() == [-2, 2**23 - 1, -(2**23)]
    assert frame.microvolts == pytest.approx(0.28610, abs=1e-5)


@pytest.mark.parametrize(("emg", "width"), [(32, 38), (64, 70)])
def test_muovi(emg, width):
    frame = muovi.frame_format(emg)
    assert (frame.width, frame.quaternion, frame.counter) == (width, emg, width - 1)
    assert frame.values(hexes("03 E8 FF FE")).tolist() == [1000, -2]
    assert hexes("09 08") == muovi.START + muovi.STOP


def test_otbiolab_is_big_endian_and_light_little_endian():
    frame = otbiolab.decode_config(hexes("08 00 00 40 00 00 00 40"))
    assert (frame.rate, frame.width, frame.emg) == (2048, 64, (*range(64),))
    assert frame.values(hexes("03 E8")).tolist() == [1000]
    usb2 = otbiolab.light_format(2048, 272, [])
    assert (usb2.emg, usb2.counter) == ((*range(64, 128),), None)
    assert usb2.values(hexes("E8 03")).tolist() == [1000]
    assert otbiolab.light_format(2048, 408, []).counter == 400


@given(st.binary(min_size=8, max_size=8))
def test_any_set_up_from_otbiolab_is_usable_or_refused(reply):
    try:
        frame = otbiolab.decode_config(reply)
    except LinkError:
        return
    assert frame.rate > 0
    assert 0 < len(frame.emg) <= frame.width


def frames(counters, width=5):
    rows = np.random.default_rng(0).integers(-32768, 32768, (len(counters), width))
    rows[:, -1] = counters
    return rows.astype(">i2")


def runs_of(parts, frame_format=SMALL):
    parser = FrameParser(frame_format, "Mend it")
    return [run for part in parts for run in parser.feed(part)]


@given(st.data(), st.sampled_from([0, 32750, 65520]), st.integers(0, 40000))
def test_frames_and_gaps_survive_any_split_and_any_wrap(data, first, lost):
    sent = frames([*range(first, first + 30), *range(first + 30 + lost, first + 60 + lost)])
    runs = runs_of(data.draw(pieces(sent.tobytes())))
    assert np.array_equal(np.concatenate([run.frames for run in runs]), sent)
    ends = np.cumsum([0, *(len(run.frames) for run in runs)])
    gaps = [(at, run.missing) for at, run in zip(ends, runs, strict=False) if run.missing]
    assert gaps == ([(30, lost)] if lost else [])


def test_one_frame_with_a_corrupt_counter_is_dropped_and_counted():
    runs = runs_of([frames([*range(20), 999, *range(21, 40)]).tobytes()])
    assert [(run.missing, len(run.frames)) for run in runs] == [(0, 20), (1, 19)]


@pytest.mark.parametrize("width", [3, 4, 6, 10, 72])
def test_frames_of_another_width_are_named_and_never_passed_on(width):
    with pytest.raises(LinkError, match=f"sends {width} channels, but 5 .* Mend it"):
        runs_of([frames(range(400), width).tobytes()])


def test_a_slipped_byte_stops_the_frames():
    parser, sent = FrameParser(SMALL), frames(range(400)).tobytes()
    assert len(parser.feed(sent[:200])[0].frames) == 20
    with pytest.raises(LinkError, match=r"expected|alignment"):
        parser.feed(sent[201:])


@given(st.lists(st.binary(max_size=900), max_size=12), st.sampled_from([2, 3]))
def test_any_bytes_give_counted_frames_or_an_error_and_never_pile_up(parts, sample_bytes):
    frame = FrameFormat(rate=2000, width=3, emg=(0,), counter=2, sample_bytes=sample_bytes)
    parser, waiting = FrameParser(frame), 0
    for part in parts:
        try:
            runs = parser.feed(part)
        except LinkError:
            return
        assert all((np.diff(run.frames[:, 2]) % 65536 == 1).all() for run in runs)
        waiting = 0 if runs else waiting + len(part)
        assert waiting < (PATIENCE + 1) * frame.frame_bytes


@pytest.mark.parametrize(
    ("parameters", "channels"),
    [
        ({"source": "quattrocento"}, 64),
        ({"source": "quattrocento", "ot.inputs": ["in1", "Multiple_In 2"]}, 80),
        ({"source": "quattrocento", "ot.inputs": ["all"]}, 384),
        ({"source": "quattrocento", "ot.first_channel": 9, "ot.channels": 8}, 8),
        ({"source": "sessantaquattro", "ot.mode": "bipolar"}, 32),
        ({"source": "muovi"}, 32),
        ({"source": "otbiolab-light", "ot.stream_channels": 80}, 64),
        ({"source": "otbiolab"}, None),
    ],
)
def test_the_channels_are_known_before_connecting(parameters, channels):
    assert source_for({"host": "127.0.0.1"} | parameters).info.channels == channels


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "quattrocento", "host": ""}, "needs --host"),
        ({"source": "otbiolab", "host": ""}, "needs --host"),
        ({"source": "otbiolab-light", "host": ""}, "needs --host"),
        ({"source": "quattrocento", "rate": 2000}, "cannot be 2000.* 512, 2048, 5120, 10240"),
        ({"source": "sessantaquattro", "rate": 2048}, "cannot be 2048.* 500, 1000, 2000, 4000"),
        ({"source": "quattrocento", "ot.high_pass": 20}, "ot.high_pass cannot be 20"),
        ({"source": "quattrocento", "ot.inputs": ["IN9"]}, "unknown input 'IN9'"),
        ({"source": "muovi", "ot.channels": 33}, "gives 32 EMG channels"),
        ({"source": "muovi", "ot.mode": "bipolar"}, "ot.mode cannot be bipolar"),
        ({"source": "sessantaquattro", "ot.imu": True}, "has no IMU"),
        ({"source": "otbiolab-light", "ot.stream_channels": 64}, "cannot be 64"),
        ({"source": "quatrocento"}, "Did you mean 'quattrocento'"),
    ],
)
def test_a_setting_that_the_device_lacks_is_refused(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for({"host": "127.0.0.1"} | parameters)


@pytest.mark.parametrize(("rate", "each_input"), [(512, 0x10), (2048, 0x14), (10240, 0x14)])
def test_the_quattrocentos_low_pass_is_below_half_its_rate_by_default(rate, each_input):
    with emulated("quattrocento") as emulator, reading(emulator.parameters | {"rate": rate}) as got:
        got.wait_for_samples(2)
    assert {command[5] for command in emulator.commands} == {each_input}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"rate": 512, "ot.low_pass": 500}, "half of 512 Hz, ot.low_pass cannot be 500.*: 130."),
        ({"rate": 5120, "ot.low_pass": 4400}, "130, 500, 900."),
        ({"rate": 512, "ot.high_pass": 200}, "below the low-pass corner of 130 Hz"),
    ],
)
def test_a_quattrocento_filter_that_would_spoil_the_signal_is_refused(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for({"source": "quattrocento", "host": "127.0.0.1"} | parameters)
