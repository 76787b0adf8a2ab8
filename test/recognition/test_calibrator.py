"""The action, and the command that drives it, as real processes."""

import json
import signal
from pathlib import Path

import pytest
from emg_teleop_msgs.msg import EmgBlock
from std_msgs.msg import String

from emg_core.profile import load_profile
from emg_core.recordings import open_recording
from emg_core.recordings.bags.writer import write_bag
from emg_drivers.synthetic import training_recording
from emg_drivers.synthetic.muscles import SyntheticMuscles
from emg_recognition.calibration.plan import Request
from emg_ros import calibration, topics
from emg_ros.convert import flat_samples
from emg_teleop import cli
from emg_teleop.commands.calibrate import graph_for
from emg_teleop.terminal.calibration_client import CalibrationClient
from support.calibrating import GESTURES, protocol_file
from support.commands import emg_teleop, refusal
from support.graph import running_graph
from support.runs import started
from support.waiting import wait_until

BLOCK = 100


class HastyWearer:
    """Answers each of the calibrator's reports with half a second of what it asks for.

    Like many a driver, it leaves `first_index` at 0.
    """

    def __init__(self, probe):
        self.feedback = {}
        self.halts_at = None
        self._muscles = SyntheticMuscles("ring:8", 200.0)
        self._publisher = probe.publisher(topics.EMG)
        probe.node.create_subscription(String, calibration.STATE.name, self._answer, 1)

    @property
    def place(self):
        return tuple(self.feedback.get(key) for key in ("stage", "gesture", "repetition"))

    def _answer(self, message):
        self.feedback = json.loads(message.data).get("feedback", {})
        stage, gesture, _ = self.place
        if not stage or (self.halts_at and self.place[1:] == self.halts_at):
            return
        samples = self._muscles.emit(gesture if stage == "hold" else "rest", 0.6, BLOCK)
        block = EmgBlock(rate=200.0, channels=8)
        block.header.stamp.sec = 1  # so that a halt is no gap
        block.samples = flat_samples(samples)
        self._publisher.publish(block)


@pytest.fixture
def command(tmp_path):
    options = ["--wearer", "P01", "--profile-folder", tmp_path / "profiles", "--layout", "ring:8"]
    return ["calibrate", "--source", "none", "--protocol", protocol_file(tmp_path), *options]


def _true_keys(state):
    return {key for key, value in json.loads(state.data).items() if value}


def outcome_of(client):
    return wait_until(lambda: client.poll() or client.outcome, "the result", 90)


def test_the_arm_is_held_and_the_recognizer_takes_the_profile(probe, tmp_path):
    wearer = HastyWearer(probe)
    states, profiles = probe.listen(topics.TELEOP_STATE), probe.listen(topics.PROFILE_INFO)
    graph = {
        "nodes": ["recognizer", "controller", "calibrator"],
        "parameters": {"calibrator": {"profile_folder": str(tmp_path)}},
    }
    with running_graph(**graph), CalibrationClient("/") as one, CalibrationClient("/") as other:
        states.wait_for(lambda state: state.enabled)
        assert profiles.wait_for().path == ""
        wait_until(lambda: one.is_connected and other.is_connected)
        wearer.halts_at = ("hand_close", 1)
        one.start(Request("P01", protocol_file(tmp_path)))
        wait_until(lambda: one.poll() or one.status.gesture == "hand_close")
        assert (states[-1].enabled, states[-1].code) == (False, "inhibited")
        assert "calibration" in probe.call("arm/enable", "std_srvs/srv/SetBool", data=True).message

        other.start(Request("P02"))
        assert "another calibration" in outcome_of(other).message

        inhibits = probe.listen(topics.ARM_INHIBIT)
        inhibits.wait_for()
        heard = len(inhibits)
        probe.publisher(topics.ARM_INHIBIT, subscribers=2).publish(String())
        inhibits.wait_for(lambda message: message.data, since=heard)

        wearer.halts_at = None
        outcome = outcome_of(one)
        assert outcome.message == "The profile is saved and in use."
        assert list(profiles.wait_for(lambda info: info.path == outcome.profile).labels) == GESTURES
        inhibits.wait_for(lambda _: not inhibits[-1].data)
        assert not states.wait_for_new().enabled

        # The wearer asks for a refit with one message, and nobody holds a goal.
        reports = probe.listen(calibration.STATE)
        refit = probe.publisher(calibration.REFIT, subscribers=1)
        refit.publish(String())
        refitted = profiles.wait_for(lambda info: info.path not in ("", outcome.profile))
        assert Path(refitted.path).parent == tmp_path / "P01"
        ended = reports.wait_for(lambda state: {"report", "hands_free"} <= _true_keys(state))
        assert json.loads(ended.data)["report"]["in_use"]

        wearer.halts_at = ("hand_close", 1)
        refit.publish(String())
        wait_until(lambda: wearer.place[1:] == wearer.halts_at)
        assert probe.call(calibration.END, "std_srvs/srv/Trigger").success
        inhibits.wait_for(lambda _: not inhibits[-1].data)
        assert profiles[-1].path == refitted.path


