"""A model of a real JACO2, for simulated time: late, slow to brake, and never exact."""

import math
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from jaco_controller.arm import STILL, Feedback, Motion
from jaco_controller.backends.simulator import PLACES
from jaco_controller.model import kinematics
from jaco_controller.model.geometry import ZERO, Pose, add, capped, subtract
from jaco_controller.model.kinematics import HOME, JACO2, RANGES, TOP_SPEEDS

DELAY = 0.06
POSE_PERIOD, JOINTS_PERIOD = 0.04, 0.08
ACCELERATION, TURNING_ACCELERATION = 0.64, 2.75
WEIGHTS = np.array([1.0, 1.0, 1.0, 0.25, 0.25, 0.25])
SINGULAR_BELOW, GREATEST_DAMPING = 0.04, 0.04
HEAD_AND_HIPS = np.array([0.0, 0.55, 0.7])


class LaggingArm:
    """Near a singularity it leaves its line, by damped least squares, where `sim` would stop."""

    def __init__(self, joints: Sequence[float] = HOME, *, tells_joints: bool = True) -> None:
        self.joints = np.array(joints)
        self.frames = kinematics.frames(JACO2, joints)
        self.misbehaviour: Callable[[Motion], Motion] = lambda motion: motion
        self.top_speeds = np.array(TOP_SPEEDS)
        self.travelled = 0.0
        self.detours = 0.0
        """Seconds spent off its line."""
        self._tells_joints = tells_joints
        self._under_way: deque[tuple[float, Motion]] = deque([(-math.inf, STILL)])
        self._linear = self._angular = ZERO
        self._time = math.inf
        self._pose_at = self._joints_at = -math.inf
        self._report = Feedback(places=PLACES, chain=JACO2 if tells_joints else ())

    @property
    def pose(self) -> Pose:
        return self.frames[-1]

    def send(self, motion: Motion, now: float) -> None:
        self._under_way.append((now + DELAY - 1e-6, motion))

    def feedback(self, now: float) -> Feedback:
        seconds, self._time = max(0.0, now - self._time), now
        while len(self._under_way) > 1 and self._under_way[1][0] <= now - seconds:
            self._under_way.popleft()
        self._move(self.misbehaviour(self._under_way[0][1]), seconds)
        if now - self._pose_at >= POSE_PERIOD - 1e-6:
            self._pose_at, self._report = (
                now,
                self._report._replace(pose=self.pose, measured_at=now),
            )
        if self._tells_joints and now - self._joints_at >= JOINTS_PERIOD - 1e-6:
            self._joints_at = now
            self._report = self._report._replace(chain_positions=tuple(self.joints.tolist()))
        return self._report

    def _move(self, wanted: Motion, seconds: float) -> None:
        gain = capped(subtract(wanted.linear, self._linear), ACCELERATION * seconds)
        spin = capped(subtract(wanted.angular, self._angular), TURNING_ACCELERATION * seconds)
        self._linear, self._angular = add(self._linear, gain), add(self._angular, spin)
        twist = WEIGHTS * (self._linear + self._angular)
        if np.abs(twist).max() < 1e-9:
            return
        jacobian = (np.array(kinematics.jacobian_columns(self.frames)) * WEIGHTS).T
        left, strengths, right = np.linalg.svd(jacobian)
        damping = GREATEST_DAMPING**2 * max(0.0, 1 - (strengths[-1] / SINGULAR_BELOW) ** 2)
        speeds = right.T @ (strengths / (strengths**2 + damping) * (left.T @ twist))
        joints = self.joints + seconds * speeds / max(1.0, np.max(np.abs(speeds) / self.top_speeds))
        if all(low <= joints[index] <= high for index, (low, high) in RANGES.items()):
            before, self.joints = self.pose, joints
            self.frames = kinematics.frames(JACO2, joints.tolist())
            self.travelled += math.dist(before.position, self.pose.position)
            self.detours += seconds * (damping > 0)


def depth_in_zone(frames: Sequence[Pose]) -> float:
    """Of any link, in the usual keep-out zone. It shares no code with the gate."""
    joints = np.array([frame.position for frame in frames])
    shares = np.linspace(0, 1, 21)[:, None, None]
    offsets = joints[:-1] + shares * (joints[1:] - joints[:-1]) - HEAD_AND_HIPS
    offsets[..., 2] = np.maximum(offsets[..., 2], 0) + np.minimum(offsets[..., 2] + 0.7, 0)
    return 0.3 - float(np.sqrt((offsets**2).sum(axis=-1)).min())
