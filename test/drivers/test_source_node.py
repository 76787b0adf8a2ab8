"""The source node in a process of its own, as `run` starts it."""

import contextlib

import numpy as np
import pytest
from emg_teleop_msgs.msg import TeleopState
from std_msgs.msg import String

from emg_core.recordings import open_recording
from emg_drivers.emulators import ON_TCP_PORTS
from emg_ros import topics
from emg_ros.convert import block_samples, to_seconds
from emg_ros.node import ERROR, OK, WARN
from support.bags import samples_of
from support.graph import running_graph
from support.sensors import DIALLERS, MYOS, emulated, parameters_for
from support.waiting import wait_until

WIRELESS = [*DIALLERS, "syncstation"]
MICROVOLTS = dict.fromkeys(WIRELESS, 0.2861023) | dict.fromkeys(
    ["quattrocento", "otbiolab-light"], 0.5086263
)
GAIN_500 = 5e6 / 4096 / 500


@contextlib.contextmanager
def source_node(probe, parameters):
    """Yields what is heard on emg/raw, from the first sample on."""
    blocks, ready = probe.listen(topics.EMG), probe.publisher(topics.READY)
    parameters = {"source": parameters | {"wait_for": ["probe"]}}
    with running_graph(source=parameters["source"]["source"], parameters=parameters) as graph:
        wait_until(blocks.subscription.get_publisher_count, "the source node")
        ready.publish(String(data="probe"))
        yield blocks
        source = graph.process("source")
    assert source.returncode == 0


def samples_until(blocks, count):
    blocks.wait_for(lambda block: block.first_index >= count)
    return np.concatenate([block_samples(block) for block in blocks[:]])


def values_when(diagnostics, level, text):
    found = diagnostics.wait_for_new(
        lambda each: each.status[0].level == level and text in each.status[0].message
    )
    return {pair.key: pair.value for pair in found.status[0].values}


@pytest.fixture(scope="module")
def myo_recording(data):
    """With the band's own IMU."""
    return open_recording(data("myo-data-capture") / "original")


@pytest.fixture(scope="module")
def grid_recording(data):
    return open_recording(data("otb-mat") / "otb_testfile.mat")


@pytest.mark.parametrize("device", MYOS)
def test_a_real_myo_recording_arrives_sample_for_sample(probe, device, myo_recording):
    imu = probe.listen(topics.IMU)
    with (
        emulated(device, myo_recording) as emulator,
        source_node(probe, parameters_for(emulator)) as blocks,
    ):
        samples = samples_until(blocks, 100)
        message = imu.wait_for()
    assert not emulator.streaming
    assert np.array_equal(samples, samples_of(myo_recording)[: len(samples)])
    assert {(b.rate, b.unit, b.simulated, b.header.frame_id) for b in blocks} == {
        (200, "count", True, device)
    }
    turn, push, spin = message.orientation, message.linear_acceleration, message.angular_velocity
    heard = [turn.x, turn.y, turn.z, turn.w, spin.x, spin.y, spin.z, push.x, push.y, push.z]
    recorded = [np.concatenate(each[1:]) for each in myo_recording.imu()]
    assert np.abs(np.subtract(recorded, heard)).max(axis=1).min() < 0.005


@pytest.mark.parametrize("device", [device for device in ON_TCP_PORTS if device != "trigno"])
def test_a_real_grid_recording_arrives_sample_for_sample(probe, device, grid_recording):
    step = MICROVOLTS.get(device, GAIN_500)
    scale = {} if device in MICROVOLTS else {"ot.microvolts_per_count": step}
    with (
        emulated(device, grid_recording) as emulator,
        source_node(probe, emulator.parameters | scale) as blocks,
    ):
        samples = samples_until(blocks, 500)
    assert samples.shape[1] == (32 if device == "muovi" else 64)
    recorded = samples_of(grid_recording)[: len(samples), : samples.shape[1]]
    assert np.abs(samples - recorded).max() <= 0.501 * step
    assert {(b.rate, b.unit) for b in blocks} == {(2000 if device in WIRELESS else 2048, "uV")}
    assert [block.first_index for block in blocks[1:]] == [
        block.first_index + len(block_samples(block)) for block in blocks[:-1]
    ]
    assert (np.diff([to_seconds(block.header.stamp) for block in blocks]) > 0).all()


@pytest.mark.parametrize("source", ["replay", "synthetic"])
def test_a_real_recording_arrives_sample_for_sample_with_no_device(probe, data, source):
    folder = data("myo-armband") / "EvaluationDataset/Male0/Test0"
    parameters = {
        "replay": {"source": f"replay:{folder}"},
        "synthetic": {"source": source, "synthetic.recording": str(folder)},
    }
    cues = probe.listen(topics.CUE)
    with source_node(probe, parameters[source]) as blocks:
        samples = samples_until(blocks, 60)[:60]
        assert cues.wait_for().label == "rest"
    assert np.array_equal(samples, samples_of(open_recording(folder))[:60])


def test_diagnostics_and_vibration_follow_the_band_and_the_arm(probe):
    def vibrations():
        return [command[2] for command in list(emulator.commands) if command[0] == 3]

    diagnostics = probe.listen(topics.DIAGNOSTICS)
    with (
        emulated("myo-dongle", faults={"loss": 0.3}) as emulator,
        source_node(probe, parameters_for(emulator)),
    ):
        state = probe.publisher(topics.TELEOP_STATE, subscribers=1)
        state.publish(TeleopState(mode="translate"))
        values = values_when(diagnostics, WARN, "samples are being lost")
        assert 10 < float(values["loss (%)"]) < 60
        assert (values["battery"], values["firmware"]) == ("87", "1.5.1970")
        state.publish(TeleopState(mode="grip"))
        wait_until(lambda: vibrations() == [1, 1], "a short vibration")
        state.publish(TeleopState(mode="grip", fault=True))
        wait_until(lambda: vibrations() == [1, 1, 3], "a long vibration")
        emulator.unplug()
        values_when(diagnostics, ERROR, "unplugged")
        emulator.faults = type(emulator.faults)()
        emulator.come_back()
        assert values_when(diagnostics, OK, "streaming")["reconnections"] == "1"