def test_ctrl_c_keeps_the_takes_and_the_advice_it_prints_finishes_the_job(probe, command, tmp_path):
    wearer = HastyWearer(probe)
    wearer.halts_at = ("rest", 2)
    with started(*command) as process:
        wait_until(lambda: wearer.place[1:] == wearer.halts_at, "the second round", 90)
        process.send_signal(signal.SIGINT)
        advice = process.stdout.read().splitlines()[-1]
        assert process.wait() == 130

    wearer.halts_at, copy = None, tmp_path / "copy.profile"
    result = emg_teleop(*command, *advice.split()[-2:], "--json", "-o", copy)
    outcome = json.loads(result.stdout)
    assert outcome["accuracy"] > 0.95
    assert list(load_profile(copy).labels) == outcome["gestures"] == GESTURES
    assert len(open_recording(outcome["recording"]).segments) == 6
    assert "--force" in refusal(*command, "-o", copy)


def test_a_killed_calibrator_leaves_its_finished_takes_readable(probe, tmp_path):
    wearer = HastyWearer(probe)
    wearer.halts_at = ("rest", 2)
    parameters = {"calibrator": {"profile_folder": str(tmp_path)}}
    with (
        running_graph(nodes=["calibrator"], parameters=parameters) as graph,
        CalibrationClient("/") as client,
    ):
        wait_until(lambda: client.is_connected)
        client.start(Request("P01", protocol_file(tmp_path)))
        wait_until(lambda: wearer.place[1:] == wearer.halts_at, "the second round", 90)
        assert probe.call(calibration.PAUSE, "std_srvs/srv/SetBool", data=True).success
        wearer.halts_at = None
        (bag,) = (tmp_path / "P01").iterdir()
        wait_until(lambda: len(open_recording(bag).segments) == 3, "the takes to be on disk")
        graph.process("calibrator").kill()
    assert [take.label for take in open_recording(bag).segments] == GESTURES


def test_a_replayed_recording_follows_the_cues(tmp_path):
    bag = tmp_path / "bag"
    write_bag(training_recording(), bag)
    args = cli.parse("calibrate", ["--source", f"replay:{bag}", "--wearer", "P01"])
    source = graph_for(args, tmp_path).nodes["source"].parameters
    assert (source["source"], source["synthetic.recording"]) == ("synthetic", str(bag))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "give --source"),
        (["--source", "synthetic", "--protocol", "refit"], "no profile to refit"),
        (["--source", "synthetic", "--method", "nonesuch"], "unknown method"),
        (["--source", "synthetic", "--console", "0", "--json"], "Give --wearer"),
    ],
)
def test_the_command_refuses_before_anything_starts(domain, tmp_path, options, message):
    assert message in refusal("calibrate", *options, cwd=tmp_path)
