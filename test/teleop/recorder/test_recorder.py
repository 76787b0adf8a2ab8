import contextlib
import json
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from emg_teleop_msgs.msg import Cue, EmgBlock, ProfileInfo
from geometry_msgs.msg import TwistStamped
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu
from std_msgs.msg import Int32

from emg_core.errors import UserError
from emg_core.recordings import open_recording
from emg_core.recordings.bags import definitions
from emg_core.recordings.bags.bag import Bag, read_messages
from emg_core.recordings.bags.writer import write_bag
from emg_ros import topics
from emg_ros.convert import flat_samples, to_seconds
from emg_ros.node import ERROR
from emg_teleop.recorder.taps import interface_file
from support.bags import noise, read_independently, samples_of, small_recording
from support.probe import Probe
from support.waiting import wait_until

SAMPLES = noise(4000, 8)


@contextlib.contextmanager
def recorder(*, namespace="/", **parameters):
    command = [sys.executable, "-P", "-m", "emg_teleop.recorder_node", "--ros-args"]
    command += ["-r", f"__ns:={namespace}"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, default=str)}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def block(row):
    samples = flat_samples(SAMPLES[row % 4000 : row % 4000 + 20])
    return EmgBlock(first_index=row, rate=200.0, channels=8, unit="count", samples=samples)


def stored(bag, topic):
    """What has reached the disk of a bag that is being written."""
    with contextlib.suppress(UserError):
        return [message for _, _, message in read_messages(bag, [topic])]
    return []


@pytest.mark.parametrize("type_name", definitions.BUILT_IN)
def test_built_in_definitions_match_the_generated_interfaces(type_name):
    built_in = definitions.parse_fields(type_name, definitions.BUILT_IN[type_name])
    assert built_in == definitions.parse_fields(type_name, interface_file(type_name, ".msg"))
    if type_name in definitions.TYPE_HASHES:
        hashes = json.loads(interface_file(type_name, ".json"))["type_hashes"]
        assert {"type_name": type_name, "hash_string": definitions.TYPE_HASHES[type_name]} in hashes


def test_ros_itself_decodes_what_is_written_without_it(tmp_path):
    write_bag(small_recording(), tmp_path / "bag")
    last = {
        topic.name: deserialize_message(data, topics.interface_type(topic.type_name))
        for topic, _, _, data in Bag(tmp_path / "bag").messages()
    }
    np.testing.assert_array_equal(last["/emg/raw"].samples, noise(400)[-4:].ravel())
    assert (last["/cue"].first_index, last["/imu/data"].angular_velocity.z) == (380, 99)


def test_it_keeps_its_whole_namespace_its_files_and_the_last_stop(domain, tmp_path):
    bag, setup, profile = tmp_path / "bag", tmp_path / "setup.yaml", tmp_path / "me.profile"
    setup.write_text("source: myo\n")
    profile.write_bytes(b"loaded while recording")
    options = {"bag": bag, "attachments": [setup], "wait_for_topics": ["emg/raw"]}
    options |= {"graph_parameters": "source: {}", "leave_out": ["camera/*"]}
    with Probe(domain, "/left") as probe, recorder(namespace="/left", **options) as process:
        ready = probe.listen(topics.READY)
        assert probe.listen(topics.RECORDER_STATE).wait_for().data == str(bag)
        probe.listen(topics.DIAGNOSTICS).wait_for_new()
        assert not ready
        emg = probe.publisher(topics.EMG, subscribers=1)
        ready.wait_for()
        probe.publisher(topics.CUE, 1).publish(Cue(first_index=100, label="hand_open"))
        info = ProfileInfo(path=str(profile), layout="ring:8", channels=8)
        probe.publisher(topics.PROFILE_INFO, 1).publish(info)
        for row in range(0, 4000, 20):
            emg.publish(block(row))
        others = [
            probe.node.create_publisher(Int32, name, qos_profile_sensor_data)
            for name in ("camera/count", "battery", "/right/battery")
        ]
        wait_until(
            lambda: [each.publish(Int32(data=7)) for each in others] and stored(bag, "battery")
        )
        imu = probe.node.create_publisher(Imu, topics.IMU.name, qos_profile_sensor_data)
        wait_until(lambda: imu.publish(Imu()) or stored(bag, topics.IMU.name))
        twist = probe.publisher(topics.ARM_TWIST, 1)
        # Held still, so that however busy the machine, the stop is sent just after the signal.
        process.send_signal(signal.SIGSTOP)
        process.send_signal(signal.SIGINT)
        twist.publish(TwistStamped())
        process.send_signal(signal.SIGCONT)
        assert process.wait(30) == 0

    recording = open_recording(bag)
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)
    assert (recording.layout, recording.segments[0][:3]) == ("ring:8", (100, 4000, "hand_open"))
    found = read_independently(bag)
    assert {"/left/arm/twist", "/diagnostics"} <= found.keys()
    assert not {"/right/battery", "/left/camera/count"} & found.keys()
    assert found["/left/battery"][1][0].data == 7
    offered = {name: found[name][0].ext.offered_qos_profiles[0] for name in found}
    assert offered["/left/battery"].reliability.name == "BEST_EFFORT"
    assert offered["/left/recognizer/profile"].durability.name == "TRANSIENT_LOCAL"
    assert found["/left/emg/raw"][0].digest == definitions.TYPE_HASHES[definitions.EMG_BLOCK]
    for file in (setup, profile):
        assert (bag / "attachments" / file.name).read_bytes() == file.read_bytes()
    assert (bag / "attachments/parameters.yaml").read_text() == "source: {}"


