"""Serial chains, and the JACO2 j2n6s300 with the dimensions of Kinova's robot description."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from jaco_controller.model.geometry import (
    Pose,
    Vector,
    Z,
    cross,
    from_fixed_xyz,
    multiply,
    rotate,
    scale,
    subtract,
    turn,
)

PI = math.pi


@dataclass(frozen=True)
class Joint:
    """Placed as in URDF: move by `xyz`, turn by `rpy`, then move about or along `axis`."""

    name: str
    xyz: Vector
    rpy: Vector
    kind: str = "revolute"
    """Or "prismatic", or "fixed"."""
    axis: Vector = Z
    limits: tuple[float, float] | None = None

    @cached_property
    def origin(self) -> Pose:
        return Pose(self.xyz, from_fixed_xyz(self.rpy))


def frames(chain: Sequence[Joint], positions: Sequence[float]) -> list[Pose]:
    """The pose after each joint. `positions` leaves out the fixed joints."""
    poses, pose, remaining = [], Pose(), iter(positions)
    for joint in chain:
        pose = pose.then(joint.origin)
        if joint.kind == "revolute":
            turned = multiply(pose.orientation, turn(joint.axis, next(remaining)))
            pose = Pose(pose.position, turned)
        elif joint.kind == "prismatic":
            pose = pose.then(Pose(scale(joint.axis, next(remaining))))
        poses.append(pose)
    return poses


RANGES = {1: (math.radians(47), math.radians(313)), 2: (math.radians(19), math.radians(341))}
"""Of the JACO2's joints, by index. The others turn without end."""
JACO2 = (
    Joint("j2n6s300_joint_1", (0.0, 0.0, 0.15675), (0.0, PI, 0.0)),
    Joint("j2n6s300_joint_2", (0.0, 0.0016, -0.11875), (-PI / 2, 0.0, PI), limits=RANGES[1]),
    Joint("j2n6s300_joint_3", (0.0, -0.410, 0.0), (0.0, PI, 0.0), limits=RANGES[2]),
    Joint("j2n6s300_joint_4", (0.0, 0.2073, -0.0114), (-PI / 2, 0.0, PI)),
    Joint("j2n6s300_joint_5", (0.0, -0.03703, -0.06414), (PI / 3, 0.0, PI)),
    Joint("j2n6s300_joint_6", (0.0, -0.03703, -0.06414), (PI / 3, 0.0, PI)),
    Joint("j2n6s300_joint_end_effector", (0.0, 0.0, -0.160), (PI, 0.0, PI / 2), "fixed"),
)
JOINT_NAMES = tuple(joint.name for joint in JACO2[:6])
FINGER_NAMES = tuple(f"j2n6s300_joint_finger_{number}" for number in (1, 2, 3))
FINGER_CLOSED = 1.51
HOME = (4.8047, 2.9248, 1.0020, 4.2032, 1.4458, 1.3233)
RETRACTED = (4.8, 3.14, 0.8, 4.65, 1.8, 1.5)
"""Our own choice: folded up close to the base, and clear of every singularity."""
TOP_SPEEDS = tuple(map(math.radians, (36, 36, 36, 48, 48, 48)))


def jacobian_columns(poses: Sequence[Pose]) -> list[tuple[float, ...]]:
    """For the JACO2's `frames`: the hand's twist for a unit speed of each joint."""
    hand = poses[-1].position
    axes = [rotate(pose.orientation, Z) for pose in poses[:-1]]
    return [
        cross(axis, subtract(hand, pose.position)) + axis
        for axis, pose in zip(axes, poses, strict=False)
    ]
