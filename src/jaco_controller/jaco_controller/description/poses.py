"""Poses as the two kinds of message that hold one."""

from typing import Any

from geometry_msgs.msg import TransformStamped

from jaco_controller.model.geometry import Pose


def fill_pose(message: Any, pose: Pose) -> None:
    _fill(message.position, message.orientation, pose)


def transform(parent: str, child: str, pose: Pose, stamp: Any) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, stamp
    _fill(message.transform.translation, message.transform.rotation, pose)
    return message


def _fill(at: Any, turned: Any, pose: Pose) -> None:
    at.x, at.y, at.z = map(float, pose.position)
    turned.x, turned.y, turned.z, turned.w = map(float, pose.orientation)
