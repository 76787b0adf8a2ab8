"""`mindrove` through the maker's library. test_isolated.py runs these, in a network namespace."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from emg_core.errors import UserError
from emg_drivers.boards.fusion import Fusion
from emg_drivers.emulators.faults import Faults
from emg_drivers.synthetic import Intent, Step
from emg_drivers.synthetic.forearm import SyntheticForearm
from emg_ros import topics
from support.bags import samples_of
from support.namespaces import assert_isolated
from support.sensors import emulated, noise, reading, source_for
from support.source_graphs import (
    DrivenArm,
    acted,
    assert_stretch_of,
    driving,
    myo_person,
    options_for,
    resampled,
    samples_until,
    source_node,
)
from support.waiting import wait_until

assert_isolated()
MICROVOLTS = 0.045


def test_a_real_recording_reaches_the_topic_sample_for_sample(probe, data):
    recording = myo_person(data)[1]
    with (
        emulated("mindrove", recording) as emulator,
        source_node(probe, emulator.parameters) as blocks,
    ):
        samples = samples_until(blocks, 200)
    assert_stretch_of(MICROVOLTS * samples_of(recording), samples, MICROVOLTS)
    assert {(b.rate, b.unit, b.simulated) for b in blocks} == {(500, "uV", True)}


def test_real_gestures_and_the_forearm_drive_the_arm_with_myo_imu(probe, data, tmp_path):
    training, played = (resampled(each, 5, 2, 10) for each in myo_person(data))
    pointing_left = Intent(yaw=math.radians(25))
    script = [Step(1.0), Step(0.8, pointing_left), Step(0.7), Step(0.8, Intent("hand_close"))]
    arm, gripper = DrivenArm(probe), probe.listen(topics.ARM_GRIPPER)
    with emulated("mindrove", acted(played, script)) as emulator:
        emulator.unplug()  # so that the forearm is at rest when it is first heard
        diagnostics = probe.listen(topics.DIAGNOSTICS)
        with driving(options_for(emulator), training, tmp_path, "myo_imu"):
            diagnostics.wait_for(lambda each: "MindRoveWifi" in str(each.status[0].values))
            emulator.come_back()
            arm.travels(+1, "x")
            gripper.wait_for_new(lambda message: message.speed > 0)
            arm.stops_after(emulator.unplug, "the MindRove sends no data")
            emulator.come_back()
            arm.travels(+1, "x")


def test_samples_that_the_library_makes_up_for_lost_ones_are_a_gap():
    signal = noise(8)
    with emulated("mindrove", signal, {"loss": 0.1}) as emulator:
        with reading(emulator.parameters) as received:
            received.wait_for_samples(200)
        assert received.source.status.details["battery"] == 87
    rows = {row.tobytes(): index for index, row in enumerate(signal.samples)}
    true_steps = np.diff([rows[row.tobytes()] for row in np.rint(received.samples / MICROVOLTS)])
    assert true_steps.max() > 1
    assert np.array_equal(np.diff(received.indices), true_steps)


def test_a_backlog_is_dropped_for_as_long_as_it_lasts():
    with emulated("mindrove", noise(8)) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(20)
        emulator.faults = Faults(backlog=30.0)
        received.wait_for_problem("arrives late")
        count = received.count
        wait_until(lambda: received.source.status.dropped > 350)
        assert received.count == count
        emulator.faults = Faults()
        received.wait_for_samples(20)


def test_the_playback_board_plays_a_file_to_its_end(tmp_path):
    table = np.zeros((100, 39))
    table[:, :8], table[:, 27] = noise(8, 100).samples, np.arange(100) / 500
    np.savetxt(path := tmp_path / "band.tsv", table, "%f", "\t")
    with reading({"source": "mindrove", "board.playback": str(path)}) as received:
        wait_until(lambda: received.thread.ended_at)
    assert np.array_equal(received.samples, table[:, :8])
    assert received.source.info.simulated


@pytest.mark.parametrize(("axis", "turns"), [("x", 0), ("y", 1), ("z", 2)])
def test_the_fused_orientation_follows_the_forearm_whichever_axis_lies_along_it(axis, turns):
    forearm, fusion = SyntheticForearm(), Fusion(50, axis)
    for number in range(300):
        true = forearm.read(Intent(yaw=0.5, pitch=0.3, roll=-0.4) if number > 100 else Intent(), 0)
        turning, push = (np.roll([each], turns, axis=1) for each in true[2:])
        fused = fusion.update(np.degrees(turning), push / 9.80665, 0)
        assert fusion.update(turning * np.nan, push, 0) is None
    error = Rotation.from_quat(fused.orientation) * Rotation.from_quat(true.orientation).inv()
    assert np.degrees(error.magnitude()) < 2


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "needs --host"),
        ({"host": "127.0.0.1", "rate": 200}, "500 Hz, not 200"),
        ({"source": "mindrove:syntetic"}, "Did you mean 'synthetic'"),
        ({"board.playback": "absent.csv"}, "absent.csv is no file"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for({"source": "mindrove"} | parameters)
