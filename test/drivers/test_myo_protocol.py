"""The Myo's and the dongle's bytes, against vectors worked out from the makers' definitions."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.recording import ImuSample
from emg_drivers.emulators.band import encode_imu
from emg_drivers.myo import bgapi, protocol
from emg_drivers.myo.bgapi import Packet
from support.sensors import Received, pieces, source_for

hexes = bytes.fromhex
EMG = hexes("00 01 FF 7F 80 02 FE 10 05 05 05 05 FB FB FB FB")
IMU = hexes("41 2D 00 00 00 00 41 2D 00 00 00 00 00 08 10 00 E0 FF 00 00")
ADVERTISEMENT = hexes(
    "09 08 4D 79 6F 00 00 00 00 00 02 01 06 11 06 42 48 12 4A 7F 2C 48 47 B9 DE 04 A9 01 00 06 D5"
)
SCAN_RESULT = hexes("80 2A 06 00 C7 00 01 00 00 00 00 C0 00 FF 1F") + ADVERTISEMENT
EMG_EVENT = hexes("80 15 04 05 00 2B 00 01 10") + EMG
IMU_EVENT = hexes("80 19 04 05 00 1C 00 01 14") + IMU
WRITTEN = hexes("00 03 04 05 00 00 00 80 05 04 01 00 00 00 19 00")
ADDRESS = "C0:00:00:00:00:01"


def test_emg_is_signed_and_the_earlier_sample_comes_first():
    assert protocol.decode_emg(EMG).tolist() == [
        [0, 1, -1, 127, -128, 2, -2, 16],
        [5, 5, 5, 5, -5, -5, -5, -5],
    ]


def test_the_imu_is_given_in_the_order_and_units_of_ros():
    sample = protocol.decode_imu(IMU, 0.0)
    assert sample.orientation == pytest.approx((0, 0, math.sqrt(0.5), math.sqrt(0.5)))
    assert sample.acceleration == pytest.approx((0, 0, 9.80665))
    assert sample.angular_velocity == pytest.approx((math.radians(1), math.radians(-2), 0))


def test_the_quaternion_moves_w_from_first_to_last():
    packet = hexes("00 10 00 20 00 30 00 16") + bytes(12)
    x, y, z, w = protocol.decode_imu(packet, 0.0).orientation
    assert (x / w, y / w, z / w) == pytest.approx((2, 3, 1.375))


def test_a_quaternion_that_is_no_rotation_is_not_made_into_one():
    assert protocol.decode_imu(hexes("00 10") + bytes(18), 0.0).orientation == (0, 0, 0, 0.25)


def test_the_emulator_encodes_the_same_imu_vector():
    half, turning = math.sqrt(0.5), (math.radians(1), math.radians(-2), 0)
    assert encode_imu(ImuSample(0, (0, 0, half, half), turning, (0, 0, 9.80665))) == IMU


def test_commands():
    assert protocol.set_mode(protocol.EMG_FILTERED, imu=True) == hexes("01 03 02 01 00")
    assert protocol.set_mode(protocol.EMG_UNFILTERED, imu=True) == hexes("01 03 03 01 00")
    assert protocol.vibrate(protocol.LONG) == hexes("03 01 03")
    assert hexes("09 01 01") in protocol.PREPARE
    assert list(protocol.STOP) == [hexes("01 03 00 00 00"), hexes("09 01 00")]


def test_characteristics():
    used = [protocol.INFO, protocol.FIRMWARE, protocol.COMMAND, protocol.IMU, *protocol.EMG]
    shorts = ["0101", "0201", "0401", "0402", "0105", "0205", "0305", "0405"]
    assert [each.uuid for each in used] == [
        f"d506{short}-a904-deb9-4748-2c7f4a124842" for short in shorts
    ]
    assert [each.handle for each in used] == [0x15, 0x17, 0x19, 0x1C, 0x2B, 0x2E, 0x31, 0x34]
    assert protocol.BATTERY == ("00002a19-0000-1000-8000-00805f9b34fb", 0x11)


def test_firmware():
    assert protocol.decode_firmware(hexes("01 00 05 00 B2 07 02 00")) == (1, 5, 1970)


def test_a_band_is_known_by_its_service_and_not_by_its_name():
    assert protocol.read_advertisement(ADVERTISEMENT) == (True, "Myo")
    assert protocol.read_advertisement(ADVERTISEMENT.replace(b"Myo", b"Lab")) == (True, "Lab")
    assert protocol.read_advertisement(ADVERTISEMENT[:13]) == (False, "Myo")


@pytest.mark.parametrize("typed", ["c0:00:00:00:00:01", " C0-00-00-00-00-01", "c00000000001"])
def test_an_address_may_be_typed_in_any_usual_way(typed):
    assert protocol.normal_address(typed) == ADDRESS


@pytest.mark.parametrize(
    ("packet", "vector"),
    [
        (Packet(bgapi.END_PROCEDURE), "00 00 06 04"),
        (Packet(bgapi.DISCONNECT, b"\x02"), "00 01 03 00 02"),
        (Packet(bgapi.SCAN, b"\x01"), "00 01 06 02 01"),
        (Packet(bgapi.HELLO), "00 00 00 01"),
        (Packet(bgapi.CONFIRM, b"\x00"), "00 01 04 07 00"),
        (bgapi.connect(ADDRESS), "00 0F 06 03 01 00 00 00 00 C0 00 06 00 06 00 40 00 00 00"),
        (bgapi.read(0, 0x17), "00 03 04 04 00 17 00"),
        (bgapi.write(0, 0x2C, b"\x01\x00"), "00 06 04 05 00 2C 00 02 01 00"),
        (bgapi.write(0, 0x19, hexes("0103020100")), "00 09 04 05 00 19 00 05 01 03 02 01 00"),
    ],
)
def test_dongle_commands(packet, vector):
    assert packet.encode() == hexes(vector)


def test_dongle_events():
    scan, response, done, emg, imu = bgapi.Parser().feed(
        SCAN_RESULT + WRITTEN + EMG_EVENT + IMU_EVENT
    )
    assert bgapi.decode_scan_result(scan.payload) == (ADDRESS, "Myo", -57)
    assert (response.kind, done.kind) == (bgapi.WRITE, bgapi.PROCEDURE_DONE)
    assert bgapi.decode_value(emg.payload) == (0, 0x2B, bgapi.VALUE_NOTIFIED, EMG)
    assert bgapi.decode_value(imu.payload) == (0, 0x1C, bgapi.VALUE_NOTIFIED, IMU)


def parsed(parts):
    parser = bgapi.Parser()
    return [packet for part in parts for packet in parser.feed(part)]


@given(pieces(SCAN_RESULT + WRITTEN + EMG_EVENT + IMU_EVENT))
def test_packets_do_not_depend_on_how_the_bytes_arrive(parts):
    assert b"".join(packet.encode() for packet in parsed(parts)) == b"".join(parts)


headers = st.sampled_from([b"\x80\x15\x04\x05", b"\x80\x0b\x06\x00", b"\x80\x05\x04\x05", b"\x80"])


@given(st.lists(st.binary(max_size=40) | headers, max_size=30))
def test_after_any_bytes_the_dongle_parser_finds_the_packets_again(junk):
    packets = parsed([*junk, EMG_EVENT * 8])
    assert [packet.encode() for packet in packets[-3:]] == [EMG_EVENT] * 3
    for kind, payload in packets:
        if kind == bgapi.VALUE:
            assert len(bgapi.decode_value(payload).data) == payload[4]
        elif kind == bgapi.SCAN_RESULT:
            assert bgapi.decode_scan_result(payload) is None


@given(st.binary(max_size=31))
def test_no_other_advertisement_is_taken_for_a_band(data):
    assert not protocol.read_advertisement(data)[0]


handles = st.sampled_from([0x11, 0x1C, 0x23, 0x27, 0x2B, 0x2E, 0x31, 0x34]) | st.integers(0, 0xFFFF)
values = st.one_of(*(st.binary(min_size=n, max_size=n) for n in (16, 20)), st.binary(max_size=24))


@given(st.lists(st.tuples(handles, values), max_size=60))
def test_of_any_notifications_exactly_the_emg_packets_become_samples(notifications):
    source, received = source_for({"source": "myo-dongle"}), Received()
    source.begin()
    for number, (handle, value) in enumerate(notifications):
        source.on_value(received, handle, value, number / 100)
    sent = [v for h, v in notifications if h in (0x2B, 0x2E, 0x31, 0x34) and len(v) == 16]
    assert [block.samples.astype("i1").tobytes() for block in received.blocks] == sent
    assert all(math.isfinite(sample.time) for sample in received.imu)
