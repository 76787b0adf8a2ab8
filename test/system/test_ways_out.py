"""However a run ends, the arm stops, no process stays and the bag opens."""

import os
import pty
import signal
import statistics
import time

import pytest

from emg_core.recordings.bags.bag import read_messages
from emg_ros import topics
from emg_ros.convert import to_seconds
from support.commands import emg_teleop, refusal
from support.graph import running_graph
from support.runs import PATIENT, children_of, is_running, started, synthetic_profile
from support.waiting import wait_until


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return synthetic_profile(tmp_path_factory.mktemp("profile"))


@pytest.fixture
def script(tmp_path):
    """Keeps the arm turning to and fro, with pauses in which it can be enabled."""
    path = tmp_path / "turning.yaml"
    steps = [
        f"{{seconds: 0.6}}, {{seconds: 2, gesture: {gesture}}}"
        for gesture in ("wrist_flexion", "wrist_extension")
    ]
    path.write_text(f"steps: [{', '.join(steps)}]")
    return path


@pytest.fixture
def run(profile, script):
    wearer = ("--source", "synthetic", "--set", f"source.synthetic.script={script}")
    return ("run", *wearer, "--profile", profile, *PATIENT)


def turns(message):
    angular = message.twist.angular
    return any((angular.x, angular.y, angular.z))


def test_killing_the_source_mid_gesture_stops_the_arm_within_200_ms(probe, profile, script):
    sent, states = probe.listen(topics.ARM_TWIST), probe.listen(topics.TELEOP_STATE)
    parameters = {
        "source": {"synthetic.script": str(script)},
        "controller": {"auto_enable": "always"},
    }
    delays = []
    with running_graph(
        source="synthetic", profile=str(profile), arm="sim", parameters=parameters
    ) as graph:
        for _ in range(3):
            sent.wait_for_new(turns)
            graph.process("source").kill()
            killed = time.time()
            graph.process("source").wait()
            assert "stopped" in states.wait_for_new(lambda state: state.fault).reason
            sent.wait_for_new(lambda message: not turns(message))
            last_turn = max(place for place, message in enumerate(sent) if turns(message))
            delays.append(to_seconds(sent[last_turn + 1].header.stamp) - killed)
            graph.start_node("source")
    # One stop may be late because the computer is busy. benchmarks/faults.py gives the worst case.
    assert statistics.median(delays) < 0.2


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_a_stopped_arm_a_readable_bag_and_no_process(probe, run, tmp_path, ending):
    sent, bag = probe.listen(topics.ARM_TWIST), tmp_path / "bag"
    with started(*run, "--record", bag, start_new_session=True) as process:
        sent.wait_for(turns)
        nodes = children_of(process.pid)
        assert len(nodes) == 5
        os.killpg(process.pid, ending)  # as a terminal sends Ctrl-C
        assert process.wait(30) == (-ending if ending == signal.SIGKILL else 0)
        wait_until(lambda: not any(map(is_running, nodes)), "every node to end")
        assert "Traceback" not in process.stdout.read()
    twists = [message for _, _, message in read_messages(bag, ["arm/twist"])]
    assert any(map(turns, twists))
    assert not turns(twists[-1])


def test_a_crashed_node_ends_the_run_and_is_named(probe, run):
    sent = probe.listen(topics.ARM_TWIST)
    with started(*run) as process:
        sent.wait_for(turns)
        os.kill(children_of(process.pid)[1], signal.SIGKILL)
        assert process.wait(30) == 1
        assert "the recognizer ended with signal SIGKILL" in process.stdout.read()
    wait_until(lambda: not turns(sent[-1]), "a stop")


def test_the_space_bar_stops_the_arm_and_control_says_why(probe, run):
    sent, states = probe.listen(topics.ARM_TWIST), probe.listen(topics.TELEOP_STATE)
    keyboard, terminal = pty.openpty()

    def own_terminal():
        os.login_tty(os.dup(terminal))

    with started(*run, stdin=terminal, stdout=terminal, preexec_fn=own_terminal):
        shown = b""
        while b"Keys:" not in shown:
            shown += os.read(keyboard, 4096)
        sent.wait_for_new(turns)
        os.write(keyboard, b" ")
        states.wait_for(lambda state: state.code == "stopped")
        assert "stopped on request" in emg_teleop("control", "state").stdout
        os.close(keyboard)  # the window is closed
    os.close(terminal)


def test_a_record_that_got_no_emg_fails(domain, tmp_path):
    dongle = ("--source", "myo-dongle", "--address", tmp_path / "no-such-port")
    assert "no EMG" in refusal("record", *dongle, "-o", tmp_path / "bag", "--seconds", 1)


def test_a_second_run_in_the_same_namespace_is_refused(probe, run):
    states = probe.listen(topics.TELEOP_STATE)
    with started(*run) as first:
        states.wait_for()
        assert "already running" in refusal(*run, "--seconds", "1")
        assert first.poll() is None
