"""Our launch files inside someone else's, started by the real `ros2 launch`."""

import contextlib
import itertools
import os
import signal
import subprocess
from pathlib import Path

import pytest
from rosgraph_msgs.msg import Clock

from emg_core.recordings import open_recording
from emg_core.recordings.bags.bag import read_messages
from emg_ros import topics
from emg_ros.convert import to_seconds, to_stamp
from emg_ros.topics import Topic
from support.launching import NEEDS_LAUNCH
from support.runs import PATIENT, children_of, is_running, proc_text, synthetic_profile
from support.waiting import wait_until

pytestmark = NEEDS_LAUNCH

NEIGHBOUR = '<executable cmd="sleep 600" name="neighbour"/>'


def include(**arguments):
    arguments.setdefault("set", " ".join(PATIENT[1::2]))
    passed = "".join(f'<arg name="{name}" value="{value}"/>' for name, value in arguments.items())
    file = "$(find-pkg-share emg_teleop)/launch/teleop.launch.py"
    return f'<include file="{file}">{passed}</include>'


@contextlib.contextmanager
def launched(folder, *parts):
    """Yields the Popen, with `said()` for its output so far."""
    (file := folder / "robot.launch.xml").write_text(f"<launch>{''.join(parts)}</launch>")
    with open(folder / "output", "w") as output:
        process = subprocess.Popen(
            ["ros2", "launch", file],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | {"PYTHONUNBUFFERED": "1"},
        )
    process.said = (folder / "output").read_text
    with process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(60)
            print(process.said())  # pytest shows it on a failure


def child(process, word):
    commands = {pid: proc_text(f"/proc/{pid}/cmdline") for pid in children_of(process.pid)}
    return next((pid for pid, command in commands.items() if word in command), None)


def in_namespace(namespace, topic):
    return Topic(f"{namespace}/{topic.name}", topic.type_name, topic.qos, "")


def parameters(probe, node, *names):
    service = "rcl_interfaces/srv/GetParameters"
    return probe.call(f"{node}/get_parameters", service, names=list(names)).values


def test_an_include_shares_nothing_with_its_neighbours(probe, tmp_path):
    report = "<log message=\"theirs: $(var port) $(var params_file) [$(var nodes '')]\"/>"
    with launched(
        tmp_path,
        '<arg name="port" default="/dev/ttyUSB0"/>',
        '<set_parameter name="robot_name" value="r1"/>',
        include(namespace="a", source="none", nodes="controller", allow_simulated_input="true"),
        '<group><push_ros_namespace namespace="robot1"/>',
        include(namespace="b", source="none", port="5"),
        '</group><arg name="params_file" default="theirs.yaml"/>',
        report,
        NEIGHBOUR,
    ) as process:
        allowed = [
            parameters(probe, f"{namespace}/controller", "allow_simulated_input")[0].bool_value
            for namespace in ("/a", "/robot1/b")
        ]
        assert allowed == [True, False]
        assert parameters(probe, "/robot1/b/arbiter", "side")[0].string_value == "right"
        assert "theirs: /dev/ttyUSB0 theirs.yaml []" in process.said()
        neighbour, arbiter = child(process, "sleep"), child(process, "arbiter")
        ours = Path(f"/proc/{neighbour}/environ").read_text().split("\0")
        assert {each for each in ours if "DDS" in each or "RTPS" in each} == {
            f"{name}={value}"
            for name, value in os.environ.items()
            if "DDS" in name or "RTPS" in name
        }

        os.kill(arbiter, signal.SIGKILL)
        wait_until(lambda: not child(process, "__ns:=/robot1/b"), "the rest of that graph to end")
        assert is_running(neighbour)
        assert child(process, "__ns:=/a")
    assert process.returncode == 1


def test_two_wearers_drive_two_arms_with_their_own_limits_bags_and_frames(probe, tmp_path):
    limits = {"ann": 0.05, "ben": 0.1}
    sections = (
        f"/{name}/controller:\n  ros__parameters:\n    limits: {{linear_speed: {limit}}}\n"
        for name, limit in limits.items()
    )
    (tmp_path / "limits.yaml").write_text("".join(sections))
    for name in limits:
        (folder := tmp_path / "profiles" / name).mkdir(parents=True)
        synthetic_profile(folder)
    shared = {"source": "synthetic", "params_file": "limits.yaml"}
    includes = (
        include(wearer=name, namespace=name, frame_prefix=f"{name}/", bag=name, **shared)
        for name in limits
    )
    sent = {name: probe.listen(in_namespace(name, topics.ARM_TWIST)) for name in limits}
    with launched(tmp_path, *includes) as process:
        for name, limit in limits.items():
            sent[name].wait_for(
                lambda each, top=limit: each.twist.linear.x > 0.99 * top, timeout=90
            )
    assert process.returncode == 0
    for name, other in itertools.permutations(limits):
        stored = list(read_messages(tmp_path / name))
        by_topic = {topic: [each for t, _, each in stored if t == topic] for topic, _, _ in stored}
        twists = by_topic[f"/{name}/arm/twist"]
        assert max(each.twist.linear.x for each in twists) == pytest.approx(limits[name])
        assert {each.header.frame_id for each in twists} == {f"{name}/base"}
        assert not any(topic.startswith(f"/{other}/") for topic in by_topic)
        frames = {
            transform.child_frame_id
            for message in by_topic["/tf"] + by_topic["/tf_static"]
            for transform in message.transforms
        }
        assert f"{name}/tool" in frames
        assert all(frame.startswith(("ann/", "ben/")) for frame in frames)
        assert f'"{name}/base"' in by_topic[f"/{name}/robot_description"][0].data


def test_remapped_topics_are_recorded_and_the_robot_is_told_simulated_time(probe, tmp_path):
    remappings = {"emg/raw": "/myo/emg", "imu/data": "/myo/imu"}
    remappings["/servo_node/delta_twist_cmds"] = "/servo/twist"
    twists = probe.listen(Topic("/servo/twist", topics.TWIST, "command", ""))
    clock, ticks = probe.node.create_publisher(Clock, "/clock", 1), itertools.count(5000)
    probe.node.create_timer(0.02, lambda: clock.publish(Clock(clock=to_stamp(next(ticks) / 100))))
    robot = {"arm": "topic", "robot": "moveit_servo", "allow_simulated_input": "true"}
    profile = synthetic_profile(tmp_path)
    with launched(
        tmp_path,
        '<set_parameter name="use_sim_time" value="true"/>',
        *(f'<set_remap from="{name}" to="{to}"/>' for name, to in remappings.items()),
        include(
            source="synthetic", profile=profile, namespace="emg", bag="bag", seconds=2, **robot
        ),
    ) as process:
        assert process.wait(90) == 0
    assert 50 < to_seconds(twists[-1].header.stamp) < 100
    assert set(remappings.values()) <= {topic for topic, _, _ in read_messages(tmp_path / "bag")}
    recording = open_recording(tmp_path / "bag")
    assert recording.length / recording.rate >= 2
