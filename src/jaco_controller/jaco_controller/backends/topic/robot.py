"""A robot file: which topics another robot listens on, in what units and in which frame."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from emg_core.errors import UserError, unknown_name
from emg_core.files.resources import find_config
from emg_core.files.yaml_file import check_keys, load_yaml, place_of
from emg_ros.schema import ParameterError, parameter, parameters_of
from jaco_controller.arm import Motion
from jaco_controller.model.geometry import Quaternion, inverse, rotate
from jaco_controller.settings import LimitSettings

AXES = ("x", "y", "z", "rx", "ry", "rz")
UNUSED = "none"
TOPIC_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class Robot:
    topic: str = parameter("", "Where the robot listens.")
    type: str = parameter(
        "twist",
        "The message. `any_twist` is stamped or not, as the robot subscribes.",
        choices=("twist", "twist_stamped", "any_twist", "joy"),
    )
    frame: str = parameter(
        "base",
        "The frame it expects; `mixed` is linear in base and angular in tool.",
        choices=("base", "tool", "mixed"),
    )
    frame_id: str = parameter("", "For the header of a stamped message.")
    units: str = parameter(
        "si",
        "`degrees` is m/s and deg/s; `shares` is -1 to 1.",
        choices=("si", "degrees", "shares"),
    )
    full_speeds: tuple[float, ...] = parameter(
        (), "m/s and rad/s that a share of 1 means. Empty is our limits.", low=0.001, high=100.0
    )
    axes: tuple[str, ...] = parameter(AXES, "The axes it has; for `joy`, in order and with sign.")
    mobile: bool = parameter(False, "A vehicle: it has one frame, and no workspace.")
    quiet_at_rest: bool = parameter(False, "Fall silent after a stop, to let other inputs through.")
    gripper_topic: str = parameter("", "Takes the gripper's speed as std_msgs/Float64.")
    gripper_scale: float = parameter(
        1.0, "Its value for closing at full speed.", low=-1e6, high=1e6
    )
    close_button: int = parameter(-1, "For `joy`; -1 for none.", low=-1, high=63)
    open_button: int = parameter(-1, "For `joy`; -1 for none.", low=-1, high=63)
    base_link: str = parameter("base_link", "The link that the pose is measured from.")
    tool_links: tuple[str, ...] = parameter((), "The hand is the first of these that exists.")
    description_topic: str = parameter("/robot_description", "Gives the URDF.")
    joints_topic: str = parameter("/joint_states", "Gives the joint positions.")
    gripper_action: tuple[str, ...] = parameter((), "The first of these actions that exists.")
    gripper_joints: tuple[str, ...] = parameter((), "Its joint is the first of these that exists.")
    gripper_range: tuple[float, ...] = parameter(
        (), "That joint's position when open, and when closed.", low=-1e3, high=1e3
    )
    gripper_speed: float = parameter(0.8, "Whole travels a second.", low=0.05, high=1.5)
    gripper_effort: float = parameter(0.0, "Its limit; 0 is the robot's own.", low=0.0, high=1e4)

    @property
    def has_gripper(self) -> bool:
        has_buttons = max(self.close_button, self.open_button) >= 0
        return bool(self.gripper_topic) or has_buttons or self.uses_gripper_action

    @property
    def uses_gripper_action(self) -> bool:
        return bool(self.gripper_action) and not self.gripper_topic

    def numbers(self, motion: Motion, hand: Quaternion) -> dict[str, float]:
        """The speed along each axis that the robot has, in its frame and units."""
        linear, angular = motion.linear, motion.angular
        if self.frame != "base":
            angular = rotate(inverse(hand), angular)
        if self.frame == "tool":
            linear = rotate(inverse(hand), linear)
        units = {"si": (1.0, 1.0), "degrees": (1.0, math.radians(1))}.get(self.units)
        per_linear, per_angular = units or self.full_speeds
        values = [*(v / per_linear for v in linear), *(w / per_angular for w in angular)]
        if self.units == "shares":  # rounding can give a hair more, which MoveIt Servo refuses
            values = [min(1.0, max(-1.0, value)) for value in values]
        used = {axis.lstrip("+-") for axis in self.axes}
        return {axis: value for axis, value in zip(AXES, values, strict=True) if axis in used}


def load_robot(name_or_path: str, limits: LimitSettings) -> Robot:
    path = find_config("robot", name_or_path)
    known = {entry.name: entry for entry in parameters_of(Robot)}
    content = check_keys(load_yaml(path), known, str(path))
    values = {}
    for key, value in content.items():
        listed = [value] if known[key].is_list and isinstance(value, str) else value
        try:
            values[key] = known[key].checked(listed)
        except ParameterError as error:
            text = str(error).removeprefix("parameter ")
            raise UserError(f"{place_of(content, key, str(path))}: {text}") from error
    if values.get("type") == "joy":
        values.setdefault("units", "shares")
    robot, top_speeds = Robot(**values), (limits.linear_speed, limits.angular_speed)
    for key, problem in _problems(robot, top_speeds):
        raise UserError(f"{place_of(content, key, str(path))}: {problem}")
    return replace(robot, full_speeds=robot.full_speeds or top_speeds)


def _problems(robot: Robot, top_speeds: tuple[float, float]) -> Iterator[tuple[str, str]]:
    for key in ("topic", "gripper_topic", "description_topic", "joints_topic"):
        name = getattr(robot, key)
        if not TOPIC_NAME.fullmatch(name) and (name or key != "gripper_topic"):
            yield key, f"{key} must be a topic's name, such as /cmd_vel, not '{name}'."
    for name in robot.gripper_action:
        if not TOPIC_NAME.fullmatch(name):
            yield "gripper_action", f"gripper_action must be an action's name, not '{name}'."
    if robot.gripper_action and not robot.gripper_joints:
        yield "gripper_action", "gripper_action needs gripper_joints, to know how open the hand is."
    if robot.gripper_action and not len(robot.gripper_range) == len(set(robot.gripper_range)) == 2:
        key = "gripper_range" if robot.gripper_range else "gripper_action"
        yield key, "gripper_action needs a gripper_range of two positions: open, and closed."
    is_joy = robot.type == "joy"
    for axis in robot.axes:
        if (axis.removeprefix("-").removeprefix("+") if is_joy else axis) not in (*AXES, UNUSED):
            yield "axes", unknown_name("axis", axis, AXES)
    if set(robot.axes) <= {UNUSED}:
        yield "axes", f"axes must name at least one of {', '.join(AXES)}."
    if is_joy and robot.units != "shares":
        yield "units", "a joystick's units are shares."
    for key in ("close_button", "open_button"):
        if getattr(robot, key) >= 0 and not is_joy:
            yield key, f"{key} needs the type joy."
    if robot.full_speeds and (len(robot.full_speeds) != 2 or robot.units != "shares"):
        yield "full_speeds", "full_speeds takes two numbers, m/s and rad/s, with 'units: shares'."
    if any(full < top for full, top in zip(robot.full_speeds, top_speeds, strict=False)):
        yield "full_speeds", "the robot is slower than controller.limits allow. Lower those."
    if robot.mobile and (robot.frame != "base" or robot.tool_links):
        yield "mobile", "a mobile robot has only the base frame, and no tool_links."
    if robot.frame != "base" and not robot.tool_links:
        yield "frame", f"the frame {robot.frame} needs the hand's pose. Give tool_links."
