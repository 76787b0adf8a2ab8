"""The node's own wiring, beside a real controller. The test is its recognizer and its IMU."""

import json
import math
import time

from emg_teleop_msgs.msg import Gesture, ProfileInfo
from emg_teleop_msgs.srv import PlaceName
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from std_msgs.msg import String

from emg_arbitration.arbiter_node import CHAIR
from emg_core.files.wearer_record import load_record
from emg_ros import arm_topics, topics, wearer
from support.graph import running_graph
from support.waiting import wait_until

THREE = ["rest", "wrist_flexion", "wrist_extension", "hand_close"]


class Rider:
    def __init__(self, probe):
        self.label, self.yaw, self.chair, self.turning = "rest", 0.0, 0.0, 0.0
        self._clock = probe.node.get_clock()
        inputs = (topics.GESTURE, topics.IMU, CHAIR["odometry"])
        self._publishers = [probe.publisher(topic, subscribers=1) for topic in inputs]
        self.timer = probe.node.create_timer(0.04, self._send)

    def _send(self):
        gesture, imu, odometry = Gesture(label=self.label, speed=1.0), Imu(), Odometry()
        chair = self.chair = self.chair + self.turning
        for turned, angle in ((imu, chair + self.yaw), (odometry.pose.pose, chair)):
            turned.orientation.z, turned.orientation.w = math.sin(angle / 2), math.cos(angle / 2)
        imu.linear_acceleration.z = 9.8 + time.monotonic() % 0.01
        for publisher, message in zip(self._publishers, (gesture, imu, odometry), strict=True):
            message.header.stamp = self._clock.now().to_msg()
            publisher.publish(message)


def test_the_node_follows_the_profile_the_record_the_chair_and_the_arm(probe, tmp_path):
    parameters = {
        "arbiter": {
            "timeout": 1.0,
            "wearer": "Ann",
            "profile_folder": str(tmp_path),
            "forearm.imu": "external",
            "forearm.reference": "odometry",
        },
        "controller": {"timeout": 2.0, "auto_enable": "always"},
    }
    shown, twists = probe.listen(wearer.STATE), probe.listen(topics.CMD_TWIST)
    states, statuses = probe.listen(topics.ARBITER_STATE), probe.listen(topics.TELEOP_STATE)
    events, introduced = probe.listen(wearer.EVENT), probe.listen(arm_topics.ARM_WEARER)

    go_to = probe.node.create_client(PlaceName, "arm/go_to")

    def configure(changes):
        return probe.call(wearer.CONFIGURE, wearer.CONFIGURE_TYPE, changes=changes)

    with running_graph(source="none", arm="sim", parameters=parameters):
        rider = Rider(probe)
        probe.publisher(topics.PROFILE_INFO).publish(ProfileInfo(labels=THREE))
        states.wait_for(lambda state: state.mapping == "made" and state.neutral)
        shown.wait_for(
            lambda text: json.loads(text.data)["settings"]["linear_speed"]["high"] == 0.2
        )

        assert "not valid JSON" in configure("{").message
        assert "limit" in configure('{"linear_speed": 0.5}').message
        assert configure('{"linear_speed": 0.1, "hands_free": true}').success
        assert load_record(tmp_path / "Ann/wearer.yaml").linear_speed == 0.1
        told = introduced.wait_for(lambda info: info.hands_free)
        assert told.places_file == str(tmp_path / "Ann/places.yaml")

        rider.turning = 0.02
        wait_until(lambda: rider.chair > 0.5, "the chair to turn")
        rider.turning = 0.0
        assert not any(message.twist.linear.x for message in twists)
        rider.yaw = 0.8
        assert twists.wait_for(lambda sent: sent.twist.linear.x).twist.linear.x == 0.1
        rider.yaw = 0.0
        states.wait_for_new(lambda state: state.neutral)

        statuses.wait_for_new(lambda status: status.code == "idle")
        go_to.call_async(PlaceName.Request(name="retracted"))
        statuses.wait_for(lambda status: status.homing)
        rider.label = "hand_close"
        statuses.wait_for_new(lambda status: not status.homing)
        states.wait_for_new(lambda state: state.reason == "relax the hand")
        assert not events

        probe.publisher(wearer.SOURCE_ENDED, 1).publish(String(data="the replay has ended"))
        rider.timer.cancel()
        assert states.wait_for_new(lambda state: state.fault).fault == "the replay has ended"
