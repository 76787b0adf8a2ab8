"""The launch files, started by the real `ros2 launch` from a colcon install."""

import signal
import subprocess

import pytest

from emg_core.recordings.bags.bag import read_messages
from emg_core.recordings.bags.writer import write_bag
from emg_drivers.synthetic import training_recording
from emg_ros import topics
from support.launching import NEEDS_LAUNCH
from support.runs import PATIENT, synthetic_profile

pytestmark = NEEDS_LAUNCH


def launch(name, **arguments):
    arguments["set"] = " ".join(PATIENT[1::2])
    given = [f"{key}:={value}" for key, value in arguments.items()]
    return ["ros2", "launch", "emg_teleop", f"{name}.launch.py", *given]


def speeds(bag):
    twists = (message.twist for _, _, message in read_messages(bag, ["arm/twist"]))
    return [abs(each.linear.x) + abs(each.linear.y) + abs(each.angular.z) for each in twists]


@pytest.mark.parametrize("name", ["demo", "teleop"])
def test_the_arm_moves_until_ctrl_c(probe, tmp_path, name):
    (parameters := tmp_path / "slow.yaml").write_text(
        "/**:\n  ros__parameters:\n    limits:\n      linear_speed: 0.05\n"
    )
    arguments = {"namespace": "left", "bag": tmp_path / "bag", "params_file": parameters}
    if name == "demo":
        arguments["headless"] = "true"
    else:
        arguments |= {"source": "synthetic", "profile": synthetic_profile(tmp_path), "arm": "sim"}
    sent = probe.listen(topics.Topic("left/arm/twist", topics.TWIST, "command", ""))
    with subprocess.Popen(launch(name, **arguments), stdin=subprocess.DEVNULL) as process:
        try:
            sent.wait_for(lambda message: message.twist.linear.x > 0.049, timeout=90)
        finally:
            process.send_signal(signal.SIGINT)
    assert max(message.twist.linear.x for message in sent) == pytest.approx(0.05)
    assert any(speeds(tmp_path / "bag"))
    assert speeds(tmp_path / "bag")[-1] == 0


def test_a_replay_ends_by_itself(domain, tmp_path):
    write_bag(training_recording(labels=["wrist_flexion"], repetitions=1), tmp_path / "in")
    arguments = {"bag": tmp_path / "in", "profile": synthetic_profile(tmp_path), "mapping": "modes"}
    subprocess.run(launch("replay", record=tmp_path / "out", **arguments), check=True, timeout=90)
    assert any(speeds(tmp_path / "out"))


def test_a_mistake_is_named_and_nothing_starts(domain):
    command = launch("teleop", source="synthetic", profile="absent.profile")
    result = subprocess.run(command, capture_output=True, text=True, timeout=90)
    assert result.returncode
    assert "absent.profile" in result.stdout + result.stderr
    assert "process started" not in result.stdout
