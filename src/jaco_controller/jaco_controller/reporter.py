"""Publishes what the arm was sent and what it does: at once on a change, else now and then."""

import json
import math
from typing import Any

from emg_teleop_msgs.msg import ArmState, GripperSpeed, TeleopState
from geometry_msgs.msg import PoseStamped, TwistStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from emg_ros import arm_topics, topics
from emg_ros.node import TeleopNode
from jaco_controller.arm import STILL, Feedback, Motion
from jaco_controller.description.poses import fill_pose
from jaco_controller.description.views import Views
from jaco_controller.drawing import describe_workspace
from jaco_controller.messages import fill_twist
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.status import Status


class Pace:
    """Lets a changed value out after `shortest` seconds, and an unchanged one after `longest`."""

    def __init__(self, shortest: float, longest: float) -> None:
        self._shortest, self._longest = shortest, longest
        self._value: object = None
        self._at = -math.inf

    def is_due(self, value: object, now: float) -> bool:
        if now - self._at < (self._longest if value == self._value else self._shortest):
            return False
        self._value, self._at = value, now
        return True


class Reporter:
    def __init__(self, node: TeleopNode[Any], arm_name: str) -> None:
        self._node = node
        self._twist_publisher = node.advertise(topics.ARM_TWIST)
        self._gripper_publisher = node.advertise(topics.ARM_GRIPPER)
        self._state_publisher = node.advertise(topics.TELEOP_STATE)
        self._pose_publisher = node.advertise(topics.ARM_POSE)
        self._joints_publisher = node.advertise(topics.JOINT_STATES)
        self._guidance_publisher = node.advertise(arm_topics.ARM_STATE)
        self._workspace_publisher = node.advertise(topics.ARM_WORKSPACE)
        self._views, self._motion = Views(node), STILL
        self._twist, self._gripper = TwistStamped(), GripperSpeed()
        self._pose, self._joints = PoseStamped(), JointState()
        self._state = TeleopState(arm=arm_name)
        self._twist.header.frame_id = self._pose.header.frame_id = node.frame(topics.BASE_FRAME)
        self._twist_pace, self._gripper_pace = Pace(0.0, 0.045), Pace(0.0, 0.5)
        self._status_pace, self._grip_pace = Pace(0.0, math.inf), Pace(0.09, 0.5)
        self._body_pace = Pace(0.035, 0.19)
        self._look_pace = Pace(0.09, 0.09)
        self._guidance_pace, self._places_pace = Pace(0.0, math.inf), Pace(0.0, math.inf)

    def sent(self, motion: Motion, now: float) -> None:
        self._motion = motion
        if self._twist_pace.is_due((motion.linear, motion.angular), now):
            self._twist.header.stamp = self._node.stamp()
            fill_twist(self._twist.twist, motion.linear, motion.angular)
            self._twist_publisher.publish(self._twist)
        if self._gripper_pace.is_due(motion.gripper, now):
            self._gripper.header.stamp, self._gripper.speed = self._node.stamp(), motion.gripper
            self._gripper_publisher.publish(self._gripper)

    def state(self, status: Status, gripper: float, now: float) -> None:
        changed = self._status_pace.is_due(status, now)
        if self._grip_pace.is_due(None if math.isnan(gripper) else gripper, now) or changed:
            for name, value in zip(status._fields, status, strict=True):
                setattr(self._state, name, value)
            self._state.header.stamp, self._state.gripper = self._node.stamp(), gripper
            self._state_publisher.publish(self._state)

    def guidance(self, gate: Gate, now: float) -> None:
        if not self._look_pace.is_due(None, now):
            return
        if self._places_pace.is_due((gate.known_places, gate.places.saved), now):
            drawing = describe_workspace(self._node.settings, gate.known_places, gate.places.saved)
            self._workspace_publisher.publish(String(data=json.dumps(drawing)))
            self._views.on_workspace(drawing)
        if self._guidance_pace.is_due(state := gate.state, now):
            message = ArmState(**state._asdict())
            message.header.stamp = self._node.stamp()
            self._guidance_publisher.publish(message)

    def body(self, feedback: Feedback, now: float) -> None:
        if not self._body_pace.is_due((feedback.pose, feedback.joints), now):
            return
        self._pose.header.stamp = self._joints.header.stamp = self._node.stamp()
        if feedback.pose:
            fill_pose(self._pose.pose, feedback.pose)
            self._pose_publisher.publish(self._pose)
        if feedback.joints:
            self._joints.name, self._joints.position = feedback.joint_names, feedback.joints
            self._joints_publisher.publish(self._joints)
        self._views.show(feedback, self._motion, self._pose.header.stamp, now)
