"""Any serial arm at one set of joint positions: where its links are, and how they would move."""

import math
from bisect import bisect
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jaco_controller.model.geometry import (
    LEVER,
    ZERO,
    Pose,
    Stride,
    Vector,
    add,
    cross,
    rotate,
    scale,
    subtract,
    turn_between,
)
from jaco_controller.model.kinematics import Joint, frames

DAMPING = 1e-9 * np.eye(6)
"""Just enough to stay finite in a singularity."""
YIELDING = 0.04**2 * np.eye(6)
LEVERS = np.array([1.0, 1.0, 1.0, LEVER, LEVER, LEVER])[:, None]


class Stance:
    def __init__(self, chain: Sequence[Joint], positions: Sequence[float]) -> None:
        self.chain, self.positions = chain, tuple(positions)
        self.frames = frames(chain, positions)
        self.pose = self.frames[-1]

    @cached_property
    def dexterity(self) -> float:
        """0 in a singularity, and about 0.006 for a JACO2 at home, whatever the arm's size.

        With six joints it has a sign, which changes only by passing through a singularity.
        """
        jacobian = self._jacobian
        size = self._length**3
        if len(self.positions) == 6:
            return float(np.linalg.det(jacobian)) / size
        return math.sqrt(max(0.0, float(np.linalg.det(jacobian @ jacobian.T)))) / size

    @cached_property
    def weakest(self) -> float:
        """The hand's speed in its worst direction, for joints at unit speed, in arm lengths."""
        return self._strengths[0][0]

    def directions_weaker_than(self, strength: float) -> list[Stride]:
        strengths, directions = self._strengths
        return [tuple(directions[:, at].tolist()) for at in range(bisect(strengths, strength))]

    def joint_speeds(self, linear: Vector, angular: Vector) -> list[float]:
        """Exact for six joints. With more it is the least motion, which is only a guess."""
        speeds: list[float] = (self._inverse @ (linear + angular)).tolist()
        return speeds

    def link_twists(
        self, linear: Vector, angular: Vector, *, yielding: bool = False
    ) -> list[tuple[Vector, Vector]]:
        """For each frame, how it turns, and how fast its point at the base's origin moves.

        A `yielding` arm leaves out what a singularity makes hard, by damped least squares.
        """
        inverse = self._yielding_inverse if yielding else self._inverse
        speeds, twists = iter((inverse @ (linear + angular)).tolist()), []
        turning = moving = ZERO
        for joint, (position, orientation) in zip(self.chain, self.frames, strict=True):
            if joint.kind != "fixed":
                own = scale(rotate(orientation, joint.axis), next(speeds))
                if joint.kind == "revolute":
                    turning, own = add(turning, own), cross(position, own)
                moving = add(moving, own)
            twists.append((turning, moving))
        return twists

    def towards(self, goal: Pose, longest: float = math.inf) -> "Stance":
        """One step of inverse kinematics, no longer than `longest` in the joints."""
        travel = subtract(goal.position, self.pose.position)
        step = self.joint_speeds(travel, turn_between(self.pose.orientation, goal.orientation))
        share = min(1.0, longest / (math.hypot(*step) or 1.0))
        return Stance(
            self.chain, [a + b * share for a, b in zip(self.positions, step, strict=True)]
        )

    @property
    def _length(self) -> float:
        return sum(math.hypot(*joint.xyz) for joint in self.chain) or 1.0

    @cached_property
    def _jacobian(self) -> NDArray[np.float64]:
        columns = []
        for joint, (position, orientation) in zip(self.chain, self.frames, strict=True):
            axis = rotate(orientation, joint.axis)
            if joint.kind == "revolute":
                columns.append(cross(axis, subtract(self.pose.position, position)) + axis)
            elif joint.kind == "prismatic":
                columns.append(axis + ZERO)
        return np.array(columns).reshape(-1, 6).T

    @cached_property
    def _strengths(self) -> tuple[list[float], NDArray[np.float64]]:
        weighed, length = self._jacobian * LEVERS, self._length
        squares, directions = np.linalg.eigh(weighed @ weighed.T)
        return [math.sqrt(max(0.0, each)) / length for each in squares.tolist()], directions

    @cached_property
    def _inverse(self) -> NDArray[np.floating]:
        jacobian = self._jacobian
        return np.linalg.solve(jacobian @ jacobian.T + DAMPING, jacobian).T

    @cached_property
    def _yielding_inverse(self) -> NDArray[np.floating]:
        weighed = self._jacobian * LEVERS
        return np.linalg.solve(weighed @ weighed.T + YIELDING, weighed).T * LEVERS.T


def within_ranges(chain: Sequence[Joint], positions: Sequence[float]) -> tuple[float, ...]:
    """The same angles, each taken in the turn that its joint's range lies in."""
    return tuple(
        sum(span) / 2 + math.remainder(at - sum(span) / 2, math.tau)
        if (span := joint.limits) and joint.kind == "revolute" and not span[0] <= at <= span[1]
        else at
        for joint, at in zip(moving_joints(chain), positions, strict=True)
    )


def moving_joints(chain: Sequence[Joint]) -> list[Joint]:
    return [joint for joint in chain if joint.kind != "fixed"]
