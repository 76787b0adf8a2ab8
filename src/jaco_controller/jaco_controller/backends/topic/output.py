"""Publishes a motion as the messages that a robot file asks for."""

import math
import re
import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import Joy
from std_msgs.msg import Float64

from emg_ros.convert import to_stamp
from emg_ros.qos import PROFILES
from jaco_controller.arm import Motion
from jaco_controller.backends.topic.robot import AXES, Robot
from jaco_controller.messages import fill_twist
from jaco_controller.model.geometry import UNTURNED, Quaternion, vector

TYPES = {"twist": Twist, "twist_stamped": TwistStamped, "any_twist": Twist, "joy": Joy}
QOS = PROFILES["command"]
REVIEW_PERIOD = 0.1
WATCHERS = re.compile(r"_(?!CREATED_BY_BARE_DDS_APP_).*|rosbag2_recorder.*|rviz.*|foxglove_bridge")
"""Nodes that listen and move nothing: the hidden ones, such as our recorder's, and viewers."""


def wall_stamp() -> Any:
    return to_stamp(time.time())


class Output:
    def __init__(self, node: Any, robot: Robot, stamp: Callable[[], Any] = wall_stamp) -> None:
        self._node, self._robot, self._stamp = node, robot, stamp
        self._message = TYPES[robot.type]()
        self._publisher = node.create_publisher(TYPES[robot.type], robot.topic, QOS)
        self._wanted: set[str] = set()
        self._reviewed_at = -math.inf
        self._gripper = None
        if robot.gripper_topic:
            self._gripper = node.create_publisher(Float64, robot.gripper_topic, QOS)

    @property
    def is_heard(self) -> bool:
        if time.monotonic() - self._reviewed_at >= REVIEW_PERIOD:
            self._review()
        return self._type_name in self._wanted and bool(self._publisher.get_subscription_count())

    @property
    def problem(self) -> str:
        """Why no robot hears it. Empty while one does."""
        if self.is_heard:
            return ""
        topic = self._robot.topic
        for other in sorted(self._wanted - {self._type_name}):
            return f"the robot takes {other} on {topic}, not {self._type_name}: set its file's type"
        return f"nothing listens on {topic} for a {self._robot.type.removeprefix('any_')}"

    @property
    def _type_name(self) -> str:
        return type(self._message).__name__

    def _review(self) -> None:
        self._reviewed_at = time.monotonic()
        self._wanted = {
            listener.topic_type.rpartition("/")[2]
            for listener in self._node.get_subscriptions_info_by_topic(self._robot.topic)
            if not WATCHERS.fullmatch(listener.node_name)
        }
        other = Twist if isinstance(self._message, TwistStamped) else TwistStamped
        if self._robot.type == "any_twist" and self._wanted == {other.__name__}:
            self._node.destroy_publisher(self._publisher)
            self._message = other()
            self._publisher = self._node.create_publisher(other, self._robot.topic, QOS)

    def publish(
        self,
        motion: Motion,
        hand: Quaternion = UNTURNED,
        is_stale: Callable[[], bool] = lambda: False,
    ) -> None:
        """`is_stale` is asked at the last moment, in case this process was frozen meanwhile."""
        robot, message = self._robot, self._message
        numbers = robot.numbers(motion, hand)
        if robot.type == "joy":
            message.axes = [
                numbers.get(axis.lstrip("+-"), 0.0) * (-1 if axis.startswith("-") else 1)
                for axis in robot.axes
            ]
            pressed = robot.close_button if motion.gripper > 0 else robot.open_button
            buttons = range(max(robot.close_button, robot.open_button) + 1)
            message.buttons = [int(bool(motion.gripper) and each == pressed) for each in buttons]
        else:
            values = [numbers.get(axis, 0.0) for axis in AXES]
            fill_twist(getattr(message, "twist", message), vector(values[:3]), vector(values[3:]))
        if not isinstance(message, Twist):
            message.header.stamp, message.header.frame_id = self._stamp(), robot.frame_id
        if is_stale():
            return
        self._publisher.publish(message)
        if self._gripper and not is_stale():
            self._gripper.publish(Float64(data=motion.gripper * robot.gripper_scale))
