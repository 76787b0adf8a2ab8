"""Kinova's arms, with the dimensions of the robot descriptions in kinova-ros and ros2_kortex.

An arm counts as one of them only while its joints give the pose that it reports.
"""

import math
from collections.abc import Sequence

from jaco_controller.model.geometry import (
    Pose,
    Vector,
    Z,
    apart,
    inverse,
    multiply,
    rotate,
    subtract,
    to_fixed_xyz,
    turn_onto,
)
from jaco_controller.model.kinematics import JACO2, PI, Joint, frames
from jaco_controller.model.stance import moving_joints

Chain = tuple[Joint, ...]
Row = tuple[Vector, Vector, tuple[float, float] | None]
"""xyz in m, then rpy and the range in degrees."""

SAME_POSE = 0.015
LOST_BEYOND = 0.08
"""The joints and the pose of a moving arm are read at different times. m."""
LONGEST_TOOL, OFF_AXIS, ASKEW = 0.35, 0.03, 0.15
"""How far along and beside the last axis a tool may lie, in m, and how it may lean, in rad."""


def _chain(rows: Sequence[Row], tool: Joint) -> Chain:
    joints = (
        Joint(
            f"joint_{number}",
            xyz,
            (math.radians(rpy[0]), math.radians(rpy[1]), math.radians(rpy[2])),
            limits=span and (math.radians(span[0]), math.radians(span[1])),
        )
        for number, (xyz, rpy, span) in enumerate(rows, 1)
    )
    return (*joints, tool)


def _gen2(upper_arm: Sequence[Row], wrist: Sequence[Row] = (), shoulder: float = 47) -> Chain:
    base: list[Row] = [
        ((0, 0, 0.15675), (0, 180, 0), None),
        ((0, 0.0016, -0.11875), (-90, 0, 180), (shoulder, 360 - shoulder)),
    ]
    return _chain([*base, *upper_arm, *wrist], JACO2[-1])


def _spherical_wrist(least: float) -> list[Row]:
    return [
        ((0, 0, -0.10375), (90, 0, 180), (least, 360 - least)),
        ((0, 0.10375, 0), (-90, 0, 180), None),
    ]


_CURVED_WRIST: list[Row] = [((0, -0.03703, -0.06414), (60, 0, 180), None)] * 2
_JACO_FOREARM: Row = ((0, 0.2073, -0.0114), (-90, 0, 180), None)
_JACO_ARM: list[Row] = [((0, -0.41, 0), (0, 180, 0), (19, 341)), _JACO_FOREARM]
_JACO_7_ARM: list[Row] = [
    ((0, -0.205, 0), (-90, 0, 0), None),
    ((0, 0, -0.205), (90, 0, 180), (30, 330)),
    _JACO_FOREARM,
]
_MICO_ARM: list[Row] = [
    ((0, -0.29, 0), (0, 180, 0), (35, 325)),
    ((0, 0.1231, -0.0086), (-90, 0, 180), None),
]
_GEN3_BASE: list[Row] = [
    ((0, 0, 0.15643), (180, 0, 0), None),
    ((0, 0.005375, -0.12838), (90, 0, 0), (-128, 128)),
]
_GEN3_7: list[Row] = [
    ((0, -0.21038, -0.006375), (-90, 0, 0), None),
    ((0, 0.006375, -0.21038), (90, 0, 0), (-147, 147)),
    ((0, -0.20843, -0.006375), (-90, 0, 0), None),
    ((0, 0.000175, -0.10593), (90, 0, 0), (-120, 120)),
    ((0, -0.10593, -0.000175), (-90, 0, 0), None),
]
_GEN3_6: list[Row] = [
    ((0, -0.41, 0), (180, 0, 0), (-147, 147)),
    ((0, 0.20843, -0.006375), (90, 0, 0), None),
    ((0, -0.000175, -0.10593), (-90, 0, 0), (-120, 120)),
    ((0, 0.10593, -0.000175), (90, 0, 0), None),
]
_GEN3_LITE: list[Row] = [
    ((0, 0, 0.12825), (0, 0, 0), (-153, 153)),
    ((0, -0.03, 0.115), (90, 0, 0), (-149, 149)),
    ((0, 0.28, 0), (-180, 0, 0), (-149, 149)),
    ((0, -0.14, 0.02), (90, 0, 0), (-149, 149)),
    ((0.0285, 0, 0.105), (0, 90, 0), (-145, 145)),
    ((-0.105, 0, 0.0285), (0, -90, 0), (-149, 149)),
]

KNOWN_ARMS: dict[str, Chain] = {
    "j2n6s300": JACO2,
    "j2n4s300": _gen2(_JACO_ARM),
    "j2s6s300": _gen2(_JACO_ARM, _spherical_wrist(30)),
    "j2s7s300": _gen2(_JACO_7_ARM, _spherical_wrist(65)),
    "m1n6s200": _gen2(_MICO_ARM, _CURVED_WRIST, shoulder=50),
    "m1n4s200": _gen2(_MICO_ARM, shoulder=50),
    "gen3_7dof": _chain(
        _GEN3_BASE + _GEN3_7, Joint("flange", (0, 0, -0.061525), (PI, 0, 0), "fixed")
    ),
    "gen3_6dof": _chain(
        _GEN3_BASE + _GEN3_6, Joint("flange", (0, 0, -0.061525), (PI, 0, PI), "fixed")
    ),
    "gen3_lite": _chain(_GEN3_LITE, Joint("flange", (0, 0, 0), (0, 0, 0), "fixed")),
}


def find_chain(joints: Sequence[float], pose: Pose, before: Chain = ()) -> Chain:
    """The known arm whose hand would be at `pose`, or (). `before` is kept while it fits."""
    if not math.isfinite(sum(joints) + sum(pose.position) + sum(pose.orientation)):
        return ()
    is_alike = before and len(moving_joints(before)) == len(joints)
    if is_alike and math.dist(frames(before, joints)[-1].position, pose.position) < LOST_BEYOND:
        return before
    fits = [
        fit
        for chain in KNOWN_ARMS.values()
        if len(chain) - 1 == len(joints) and (fit := _fitted(chain, joints, pose))
    ]
    return min(fits, key=lambda fit: fit[0])[1] if fits else ()


def _fitted(chain: Chain, joints: Sequence[float], pose: Pose) -> tuple[float, Chain] | None:
    """How badly the chain fits, and the chain with whatever tool the arm is set up for."""
    end = frames(chain, joints)[-1]
    if apart(end, pose) < SAME_POSE:
        return 0.0, chain
    back = inverse(end.orientation)
    x, y, z = offset = rotate(back, subtract(pose.position, end.position))
    turning = multiply(back, pose.orientation)
    lean = math.hypot(*turn_onto(Z, rotate(turning, Z)))
    if not (math.hypot(x, y) < OFF_AXIS and -OFF_AXIS < z < LONGEST_TOOL and lean < ASKEW):
        return None
    return math.hypot(x, y), (*chain, Joint("tool", offset, to_fixed_xyz(turning), "fixed"))
