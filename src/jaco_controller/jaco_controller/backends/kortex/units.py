"""Between SI and what a Kortex arm speaks."""

import math
from collections.abc import Sequence

from jaco_controller.arm import Motion
from jaco_controller.model.geometry import Pose, from_fixed_xyz, vector

BASE_FRAME = 3


def twist_fields(motion: Motion) -> dict[str, float]:
    """m/s and degrees per second, both in the base frame."""
    values = (*motion.linear, *map(math.degrees, motion.angular))
    names = (f"{kind}_{axis}" for kind in ("linear", "angular") for axis in "xyz")
    return dict(zip(names, values, strict=True))


def gripper_speed(closing: float) -> float:
    """A positive speed opens a Kortex gripper."""
    return -closing or 0.0


def tool_pose(position: Sequence[float], degrees: Sequence[float]) -> Pose:
    return Pose(vector(position), from_fixed_xyz([math.radians(angle) for angle in degrees]))


def joint_angle(degrees: float) -> float:
    """The arm counts from 0 to 360; its robot description is centred on 0."""
    return math.radians((degrees + 180) % 360 - 180)
