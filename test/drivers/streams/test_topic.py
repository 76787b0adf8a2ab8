"""Someone else's driver, with plain arrays."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import ChannelFloat32, Image, JointState
from std_msgs.msg import Float32MultiArray, Int16MultiArray, MultiArrayDimension, String

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.streams.arrays import Transit, array_field, message_rows
from emg_ros import topics
from support.bags import samples_of
from support.sensors import reading, source_for
from support.source_graphs import (
    DrivenArm,
    acted,
    driving,
    myo_person,
    samples_until,
    source_node,
)
from support.waiting import wait_until

MANUAL = Path(__file__).parents[3] / "docs/sensors/others.md"
SAMPLES = [[0, 1, 2], [3, 4, 5]]


def array(values, offset=0, **sizes):
    message = Float32MultiArray(data=[float(each) for each in values])
    message.layout.dim = [MultiArrayDimension(label=n, size=size) for n, size in sizes.items()]
    message.layout.data_offset = offset
    return message


@pytest.mark.parametrize(
    ("message", "channels", "rows"),
    [
        (array(range(6)), 0, [[0, 1, 2, 3, 4, 5]]),
        (array(range(6)), 3, SAMPLES),
        (array(range(-1, 6), offset=1), 3, SAMPLES),
        (array(range(6), time=2, channel=3), 0, SAMPLES),
        (array([0, 3, 1, 4, 2, 5], Channels=3, samples=2), 0, SAMPLES),
        (array([0, 3, 1, 4, 2, 5], rows=3, columns=2), 3, SAMPLES),
        (array(range(6), time=2, rows=1, columns=3), 0, SAMPLES),
        (array([]), 0, []),
    ],
)
def test_an_array_is_read_by_its_layout(message, channels, rows):
    assert message_rows(message, "data", channels).tolist() == rows


@pytest.mark.parametrize(
    ("message", "channels"),
    [(array(range(6)), 4), (array(range(6), a=2, b=4), 0), (array(range(6), a=2, b=3), 6)],
)
def test_an_array_that_contradicts_its_shape_is_refused(message, channels):
    with pytest.raises(LinkError):
        message_rows(message, "data", channels)


def test_only_a_message_with_one_array_of_numbers_is_taken():
    kinds = [Int16MultiArray, ChannelFloat32, String, JointState, Image]
    fields = [array_field(kind.get_fields_and_field_types()) for kind in kinds]
    assert fields == ["data", "values", "", "", ""]


def test_a_queue_shows_whatever_the_senders_clock_says():
    transit, sent = Transit(), np.arange(250) / 50
    ages = [1.04 * each - transit.sent_at(each + 7e8, 1.04 * each) for each in sent]
    assert ages[-1] == pytest.approx(0.2, abs=0.01)


def test_a_real_recording_arrives_sample_for_sample_from_a_reliable_publisher(probe, data):
    recorded = samples_of(myo_person(data)[1])[:400]
    publisher = probe.node.create_publisher(Int16MultiArray, "mine", 100)
    parameters = {"source": "topic:mine", "rate": 200, "topic.channels": 8, "unit": "count"}
    with source_node(probe, parameters) as blocks:
        wait_until(publisher.get_subscription_count)
        parts = iter(np.split(recorded.astype(int), 100))
        timer = probe.node.create_timer(
            0.02,
            lambda: publisher.publish(Int16MultiArray(data=np.ravel(next(parts, [])).tolist())),
        )
        samples = samples_until(blocks, 60)
        timer.cancel()
    assert np.array_equal(samples, recorded[: len(samples)])
    assert {(b.rate, b.unit, b.simulated) for b in blocks} == {(200, "count", False)}


def test_a_wrong_type_and_a_second_publisher_are_named(probe):
    wrong = probe.node.create_publisher(String, "mine", 1)
    with reading({"source": "topic:mine", "rate": 50}) as received:
        received.wait_for_problem("/mine is published as std_msgs/msg/String, but an array")
    probe.node.destroy_publisher(wrong)
    two = [probe.node.create_publisher(Float32MultiArray, "ours", qos_profile_sensor_data)]
    probe.node.create_timer(0.02, lambda: [each.publish(array([1, 2])) for each in two[:]])
    with reading({"source": "topic:/ours", "rate": 50}) as received:
        received.wait_for_samples(5)
        two.append(probe.node.create_publisher(Float32MultiArray, "ours", 1))
        received.wait_for_problem("has two publishers")


def test_the_manuals_driver_drives_the_arm_which_stops_when_the_driver_does(probe, data, tmp_path):
    section = MANUAL.read_text().partition("## A ROS topic")[2]
    driver = re.search(r"```python\n(.*?)```", section, re.DOTALL)[1]
    options = re.search(r"\./run run (.*) --profile", section)[1].split()
    assert len(driver.splitlines()) <= 20
    training, played = myo_person(data)
    chunks = acted(played).chunks(200, 8)
    np.savetxt(tmp_path / "emg.txt", np.concatenate([next(chunks).samples for _ in range(170)]))
    arm = DrivenArm(probe)
    with subprocess.Popen([sys.executable, "-c", driver], cwd=tmp_path) as process:
        try:
            with driving(options, training, tmp_path):
                arm.travels(+1)
                arm.travels(-1)
                arm.stops_after(process.kill, "/my_emg")
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "topic", "rate": 200}, "needs a topic's name"),
        ({"source": "topic:my emg", "rate": 200}, "needs a topic's name"),
        ({"source": "topic:mine"}, "needs --rate"),
        ({"source": f"topic:{topics.EMG.name}", "rate": 200}, "itself publishes"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for(parameters)
