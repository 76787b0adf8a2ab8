import pytest

from emg_core.errors import UserError
from emg_core.recording import ArrayRecording
from emg_drivers.ot import syncstation
from support.sensors import emulated, noise, reading, source_for


@pytest.mark.parametrize(
    ("names", "vector", "width"),
    [
        (["muovi1"], "03 09 C9", 44),
        (["Sessantaquattro 1"], "03 49 8F", 76),
        (["Muovi+ 1", "muovi-1"], "05 09 49 5D", 114),
    ],
)
def test_the_command_and_the_frame_are_those_of_the_makers_script(names, vector, width):
    probes = syncstation.chosen_probes(names)
    assert syncstation.command(probes) == bytes.fromhex(vector)
    assert syncstation.frame_format(probes).width == width


def test_each_probe_has_its_own_scale_and_they_come_in_the_order_named():
    signal = ArrayRecording(20 * noise(38).samples, 2000, unit="uV")
    probes = {"ot.probes": ["quattro+2", "muovi3", "due+8"], "ot.imu": True}
    with emulated("syncstation", signal, {"split": True, "counter": 65500}) as emulator:
        with reading(emulator.parameters | probes) as received:
            received.wait_for_samples(200)
        assert not emulator.streaming
    expected = signal.samples[: received.count, [*range(34, 38), *range(34)]]
    assert received.samples == pytest.approx(expected, rel=0.002, abs=0.3)
    assert received.indices[-1] == received.count - 1
    assert received.imu[-1].orientation == pytest.approx((0, 0, 0, 1), abs=0.02)


@pytest.mark.parametrize(("slot", "cause"), [(1, "probe muovi2 sends nothing"), (0, "ot.probes")])
def test_a_probe_that_drops_out_stops_the_stream_until_it_is_back(slot, cause):
    with emulated("syncstation", noise(8)) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(20)
        emulator.absent.add(slot)
        received.wait_for_problem(cause)
        emulator.absent.clear()
        received.wait_for_samples(20)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"host": "127.0.0.1"}, "name the probes"),
        ({"host": "127.0.0.1", "ot.probes": ["muovi5"]}, "unknown probe 'muovi5'"),
        ({"ot.probes": ["muovi1"]}, "needs --host"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for({"source": "syncstation"} | parameters)
