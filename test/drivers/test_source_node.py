"""The source node in a process of its own, as `run` starts it."""

import numpy as np
import pytest
from emg_teleop_msgs.msg import Cue, TeleopState
from std_msgs.msg import String

from emg_core.recordings import open_recording
from emg_drivers.emulators import ON_TCP_PORTS
from emg_ros import topics, wearer
from emg_ros.convert import block_samples, to_seconds
from emg_ros.node import ERROR, OK, WARN
from support.bags import samples_of
from support.sensors import DIALLERS, MYOS, emulated, parameters_for
from support.source_graphs import assert_stretch_of, samples_until, source_node
from support.waiting import wait_until

WIRELESS = [*DIALLERS, "syncstation"]
MICROVOLTS = dict.fromkeys(WIRELESS, 0.2861023) | dict.fromkeys(
    ["quattrocento", "otbiolab-light"], 0.5086263
)
GAIN_500 = 5e6 / 4096 / 500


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


@pytest.mark.parametrize(
    ("device", "unit", "step"),
    [("trigno", "uV", 11e3 / 65536), ("serial", "", 1)],
)
def test_a_real_recording_arrives_sample_for_sample_from_a_plain_stream(
    probe, device, unit, step, grid_recording
):
    with (
        emulated(device, grid_recording) as emulator,
        source_node(probe, emulator.parameters) as blocks,
    ):
        samples = samples_until(blocks, 60)
    assert_stretch_of(samples_of(grid_recording)[:, :8], samples, step)
    assert {(b.unit, b.simulated, b.header.frame_id) for b in blocks} == {(unit, True, device)}


def test_the_end_of_a_replay_is_announced(probe, tmp_path):
    np.savetxt(table := tmp_path / "short.csv", np.ones((20, 2)) * [1, 2], delimiter=",")
    ended = probe.listen(wearer.SOURCE_ENDED)
    with source_node(probe, {"source": f"replay:{table}", "rate": 200}):
        assert ended.wait_for().data == "the replay has ended"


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
        probe.publisher(wearer.EVENT, subscribers=1).publish(String(data='{"kind": "lock"}'))
        wait_until(lambda: vibrations() == [1, 1, 3, 2], "a vibration for the lock")
        probe.publisher(topics.CUE, subscribers=1).publish(Cue(label="fist"))
        wait_until(lambda: vibrations() == [1, 1, 3, 2, 1], "a vibration for the cue")
        emulator.unplug()
        values_when(diagnostics, ERROR, "unplugged")
        emulator.faults = type(emulator.faults)()
        emulator.come_back()
        assert values_when(diagnostics, OK, "streaming")["reconnections"] == "1"
