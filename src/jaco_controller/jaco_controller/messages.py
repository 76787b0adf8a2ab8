"""Between ROS messages and the controller's plain values."""

from typing import Any

from emg_ros.convert import to_seconds
from jaco_controller.model.geometry import Vector
from jaco_controller.safety.inputs import TwistCommand


def read_twist(message: Any) -> TwistCommand:
    header, v, w = message.header, message.twist.linear, message.twist.angular
    return TwistCommand(to_seconds(header.stamp), header.frame_id, (v.x, v.y, v.z), (w.x, w.y, w.z))


def fill_twist(twist: Any, linear: Vector, angular: Vector) -> None:
    v, w = twist.linear, twist.angular
    v.x, v.y, v.z = linear
    w.x, w.y, w.z = angular
