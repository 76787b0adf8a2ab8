"""Real EMG, through an emulated sensor, its driver and `run`, into the simulated arm."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from emg_core.profile import save_profile
from emg_core.recording import ArrayRecording
from emg_core.recordings import open_recording
from emg_core.training import train
from emg_drivers.emulators.signal import Signal
from emg_drivers.synthetic import Intent, RecordedMuscles, Step, SyntheticWearer
from emg_ros import topics
from emg_ros.node import ERROR
from support.bags import samples_of
from support.runs import started
from support.sensors import emulated
from support.waiting import wait_until

MAPPING = "gestures: {wrist_flexion: +z, wrist_extension: -z}"
SCRIPT = [
    step
    for gesture in ("wrist_flexion", "wrist_extension")
    for step in (Step(0.7), Step(1.0, Intent(gesture)))
]


def myo_person(data):
    person = data("myo-armband") / "EvaluationDataset/Male0"
    return [open_recording(person / name) for name in ("training0", "Test0")]


def grid_person(data):
    """Brought from 1000 Hz and mV to the Quattrocento's rate and unit."""

    def converted(path):
        recording = open_recording(path)
        samples = samples_of(recording)
        samples = resample_poly(1000 * (samples - np.median(samples, axis=0)), 256, 125)
        segments = [
            each._replace(start=each.start * 256 // 125, stop=each.stop * 256 // 125)
            for each in recording.segments
        ]
        return ArrayRecording(samples, 2048, unit="uV", layout=recording.layout, segments=segments)

    folder = data("flexemg")
    return [converted(min((folder / f"001-Session1{s}").iterdir())) for s in ("Train", "Test")]


@pytest.mark.parametrize(
    ("device", "person", "cause"),
    [
        ("myo", myo_person, "the Myo dropped the Bluetooth link"),
        ("quattrocento", grid_person, "the Quattrocento"),
    ],
)
def test_gestures_move_the_arm_unplugging_stops_it_and_it_moves_again_after_the_return(
    device, person, cause, data, probe, tmp_path
):
    training, played = person(data)
    save_profile(train([training]), tmp_path / "profile")
    (tmp_path / "mapping.yaml").write_text(MAPPING)
    signal = Signal(
        lambda rate, _: SyntheticWearer(RecordedMuscles([played]), SCRIPT).chunks(int(rate / 50)),
        played.unit,
    )
    sent, poses = probe.listen(topics.ARM_TWIST), probe.listen(topics.ARM_POSE)
    states, diagnostics = probe.listen(topics.TELEOP_STATE), probe.listen(topics.DIAGNOSTICS)

    def travel(sign):
        sent.wait_for_new(lambda message: sign * message.twist.linear.z > 0)
        height = poses.wait_for_new().pose.position.z
        poses.wait_for_new(lambda pose: sign * (pose.pose.position.z - height) > 0.01)

    with emulated(device, signal) as emulator:
        options = [f"--{name}={value}" for name, value in emulator.parameters.items()]
        options += ["--profile", tmp_path / "profile", "--mapping", tmp_path / "mapping.yaml"]
        with started("run", *options, "--set", "controller.auto_enable=always") as process:
            travel(+1)
            travel(-1)
            heard = len(diagnostics)
            emulator.unplug()
            diagnostics.wait_for(
                lambda each: each.status[0].level == ERROR and cause in each.status[0].message,
                since=heard,
            )
            wait_until(lambda: states[-1].fault and not states[-1].moving, "the arm to stop")
            assert sent[-1].twist.linear.z == 0
            emulator.come_back()
            travel(+1)
            process.terminate()
            assert process.wait(30) == 0
            assert cause in process.stdout.read()
        wait_until(lambda: not emulator.streaming, "the sensor to be left stopped")
