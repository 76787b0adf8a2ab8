"""A ROS robot of each kind that ships in config/robots, on the simulator's kinematics.

Their conventions are written out here again, so that a mistake in a robot file shows.
"""

import math
import threading
import time
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import JointState, Joy
from std_msgs.msg import Float64, String

from emg_ros.convert import to_seconds
from emg_ros.qos import PROFILES
from jaco_controller.arm import STILL, Motion
from jaco_controller.emulators.body import Body
from jaco_controller.model.geometry import Vector, scale, vector
from jaco_controller.model.kinematics import JACO2, JOINT_NAMES

KINDS = {
    "moveit_servo": (TwistStamped, "/servo_node/delta_twist_cmds", 0.1),
    "ros2_kortex": (Twist, "/twist_controller/commands", math.inf),
    "twist_mux": (Twist, "/cmd_vel_emg", 0.5),
    "twist_mux_stamped": (TwistStamped, "/cmd_vel_emg", 0.5),
    "joy": (Joy, "/joy", math.inf),
}
"""Message, topic, and how long a command lasts."""
JOY_SPEEDS = (0.2, 0.8)
STALE = 10.0


def jaco2_urdf() -> str:
    links = ["base_link", *(f"link_{n}" for n in range(1, len(JACO2))), "end_effector_link"]
    joints = (
        f'<joint name="{joint.name}" type="{joint.kind}"><parent link="{parent}"/>'
        f'<child link="{child}"/><axis xyz="0 0 1"/>'
        f'<origin xyz="{_words(joint.xyz)}" rpy="{_words(joint.rpy)}"/></joint>'
        for joint, parent, child in zip(JACO2, links, links[1:], strict=False)
    )
    return f'<robot name="emulated">{"".join(joints)}</robot>'


class EmulatedRosRobot:
    """Lives on a node that someone else spins. Its gripper closes with /gripper_speed above 0."""

    def __init__(self, node: Any, kind: str, clock: Any = time.monotonic) -> None:
        message_type, topic, self._lasts = KINDS[kind]
        self._node, self._kind, self._clock = node, kind, clock
        self._lock = threading.Lock()
        self.body = Body()
        self.commands = 0
        self.reports_joints = True
        self._motion, self._in_tool = STILL, kind == "ros2_kortex"
        self._time = self._expires_at = clock()
        node.create_subscription(message_type, topic, self._on_command, PROFILES["command"])
        node.create_subscription(Float64, "/gripper_speed", self._on_gripper, PROFILES["command"])
        self._joints = node.create_publisher(JointState, "/joint_states", PROFILES["command"])
        description = node.create_publisher(String, "/robot_description", PROFILES["latched"])
        description.publish(String(data=jaco2_urdf()))
        node.create_timer(0.02, self.report)

    def report(self) -> None:
        self._advance()
        if self.reports_joints:
            self._joints.publish(JointState(name=JOINT_NAMES, position=self.body.state.joints[:6]))

    def _advance(self) -> None:
        with self._lock:
            now, motion = self._clock(), self._motion
            if self._in_tool:
                linear, angular = map(self.body.from_hand, (motion.linear, motion.angular))
                motion = Motion(linear, angular, motion.gripper)
            self.body.move(motion, self._time, min(now, self._expires_at))
            self._time = now

    def _age(self, stamp: Any) -> float:
        return self._node.get_clock().now().nanoseconds * 1e-9 - to_seconds(stamp)

    def _on_gripper(self, message: Any) -> None:
        self._advance()
        self._motion = self._motion._replace(gripper=message.data)

    def _on_command(self, message: Any) -> None:
        self._advance()
        gripper = self._motion.gripper
        if self._kind == "joy":
            linear, angular = _scaled([*message.axes], JOY_SPEEDS)
            gripper = float(message.buttons[0] - message.buttons[1])
        else:
            twist = getattr(message, "twist", message)
            numbers = [getattr(v, axis) for v in (twist.linear, twist.angular) for axis in "xyz"]
            units = {"moveit_servo": (0.4, 0.8), "ros2_kortex": (1.0, math.pi / 180)}
            linear, angular = _scaled(numbers, units.get(self._kind, (1.0, 1.0)))
        if self._kind == "moveit_servo" and self._age(message.header.stamp) > STALE:
            return
        self._motion = Motion(linear, angular, gripper)
        self._expires_at = self._time + self._lasts
        self.commands += 1


def _scaled(numbers: Sequence[float], units: tuple[float, float]) -> tuple[Vector, Vector]:
    return scale(vector(numbers[:3]), units[0]), scale(vector(numbers[3:]), units[1])


def _words(numbers: Sequence[float]) -> str:
    return " ".join(map(repr, numbers))