def test_after_sigkill_the_bag_opens_with_all_but_the_last_second(probe, tmp_path):
    bag, sent = tmp_path / "bag", []
    with recorder(bag=bag) as process:
        emg = probe.publisher(topics.EMG, subscribers=1)
        health = probe.listen(topics.DIAGNOSTICS)
        # Time is told by the recorder's own reports, which a busy machine delays as well.
        while len(health) < 2 or not sent or to_seconds(health[-2].header.stamp) < sent[0] + 0.5:
            emg.publish(block(20 * len(sent)))
            sent.append(time.time())
            time.sleep(0.02)
        a_second_ago = to_seconds(health[-2].header.stamp)
        process.kill()
        process.wait()
    saved = samples_of(open_recording(bag))
    assert len(saved) // 20 >= sum(moment < a_second_ago for moment in sent) > 0
    np.testing.assert_array_equal(saved, np.resize(SAMPLES, saved.shape))
    assert len(read_independently(bag)["/emg/raw"][1]) == len(saved) // 20


@pytest.mark.parametrize("end_on_failure", [False, True])
def test_a_full_disk_is_reported_and_ends_the_node_only_if_asked(probe, tmp_path, end_on_failure):
    bag = tmp_path / "bag"
    with recorder(bag=bag, end_on_failure=end_on_failure) as process:
        emg = probe.publisher(topics.EMG, subscribers=1)
        health, state = probe.listen(topics.DIAGNOSTICS), probe.listen(topics.RECORDER_STATE)
        emg.publish(block(0))
        wait_until(lambda: stored(bag, "emg/raw"))
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
        for row in range(20, 4000, 20):
            emg.publish(block(row))
        if not end_on_failure:
            report = health.wait_for(lambda message: message.status[0].level == ERROR).status[0]
            assert "recording stopped" in report.message
            state.wait_for(lambda message: not message.data)
            health.wait_for_new()
            process.terminate()
        assert process.wait(30) == 1
        assert f"{bag} keeps what was written" in process.stderr.read()
    saved = samples_of(open_recording(bag))
    np.testing.assert_array_equal(saved, SAMPLES[: len(saved)])


def test_it_records_on_request_into_a_new_bag_each_time(probe, tmp_path):
    def record(wanted):
        answer = probe.call("recorder/record", "std_srvs/srv/SetBool", data=wanted)
        assert answer.success
        return answer.message

    with recorder(folder=tmp_path, layout="ring:8"):
        assert probe.listen(topics.RECORDER_STATE).wait_for().data == ""
        first = record(True)
        assert record(True) == first
        probe.publisher(topics.EMG, subscribers=1).publish(block(0))
        wait_until(lambda: stored(first, "emg/raw"))
        assert record(False) == first
        assert record(True) != first
    assert Path(first).parent == tmp_path
    assert (open_recording(first).length, open_recording(first).layout) == (20, "ring:8")


def test_it_refuses_to_overwrite_a_bag(domain, tmp_path):
    write_bag(small_recording(), tmp_path / "bag")
    with recorder(bag=tmp_path / "bag") as process:
        assert process.wait(60) == 2
        assert "exists already" in process.stderr.read()
    assert open_recording(tmp_path / "bag").length == 400
