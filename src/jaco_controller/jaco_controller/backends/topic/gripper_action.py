"""Works a ros2_control gripper through its action, in small steps of position.

The action takes a position and cannot be trusted to be cancelled, so no goal lies far ahead:
if the controller dies, the gripper stops by itself.
"""

import math
from collections.abc import Mapping
from typing import Any

from emg_core.errors import UserError
from emg_core.extras import require
from jaco_controller.backends.topic.robot import Robot

PERIOD = 0.1
LEAD = 0.15
"""How far a goal may lie ahead of the fingers, in whole travels. It is also the squeeze."""
SEARCH_PERIOD, RETRY_AFTER = 0.5, 1.0
TYPES = ("control_msgs/action/ParallelGripperCommand", "control_msgs/action/GripperCommand")


def action_types() -> Any:
    try:
        return require("control_msgs.action", "control_msgs")
    except UserError as error:
        raise UserError(
            "the robot's gripper_action needs the ROS package control_msgs. "
            "Install it: sudo apt install ros-$ROS_DISTRO-control-msgs"
        ) from error


def next_goal(goal: float, closure: float, step: float) -> float:
    """All are shares of the travel, where 1 is closed. A positive `step` closes."""
    start = max(goal, closure) if step > 0 else min(goal, closure)
    lead = max(LEAD, abs(step))
    return min(1.0, closure + lead, max(0.0, closure - lead, start + step))


class GripperAction:
    def __init__(self, node: Any, robot: Robot) -> None:
        self._node, self._robot, self._types = node, robot, action_types()
        self._client: Any = None
        self._parallel = False
        self._joint = ""
        self._goal = self.closure = math.nan
        self._sent_at = self._searched_at = -math.inf
        self._answer: Any = None

    def update(self, positions: Mapping[str, float], now: float) -> str:
        """Empty if the gripper can be worked, else why not. `positions` holds the fresh ones."""
        robot = self._robot
        self._joint = next((name for name in robot.gripper_joints if name in positions), "")
        opened, closed = robot.gripper_range
        share = (positions.get(self._joint, math.nan) - opened) / (closed - opened)
        self.closure = min(max(share, 0.0), 1.0)
        if self._client is None and now - self._searched_at >= SEARCH_PERIOD:
            self._searched_at = now
            self._connect()
        if self._client is None or not self._client.server_is_ready():
            return f"no gripper offers the action {' or '.join(robot.gripper_action)}"
        if not self._joint:
            wanted = " or ".join(robot.gripper_joints)
            return f"the position of {wanted} is not arriving on {robot.joints_topic}"
        answered = now - self._sent_at < RETRY_AFTER and self._answer.done()
        if answered and not self._answer.result().accepted:
            return "the gripper refuses its goals. Is its controller active?"
        return ""

    def send(self, speed: float, now: float) -> None:
        if not (speed and self._client and self._joint) or now - self._sent_at < PERIOD:
            return
        goal = self.closure if math.isnan(self._goal) else self._goal
        self._goal = next_goal(goal, self.closure, speed * self._robot.gripper_speed * PERIOD)
        self._sent_at = now
        self._answer = self._client.send_goal_async(self._message())

    def close(self) -> None:
        if self._client:
            self._client.destroy()

    def _connect(self) -> None:
        """Which of the two standard types the robot takes depends on its controller."""
        from rclpy.action import ActionClient, get_action_names_and_types

        offered = dict(get_action_names_and_types(self._node))
        for name in map(self._node.resolve_topic_name, self._robot.gripper_action):
            for kind in (each for each in TYPES if each in offered.get(name, ())):
                self._parallel = kind == TYPES[0]
                action = getattr(self._types, kind.rpartition("/")[2])
                self._client = ActionClient(self._node, action, name)
                return

    def _message(self) -> Any:
        (opened, closed), effort = self._robot.gripper_range, self._robot.gripper_effort
        position = opened + self._goal * (closed - opened)
        if self._parallel:
            goal = self._types.ParallelGripperCommand.Goal()
            goal.command.name, goal.command.position = [self._joint], [position]
            goal.command.effort = [effort] if effort else []
        else:
            goal = self._types.GripperCommand.Goal()
            goal.command.position, goal.command.max_effort = position, effort
        return goal
