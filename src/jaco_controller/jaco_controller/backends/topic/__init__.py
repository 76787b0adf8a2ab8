"""The `topic` back end: any ROS robot that takes a twist or a joystick."""

from typing import Any

from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from jaco_controller.arm import Arm
from jaco_controller.backends.topic.gripper_action import action_types
from jaco_controller.backends.topic.robot import load_robot
from jaco_controller.settings import ControllerSettings


def check(settings: ControllerSettings) -> None:
    if not settings.robot:
        names = ", ".join(shipped_names("robot"))
        raise UserError(f"--arm topic needs --robot: one of {names}, or a YAML file.")
    if load_robot(settings.robot, settings.limits).uses_gripper_action:
        action_types()


def open_arm(settings: ControllerSettings, node: Any) -> Arm:
    from jaco_controller.backends.topic.topic_arm import TopicArm

    return TopicArm(node, load_robot(settings.robot, settings.limits), settings.timeout)
