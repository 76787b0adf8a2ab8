import numpy as np
import pytest

from emg_core.errors import UserError
from emg_drivers.streams.trigno import Commands, ask_set_up
from support.sensors import emulated, noise, reading, source_for

MICROVOLTS = 11e3 / 65536
SIGNAL = noise(8)


class Server:
    """The far end of a command link, with fixed answers."""

    def __init__(self, answers):
        self._answers, self._reply = answers, b""

    def send(self, data):
        assert data.endswith(b"?\r\n\r\n")
        self._reply = self._answers.get(data.decode().strip(), "INVALID COMMAND").encode()

    def receive(self):
        return self._reply + b"\r\n\r\n"


def version_3(locked, upsampling, per_frame):
    return {
        "BACKWARDS COMPATIBILITY?": locked,
        "UPSAMPLING?": f"UPSAMPLING {upsampling}",
        "MAX SAMPLES EMG?": per_frame,
        "FRAME INTERVAL?": "0,0135",
    }


@pytest.mark.parametrize(
    ("answers", "rate", "data_port"),
    [
        (version_3("YES", "ON", "17"), 2000, 3),
        (version_3("YES", "OFF", "26"), 1925.926, 3),
        (version_3("YES", "OFF", "15"), 1111.111, 3),
        (version_3("NO", "ON", "17"), 1259.259, 3),
        ({"UPSAMPLING?": "UPSAMPLING ON"}, 2000, 1),
        ({"UPSAMPLING?": "UPSAMPLING OFF"}, 1925.926, 1),
    ],
)
def test_the_rate_and_the_port_follow_from_the_servers_answers(answers, rate, data_port):
    set_up = ask_set_up(Commands(Server(answers)))
    assert (set_up.rates[0], set_up.data_port) == (pytest.approx(rate, abs=0.001), data_port)


def test_the_named_sensors_are_published_in_their_order_and_the_server_is_left_stopped():
    with emulated("trigno", SIGNAL, {"split": True}) as emulator:
        emulator.sensors = {2: 1, 5: 4, 9: 2}
        emulator.answers |= {"BACKWARDS COMPATIBILITY?": "NO", "ENDIANNESS?": "BIG"}
        with reading(emulator.parameters | {"trigno.sensors": [9, 2]}) as received:
            received.wait_for_samples(100)
        assert not emulator.streaming
    assert np.array_equal(
        np.rint(received.samples / MICROVOLTS), SIGNAL.samples[: received.count, [5, 6, 0]]
    )
    assert (round(received.blocks[0].rate), received.blocks[0].unit) == (1259, "uV")


def test_a_sensor_that_goes_off_is_waited_for_and_shifts_no_channel():
    with emulated("trigno", SIGNAL) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(10)
        emulator.unplug()
        received.wait_for_problem("closed|broke")
        del emulator.sensors[3]
        emulator.come_back()
        received.wait_for_problem("no EMG sensor in slot 3")
    assert received.samples.shape[1] == 8


def test_a_server_that_will_not_start_or_has_another_rate_is_named():
    with emulated("trigno") as emulator:
        with pytest.raises(UserError, match="sends 2000 Hz, but --rate says 1926"):
            source_for(emulator.parameters | {"rate": 1926}).run(None)
        emulator.answers["START"] = "CANNOT COMPLETE"
        with reading(emulator.parameters) as received:
            received.wait_for_problem(r"will not start \(CANNOT COMPLETE\)")


def test_there_is_no_default_address():
    with pytest.raises(UserError, match="needs --host"):
        source_for({"source": "trigno"})
