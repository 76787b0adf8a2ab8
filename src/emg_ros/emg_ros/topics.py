"""The topics that join the nodes. Names are relative, so a namespace gives a second graph."""

import importlib
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Topic:
    name: str
    type_name: str
    """Such as "sensor_msgs/msg/Imu". Imported on use, to keep start-up short."""
    qos: str
    """A key of `emg_ros.qos.PROFILES`."""
    description: str

    @property
    def message_type(self) -> Any:
        return interface_type(self.type_name)


def interface_type(type_name: str) -> Any:
    package, kind, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), name)


OWN = "emg_teleop_msgs/msg"
TWIST = "geometry_msgs/msg/TwistStamped"

BASE_FRAME = "base"
TOOL_FRAME = "tool"

EMG = Topic("emg/raw", f"{OWN}/EmgBlock", "stream", "Raw EMG. A gap shows in the index.")
IMU = Topic("imu/data", "sensor_msgs/msg/Imu", "stream", "Orientation of the forearm.")
CUE = Topic("cue", f"{OWN}/Cue", "stream", "What the wearer is asked to do.")
GESTURE = Topic("gesture", f"{OWN}/Gesture", "stream", "One decision for each window.")
GESTURE_INTERIM = Topic(
    "gesture/interim",
    f"{OWN}/Gesture",
    "command",
    "Between decisions: the last one again while the signal is sound, or a fault.",
)
PROFILE_INFO = Topic("recognizer/profile", f"{OWN}/ProfileInfo", "latched", "The profile in use.")
CMD_TWIST = Topic("cmd_twist", TWIST, "command", "Wanted velocity, in the `base` or `tool` frame.")
CMD_GRIPPER = Topic(
    "cmd_gripper", f"{OWN}/GripperSpeed", "command", "Wanted gripper speed; positive closes."
)
ARBITER_STATE = Topic(
    "arbiter/state", f"{OWN}/ArbiterState", "latched", "Mode, priority and forearm angles."
)
TELEOP_STATE = Topic(
    "teleop/state", f"{OWN}/TeleopState", "latched", "What has control, and why the arm is still."
)
ARM_INHIBIT = Topic(
    "arm/inhibit",
    "std_msgs/msg/String",
    "latched",
    "While the text is not empty the arm is disabled, with that text as the reason.",
)
ARM_TWIST = Topic("arm/twist", TWIST, "command", "What was sent to the arm, in the base frame.")
ARM_GRIPPER = Topic(
    "arm/gripper", f"{OWN}/GripperSpeed", "command", "What was sent to the gripper."
)
ARM_POSE = Topic("arm/pose", "geometry_msgs/msg/PoseStamped", "command", "Pose of the hand.")
JOINT_STATES = Topic("joint_states", "sensor_msgs/msg/JointState", "command", "Joints and fingers.")
ARM_WORKSPACE = Topic(
    "arm/workspace",
    "std_msgs/msg/String",
    "latched",
    "JSON for drawing: the box, the keep-out zone and the arm's joints.",
)
RECORDER_STATE = Topic(
    "recorder/state", "std_msgs/msg/String", "latched", "The open bag; empty when idle."
)
STEER = Topic(
    "synthetic/steer",
    "std_msgs/msg/String",
    "command",
    "JSON that steers the synthetic wearer: gesture, effort, and yaw, pitch and roll in rad.",
)
READY = Topic(
    "teleop/ready", "std_msgs/msg/String", "roll_call", "The node's name, once it is connected."
)
DIAGNOSTICS = Topic("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", "command", "Health.")
