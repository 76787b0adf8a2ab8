"""Drives another robot through its own topics."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from emg_core.errors import UserError
from jaco_controller.arm import CONNECTING, STILL, Feedback, Motion, Reason, lost
from jaco_controller.backends.topic.gripper_action import GripperAction
from jaco_controller.backends.topic.guard import Guard
from jaco_controller.backends.topic.output import Output, wall_stamp
from jaco_controller.backends.topic.pose_watch import PoseWatch
from jaco_controller.backends.topic.robot import Robot
from jaco_controller.model.geometry import UNTURNED

REPEAT_AFTER = 0.018
QUIET_AFTER = 0.3
DISCOVERY_TIME = 3.0
NO_SUCH_AXIS = Reason("arm_limit", "this robot cannot move that way")


class TopicArm:
    def __init__(
        self, node: Any, robot: Robot, timeout: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._timeout, self._clock = timeout, clock
        own = {node.resolve_topic_name(name) for _, name, _, _ in node.interface}
        topic = node.resolve_topic_name(robot.topic)
        gripper_topic = robot.gripper_topic and node.resolve_topic_name(robot.gripper_topic)
        for name in own & {topic, gripper_topic}:
            raise UserError(f"{name} is one of the controller's own topics. Name the robot's.")
        robot = self._robot = replace(robot, topic=topic, gripper_topic=gripper_topic)
        simulated = node.get_parameter("use_sim_time").value
        self._output = Output(node, robot, node.stamp if simulated else wall_stamp)
        self._gripper = GripperAction(node, robot) if robot.uses_gripper_action else None
        self._watch = PoseWatch(node, robot, timeout) if robot.tool_links or self._gripper else None
        clock_topic = node.resolve_topic_name("/clock") if simulated else ""
        self._start_guard = partial(Guard, robot, node.get_namespace(), timeout, clock_topic)
        self._guard = self._start_guard()
        self._motion, self._hand = STILL, UNTURNED
        self._published_at = self._moved_at = -math.inf
        self._starting_until = math.inf
        self._traits = Feedback(
            cannot_home="this robot has no home of its own. Save a place named home",
            cannot_grip="" if robot.has_gripper else "the robot file names no gripper",
            one_frame=robot.mobile,
        )

    def send(self, motion: Motion, now: float) -> None:
        changed, self._motion = motion != self._motion, motion
        if changed or motion != STILL:
            self._moved_at = now
        quiet = self._robot.quiet_at_rest and now - self._moved_at > QUIET_AFTER
        if changed or (now - self._published_at >= REPEAT_AFTER and not quiet):
            self._published_at = now
            # After a freeze the guard has stopped the robot, and an old twist would start it again.
            expiry = math.inf if motion == STILL else now + self._timeout / 2
            self._output.publish(motion, self._hand, lambda: self._clock() > expiry)
        if self._gripper and self._clock() <= now + self._timeout / 2:
            self._gripper.send(motion.gripper, now)
        self._guard.beat()

    def feedback(self, now: float) -> Feedback:
        if problem := self._problem(now):
            self._starting_until = min(self._starting_until, now + DISCOVERY_TIME)
            return CONNECTING if now < self._starting_until else lost(problem)
        self._starting_until = -math.inf
        feedback, watch = self._traits, self._watch
        if watch and self._robot.tool_links:
            self._hand = watch.pose.orientation
            feedback = feedback._replace(
                pose=watch.pose,
                chain=watch.chain,
                chain_positions=watch.chain_positions,
                measured_at=watch.measured_at,
            )
        if watch and self._gripper:
            problem = self._gripper.update(watch.fresh_positions(now), now)
            feedback = feedback._replace(cannot_grip=problem, gripper=self._gripper.closure)
        sent = self._robot.numbers(self._motion, self._hand) if self._motion.has_twist else {}
        cannot_move = sent and not any(sent.values())
        return feedback._replace(hindrance=NO_SUCH_AXIS) if cannot_move else feedback

    def recover(self) -> None:
        if self._guard.has_ended:
            self._guard.close()
            self._guard = self._start_guard()

    def close(self) -> None:
        self._output.publish(STILL)
        self._guard.close()
        if self._watch:
            self._watch.close()
        if self._gripper:
            self._gripper.close()

    def _problem(self, now: float) -> str:
        guarded = self._guard.is_ready(now)
        problem = self._watch.update(now) if self._watch else ""
        if unheard := self._output.problem:
            return unheard
        if not guarded and self._guard.has_ended:
            return "the process that guards the robot has ended: enabling starts another"
        return problem or ("" if guarded else "the process that guards the robot is not answering")
