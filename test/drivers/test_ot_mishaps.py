"""The OT drivers, unchanged, against emulators that do what real devices and networks have done."""

import socket

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_core.recording import ArrayRecording, ImuSample
from support.sensors import counts_of, emulated, noise, reading, source_for
from support.waiting import wait_until

SIGNAL = noise(64, 20000)
QUATTROCENTO = [
    bytes.fromhex(f"{head} 00 00" + " 00 00 14" * 12 + crc)
    for head, crc in (("88", "B1"), ("89", "F8"), ("88", "B1"))
]
# All that each device is to hear, from connection to exit. A wireless one hangs up on any command
# that does not run it, so none may come before the one that does.
COMMANDS = {
    "quattrocento": QUATTROCENTO,
    "sessantaquattro": [b"\x58\x41", b"\x58\x40"],
    "sessantaquattro+": [b"\x58\x41", b"\x58\x40"],
    "muovi": [b"\x09", b"\x08"],
    "muovi+": [b"\x09", b"\x08"],
    "otbiolab": [b"config", b"start", b"stop"],
    "otbiolab-light": [b"startTX", b"stopTX"],
}


def assert_whole(received, columns=slice(None)):
    counts = counts_of(received.source.settings.source, received.samples, received.blocks[0].unit)
    assert np.array_equal(counts, SIGNAL.samples[: len(counts), columns][:, : counts.shape[1]])
    assert np.array_equal(received.indices, np.arange(received.count))


@pytest.mark.parametrize("device", COMMANDS)
def test_split_frames_a_greeting_and_a_wrapping_counter_change_no_sample(device):
    with emulated(device, SIGNAL, {"split": True, "counter": 65400}) as emulator:
        with reading(emulator.parameters) as received:
            received.wait_for_samples(400)
        wait_until(lambda: list(emulator.commands)[-len(COMMANDS[device]) :] == COMMANDS[device])
        wait_until(lambda: not emulator.streaming)
    assert_whole(received)
    assert all(block.simulated for block in received.blocks)
    assert max(len(block.samples) for block in received.blocks) <= 72


def test_a_quattrocento_left_running_is_stopped_first():
    with (
        emulated("quattrocento", SIGNAL, {"left_running": True}) as emulator,
        reading(emulator.parameters) as received,
    ):
        received.wait_for_samples(100)
    assert_whole(received)


@pytest.mark.parametrize(
    ("device", "parameters", "columns"),
    [
        ("sessantaquattro", {"ot.high_resolution": True, "rate": 4000}, slice(64)),
        ("sessantaquattro+", {"ot.mode": "bipolar", "ot.channels": 8}, slice(8)),
        ("quattrocento", {"ot.inputs": ["MULTIPLE IN3"], "rate": 10240}, slice(64)),
        ("quattrocento", {"ot.first_channel": 9, "ot.channels": 16}, slice(8, 24)),
    ],
)
def test_other_settings(device, parameters, columns):
    with (
        emulated(device, SIGNAL) as emulator,
        reading(emulator.parameters | parameters) as received,
    ):
        received.wait_for_samples(100)
    assert received.samples.shape[1] == columns.stop - (columns.start or 0)
    assert_whole(received, columns)


def test_an_emg_usb2_behind_light_gives_counts_or_the_scale_that_is_set():
    with emulated("otbiolab-light", SIGNAL, channels=272) as emulator:
        assert source_for(emulator.parameters).info.unit == "count"
        with reading(emulator.parameters | {"ot.microvolts_per_count": 2.5}) as received:
            received.wait_for_samples(100)
    assert received.blocks[0].unit == "uV"
    assert np.array_equal(received.samples, 2.5 * SIGNAL.samples[: received.count])


@pytest.mark.parametrize("device", ["quattrocento", "muovi"])
def test_lost_frames_show_exactly_in_the_index(device):
    with (
        emulated(device, SIGNAL, {"loss": 0.2, "counter": 65400}) as emulator,
        reading(emulator.parameters) as received,
    ):
        received.wait_for_samples(500)
    counts = counts_of(device, received.samples, "uV")
    assert received.indices[-1] >= received.count + 15
    assert np.array_equal(counts, SIGNAL.samples[received.indices, : counts.shape[1]])


