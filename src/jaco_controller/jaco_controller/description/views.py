"""Publishes for RViz and Foxglove. What changes is worked out only while someone listens."""

import math
from collections.abc import Mapping
from typing import Any

from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from emg_ros.node import TeleopNode
from emg_ros.topics import BASE_FRAME, TOOL_FRAME, Topic
from jaco_controller.arm import Feedback, Motion
from jaco_controller.backends.topic.robot import load_robot
from jaco_controller.description import markers
from jaco_controller.description.poses import transform
from jaco_controller.description.skeleton import Skeleton
from jaco_controller.settings import ControllerSettings

TRANSFORMS = "tf2_msgs/msg/TFMessage"
TF = Topic("/tf", TRANSFORMS, "command", "The moving joints, or else the hand.")
TF_STATIC = Topic("/tf_static", TRANSFORMS, "latched", "The fixed joints.")
DESCRIPTION = Topic("robot_description", "std_msgs/msg/String", "latched", "The arm, as URDF.")
MARKERS = Topic(
    "arm/markers",
    "visualization_msgs/msg/MarkerArray",
    "command",
    "The workspace, the zones, the places and the commanded twist.",
)
ARROWS_PERIOD, SCENERY_PERIOD = 0.1, 2.0


class Views:
    def __init__(self, node: TeleopNode[ControllerSettings]) -> None:
        settings = node.settings
        self._node, self._base = node, node.frame(BASE_FRAME)
        self._describes = settings.describe_arm
        if settings.robot and settings.arm == "topic":  # it has its own description and frames
            self._describes = False
            self._base = load_robot(settings.robot, settings.limits).base_link
        if self._describes:
            self._moving, self._fixed = node.advertise(TF), node.advertise(TF_STATIC)
            self._urdf = node.advertise(DESCRIPTION)
        self._markers = node.advertise(MARKERS)
        self._described: object = None
        self._skeleton: Skeleton | None = None
        self._workspace: Mapping[str, Any] = {}
        self._arrows: set[int] = set()
        self._arrows_at = self._scenery_at = -math.inf
        self._viewers = 0

    def on_workspace(self, workspace: Mapping[str, Any]) -> None:
        self._workspace, self._scenery_at = workspace, -math.inf

    def show(self, feedback: Feedback, motion: Motion, stamp: Any, now: float) -> None:
        """`stamp` is that of the pose and the joints, so that the three can be matched."""
        if self._describes:
            self._show_arm(feedback, stamp)
        viewers, before = self._markers.get_subscription_count(), self._viewers
        self._viewers = viewers
        if viewers > before:
            self._scenery_at = -math.inf
        if viewers and feedback.pose and now - self._arrows_at >= ARROWS_PERIOD:
            self._arrows_at = now
            self._show_markers(list(markers.arrows(feedback.pose.position, motion)), stamp, now)

    def _show_arm(self, feedback: Feedback, stamp: Any) -> None:
        if feedback.chain and (feedback.chain, feedback.joint_names) != self._described:
            self._described = (feedback.chain, feedback.joint_names)
            self._skeleton = Skeleton(feedback.chain, feedback.joint_names, self._node.frame_prefix)
            self._urdf.publish(String(data=self._skeleton.urdf()))
            self._fixed.publish(_message(self._skeleton.fixed_transforms(), stamp))
        if not self._moving.get_subscription_count():
            return
        if self._skeleton and feedback.joints:
            positions = dict(zip(feedback.joint_names, feedback.joints, strict=True))
            self._moving.publish(_message(self._skeleton.moving_transforms(positions), stamp))
        elif feedback.pose and not self._skeleton:
            hand = transform(self._base, self._node.frame(TOOL_FRAME), feedback.pose, stamp)
            self._moving.publish(TFMessage(transforms=[hand]))

    def _show_markers(self, arrows: list[Marker], stamp: Any, now: float) -> None:
        before, self._arrows = self._arrows, {arrow.id for arrow in arrows}
        if self._workspace and now - self._scenery_at >= SCENERY_PERIOD:
            self._scenery_at = now
            shown = [Marker(action=Marker.DELETEALL), *markers.scenery(self._workspace), *arrows]
        else:
            gone = before - self._arrows
            shown = [*(Marker(ns="twist", id=each, action=Marker.DELETE) for each in gone), *arrows]
        for marker in shown:
            marker.header.frame_id, marker.header.stamp = self._base, stamp
        if shown:
            self._markers.publish(MarkerArray(markers=shown))


def _message(transforms: Any, stamp: Any) -> TFMessage:
    return TFMessage(
        transforms=[transform(bone.parent, bone.child, pose, stamp) for bone, pose in transforms]
    )
