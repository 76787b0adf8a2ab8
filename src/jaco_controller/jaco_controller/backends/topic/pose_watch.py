"""Works out another robot's pose from its description and its joint states."""

import math
from typing import Any

from rclpy.qos import qos_profile_sensor_data

from emg_core.errors import UserError
from emg_ros.inbox import Inbox
from emg_ros.topics import JOINT_STATES, Topic
from jaco_controller.backends.topic.robot import Robot
from jaco_controller.backends.topic.urdf import read_chain
from jaco_controller.model.geometry import Pose
from jaco_controller.model.kinematics import Joint, frames


class PoseWatch:
    def __init__(self, node: Any, robot: Robot, timeout: float) -> None:
        self._robot, self._timeout = robot, timeout
        self._description = Topic(robot.description_topic, "std_msgs/msg/String", "latched", "")
        self._joints = Topic(robot.joints_topic, JOINT_STATES.type_name, "command", "")
        # Joint states may come at 1 kHz, and only the newest few matter.
        qos = {self._joints: qos_profile_sensor_data}
        self._inbox = Inbox(node, (self._description, self._joints), qos)
        self._inbox.open()
        self.chain: tuple[Joint, ...] = ()
        self.chain_positions: tuple[float, ...] = ()
        self._chain_problem = f"waiting for the robot's description on {robot.description_topic}"
        self._positions: dict[str, tuple[float, float]] = {}
        self._posed: object = None
        self.pose, self.measured_at = Pose(), math.nan

    def update(self, now: float) -> str:
        """Empty if `pose` is up to date, else why not."""
        robot = self._robot
        for message in self._inbox.take(self._description) if robot.tool_links else ():
            try:
                self.chain = tuple(read_chain(message.data, robot.base_link, robot.tool_links))
                self._chain_problem = ""
            except UserError as error:
                self._chain_problem = f"{robot.description_topic} cannot be used: {error}"
        for message in self._inbox.take(self._joints):
            for name, position in zip(message.name, message.position, strict=False):
                if math.isfinite(position):
                    self._positions[name] = (position, now)
        if problem := self._inbox.problem():
            return problem
        if not robot.tool_links:
            return ""
        if self._chain_problem:
            return self._chain_problem
        fresh = self.fresh_positions(now)
        names = [joint.name for joint in self.chain if joint.kind != "fixed"]
        for name in (name for name in names if name not in fresh):
            return f"the position of {name} is not arriving on {robot.joints_topic}"
        self.chain_positions = tuple(fresh[name] for name in names)
        self.measured_at = min((self._positions[name][1] for name in names), default=math.nan)
        if (self.chain, self.chain_positions) != self._posed:
            self._posed = (self.chain, self.chain_positions)
            self.pose = [Pose(), *frames(self.chain, self.chain_positions)][-1]
        return ""

    def fresh_positions(self, now: float) -> dict[str, float]:
        return {
            name: position
            for name, (position, heard_at) in self._positions.items()
            if now - heard_at <= self._timeout
        }

    def close(self) -> None:
        self._inbox.close()