@pytest.mark.parametrize(
    ("device", "options", "parameters", "message"),
    [
        ("sessantaquattro+", {}, {"source": "sessantaquattro"}, "72 channels, but 68"),
        ("muovi+", {}, {"source": "muovi"}, "70 channels, but 38"),
        ("muovi", {}, {"source": "muovi+"}, "38 channels, but 70"),
        ("quattrocento", {"faults": {"extra_channels": 4}}, {}, "124 channels, but 120"),
        ("otbiolab-light", {"channels": 120}, {"ot.stream_channels": 408}, "120 channels, but 408"),
        ("otbiolab-light", {"channels": 272}, {"ot.stream_channels": 80}, "more data than 80"),
        ("otbiolab-light", {"rate": 512}, {"rate": 2048}, "less data than 408 channels at 2048"),
        ("otbiolab-light", {}, {"source": "otbiolab"}, "use otbiolab-light"),
        ("otbiolab", {}, {"source": "otbiolab-light"}, "use otbiolab"),
    ],
)
def test_a_device_that_differs_from_the_setting_is_named_and_gives_no_sample(
    device, options, parameters, message
):
    with (
        emulated(device, SIGNAL, **options) as emulator,
        reading(emulator.parameters | parameters) as received,
    ):
        received.wait_for_problem(message)
    assert not received.blocks


def test_otbiolab_at_another_rate_than_asked_is_refused():
    with emulated("otbiolab", SIGNAL) as emulator, pytest.raises(UserError, match="set to 2048"):
        source_for(emulator.parameters | {"rate": 512}).run(None)


def test_another_server_on_the_port_is_not_read_as_samples():
    with socket.create_server(("127.0.0.1", 0)) as server:
        place = {"host": "127.0.0.1", "port": server.getsockname()[1]}
        with reading({"source": "otbiolab"} | place) as received, server.accept()[0] as peer:
            peer.sendall(b"HTTP/1.1 400 Bad Request\r\n" * 100)
            received.wait_for_problem("does not send the greeting")
    assert not received.blocks


def test_a_port_that_another_program_listens_on_is_named():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        with reading({"source": "muovi", "port": port}) as received:
            received.wait_for_problem(f"another program listens on port {port}")


def test_a_second_probe_never_takes_the_place_of_the_first():
    with emulated("muovi", SIGNAL) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(1)
        emulator.unplug()
        with socket.create_connection(("127.0.0.1", emulator.port), 30, ("127.0.0.2", 0)) as other:
            assert other.recv(1) == b""
        emulator.come_back()
        received.wait_for_samples(1)


@pytest.mark.parametrize("check", [True, False])
def test_a_device_that_is_no_emulator_and_whose_counter_stands_still(check):
    with socket.create_server(("127.0.0.1", 0)) as server:
        place = {"host": "127.0.0.1", "port": server.getsockname()[1]}
        parameters = {"source": "quattrocento", "ot.check_counter": check} | place
        with reading(parameters) as received, server.accept()[0] as peer:
            assert peer.recv(80, socket.MSG_WAITALL) == b"".join(QUATTROCENTO[:2])
            peer.sendall((bytes(64) + b"\xe8\x03" + bytes(174)) * 200)
            if check:
                received.wait_for_problem("no sample counter")
                return
            wait_until(lambda: received.count == 200)
    assert received.samples[:, 0] == pytest.approx(508.626)
    assert not any(block.simulated for block in received.blocks)


@pytest.mark.parametrize("device", ["muovi", "muovi+", "sessantaquattro+"])
def test_a_probes_orientation_is_in_the_order_of_ros(device):
    orientation = (0.1, -0.3, 0.5, np.sqrt(0.65))
    signal = ArrayRecording(SIGNAL.samples, 2000, unit="count", imu=[ImuSample(0, orientation)])
    with (
        emulated(device, signal) as emulator,
        reading(emulator.parameters | {"ot.imu": True}) as received,
    ):
        wait_until(lambda: received.imu)
    assert received.imu[0].orientation == pytest.approx(orientation, abs=1e-4)
