"""The `sim` back end: a kinematic JACO2 that keeps to its joint ranges and speeds."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emg_ros import arm_topics
from jaco_controller.arm import STILL, Feedback, Motion, Place, Reason
from jaco_controller.model import kinematics
from jaco_controller.model.geometry import ZERO, Pose, add, scale
from jaco_controller.model.kinematics import HOME, JACO2, RANGES, TOP_SPEEDS

LONGEST_STEP = 0.05
FINGER_SPEED = 1 / 1.2
HOMING_SPEED = 0.15
HOMING_JOINT_SHARE = 0.8
DAMPING = 1e-9 * np.eye(6)
LEAST_DEXTERITY = 0.002
"""Determinant of the Jacobian, about a fifth of its value at home."""
NAMES = kinematics.JOINT_NAMES + kinematics.FINGER_NAMES
PLACES = tuple(
    Place(name, kinematics.frames(JACO2, joints)[-1], joints)
    for name, joints in ((arm_topics.HOME, HOME), (arm_topics.RETRACTED, kinematics.RETRACTED))
)


class Posture:
    def __init__(self, joints: Sequence[float]) -> None:
        self.joints = tuple(joints)
        poses = kinematics.frames(JACO2, joints)
        self.pose = poses[-1]
        self._transposed = np.array(kinematics.jacobian_columns(poses))

    def determinant(self) -> float:
        return float(np.linalg.det(self._transposed))

    def joint_step(self, twist_step: Sequence[float]) -> NDArray[np.float64]:
        """Damped just enough to stay finite for an arm that starts in a singularity."""
        transposed = self._transposed
        return np.linalg.solve(transposed @ transposed.T + DAMPING, transposed @ twist_step)

    def moved(self, step: NDArray[np.float64]) -> "Posture":
        return Posture((step + self.joints).tolist())


class SimulatedArm:
    """Slows down, or stops and says why, rather than leave the commanded direction."""

    def __init__(self, joints: Sequence[float] = HOME, shortest_step: float = 0.0) -> None:
        """While it moves, the pose may be up to `shortest_step` seconds old, which saves CPU."""
        self._shortest_step = shortest_step
        self._posture = Posture(joints)
        self._closed = 0.0
        self._motion = STILL
        self._hindrance: Reason | None = None
        self._home_ended = 0
        self._sent_until: float | None = None
        self._owed_time = 0.0
        self._owed_linear = self._owed_angular = ZERO

    @property
    def pose(self) -> Pose:
        return self._posture.pose

    def send(self, motion: Motion, now: float) -> None:
        # The kinematics wait for `feedback`, to stay out of the path of a command.
        self._add_up(now)
        if motion.home != self._motion.home:
            self._catch_up()
        self._motion = motion

    def feedback(self, now: float) -> Feedback:
        self._add_up(now)
        if self._owed_time >= self._shortest_step or self._motion == STILL:
            self._catch_up()
        return Feedback(
            hindrance=self._hindrance,
            pose=self.pose,
            joint_names=NAMES,
            joints=self._posture.joints + (self._closed * kinematics.FINGER_CLOSED,) * 3,
            gripper=self._closed,
            home_ended=self._home_ended,
            chain=JACO2,
            chain_positions=self._posture.joints,
            places=PLACES,
        )

    def recover(self) -> None:
        """A simulated arm has no faults."""

    def close(self) -> None:
        self._motion = STILL

    def _add_up(self, now: float) -> None:
        seconds = 0.0 if self._sent_until is None else max(0.0, now - self._sent_until)
        self._sent_until, motion = now, self._motion
        if motion != STILL:
            self._owed_time += seconds
            self._owed_linear = add(self._owed_linear, scale(motion.linear, seconds))
            self._owed_angular = add(self._owed_angular, scale(motion.angular, seconds))
            closed = self._closed + motion.gripper * FINGER_SPEED * seconds
            self._closed = min(1.0, max(0.0, closed))

    def _catch_up(self) -> None:
        seconds, owed = self._owed_time, self._owed_linear + self._owed_angular
        self._owed_time, self._owed_linear, self._owed_angular = 0.0, ZERO, ZERO
        if not self._motion.has_twist:
            self._hindrance = None
        steps = math.ceil(seconds / LONGEST_STEP)
        for _ in range(steps):
            if self._motion.home:
                self._step_home(seconds / steps)
            elif any(owed):
                self._hindrance = self._step([part / steps for part in owed], seconds / steps)

    def _step(self, twist_step: Sequence[float], seconds: float) -> Reason | None:
        before = self._posture
        # Taking the direction from halfway keeps a straight line straight.
        halfway = before.moved(_within_speeds(before.joint_step(twist_step), seconds) / 2)
        after = before.moved(_within_speeds(halfway.joint_step(twist_step), seconds))
        for index, (low, high) in RANGES.items():
            if not low <= after.joints[index] <= high:
                return Reason("arm_limit", f"joint {index + 1} is at the end of its range")
        was, becomes = before.determinant(), after.determinant()
        if (becomes if was > 0 else -becomes) < min(abs(was), LEAST_DEXTERITY):
            return Reason("arm_limit", "the arm cannot reach further that way")
        self._posture = after
        return None

    def _step_home(self, seconds: float) -> None:
        if self._home_ended == self._motion.home:
            return
        before = self._posture
        way = np.subtract(HOME, before.joints)
        for index in set(range(len(way))) - RANGES.keys():
            way[index] = math.remainder(way[index], math.tau)
        step = _within_speeds(way, seconds * HOMING_JOINT_SHARE)
        after = before.moved(step)
        travel = math.dist(before.pose.position, after.pose.position)
        if travel > HOMING_SPEED * seconds:
            after = before.moved(step * (HOMING_SPEED * seconds / travel))
        elif step is way:
            self._home_ended = self._motion.home
        self._posture = after


def _within_speeds(step: NDArray[np.float64], seconds: float) -> NDArray[np.float64]:
    needed = max(abs(angle) / top for angle, top in zip(step.tolist(), TOP_SPEEDS, strict=True))
    return step if needed <= seconds else step * (seconds / needed)
