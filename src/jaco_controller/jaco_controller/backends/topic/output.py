"""Publishes a motion as the messages that a robot file asks for."""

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

TYPES = {"twist": Twist, "twist_stamped": TwistStamped, "joy": Joy}
QOS = PROFILES["command"]


class Output:
    def __init__(self, node: Any, robot: Robot) -> None:
        self._robot = robot
        self._message = TYPES[robot.type]()
        self._publisher = node.create_publisher(TYPES[robot.type], robot.topic, QOS)
        self._gripper = None
        if robot.gripper_topic:
            self._gripper = node.create_publisher(Float64, robot.gripper_topic, QOS)

    @property
    def is_heard(self) -> bool:
        return bool(self._publisher.get_subscription_count())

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
        if robot.type != "twist":
            message.header.stamp, message.header.frame_id = to_stamp(time.time()), robot.frame_id
        if is_stale():
            return
        self._publisher.publish(message)
        if self._gripper and not is_stale():
            self._gripper.publish(Float64(data=motion.gripper * robot.gripper_scale))
