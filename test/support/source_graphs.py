"""A sensor's driver in its own process: alone, or with a graph that drives the simulated arm."""

import contextlib

import numpy as np
from scipy.signal import resample_poly
from std_msgs.msg import String

from emg_core.profile import save_profile
from emg_core.recording import ArrayRecording
from emg_core.recordings import open_recording
from emg_core.training import train
from emg_drivers.emulators.signal import Signal
from emg_drivers.synthetic import Intent, RecordedMuscles, Step, SyntheticWearer
from emg_ros import topics
from emg_ros.convert import block_samples
from emg_ros.node import ERROR
from support.bags import samples_of
from support.graph import running_graph
from support.runs import started
from support.waiting import wait_until

PATIENT = {"timing.max_delay": 2.0}
"""For tests of anything but lateness, which a busy computer would cause."""
UP_AND_DOWN = "gestures: {wrist_flexion: +z, wrist_extension: -z}"
FLEX_AND_EXTEND = [
    step
    for gesture in ("wrist_flexion", "wrist_extension")
    for step in (Step(0.7), Step(1.0, Intent(gesture)))
]


@contextlib.contextmanager
def source_node(probe, parameters):
    """Yields what is heard on emg/raw, from the first sample on."""
    blocks, ready = probe.listen(topics.EMG), probe.publisher(topics.READY)
    parameters = {"source": parameters | PATIENT | {"wait_for": ["probe"]}}
    with running_graph(source=parameters["source"]["source"], parameters=parameters) as graph:
        wait_until(blocks.subscription.get_publisher_count, "the source node")
        ready.publish(String(data="probe"))
        yield blocks
        source = graph.process("source")
    assert source.returncode == 0


def samples_until(blocks, count):
    blocks.wait_for(lambda block: block.first_index >= count)
    return np.concatenate([block_samples(block) for block in blocks[:]])


def assert_stretch_of(recorded, samples, step=0.0):
    """For a device that was sending before anyone listened, and plays over and over."""
    start = np.abs(recorded - samples[0]).max(axis=1) <= 0.501 * step
    twice = np.concatenate([recorded, recorded])
    errors = [np.abs(twice[at : at + len(samples)] - samples).max() for at in np.flatnonzero(start)]
    assert min(errors, default=np.inf) <= 0.501 * step


def myo_person(data):
    """A recording to train on, and one to play."""
    person = data("myo-armband") / "EvaluationDataset/Male0"
    return [open_recording(person / name) for name in ("training0", "Test0")]


def resampled(recording, up, down, microvolts):
    """As another device would have recorded it."""
    samples = samples_of(recording)
    samples = resample_poly(microvolts * (samples - np.median(samples, axis=0)), up, down)
    segments = [
        each._replace(start=each.start * up // down, stop=each.stop * up // down)
        for each in recording.segments
    ]
    rate = recording.rate * up / down
    return ArrayRecording(samples, rate, unit="uV", layout=recording.layout, segments=segments)


def acted(recording, script=FLEX_AND_EXTEND):
    """The recording's real EMG for each gesture of the script."""
    return Signal(
        lambda rate, _: SyntheticWearer(RecordedMuscles([recording]), script).chunks(
            int(rate / 50)
        ),
        recording.unit,
    )


class DrivenArm:
    def __init__(self, probe):
        self.sent, self._poses = probe.listen(topics.ARM_TWIST), probe.listen(topics.ARM_POSE)
        self._states = probe.listen(topics.TELEOP_STATE)
        self._diagnostics = probe.listen(topics.DIAGNOSTICS)

    def travels(self, sign, axis="z"):
        """By a centimetre."""

        def along(vector):
            return sign * getattr(vector, axis)

        self.sent.wait_for_new(lambda message: along(message.twist.linear) > 0)
        start = along(self._poses.wait_for_new().pose.position)
        self._poses.wait_for_new(lambda pose: along(pose.pose.position) - start > 0.01)

    def stops_after(self, unplug, cause):
        heard = len(self._diagnostics)
        unplug()
        self._diagnostics.wait_for(
            lambda each: each.status[0].level == ERROR and cause in each.status[0].message,
            since=heard,
        )
        wait_until(lambda: self._states[-1].fault and not self._states[-1].moving, "the stop")
        assert self.sent[-1].twist.linear.z == 0


@contextlib.contextmanager
def driving(options, training, folder, mapping=None):
    """Yields the process of `run`. Without a mapping, flexion is up and extension is down."""
    save_profile(train([training]), folder / "profile")
    if not mapping:
        (mapping := folder / "mapping.yaml").write_text(UP_AND_DOWN)
    options = [*options, "--profile", folder / "profile", "--mapping", mapping]
    with started("run", *options, "--set", "controller.auto_enable=always") as process:
        yield process


def options_for(emulator):
    return [f"--{name}={value}" for name, value in emulator.parameters.items()]
