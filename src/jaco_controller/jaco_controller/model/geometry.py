"""Vectors and rotations as plain tuples: at this size NumPy's calls cost more than the sums."""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
"""x, y, z, w."""

ZERO: Vector = (0.0, 0.0, 0.0)
X: Vector = (1.0, 0.0, 0.0)
Y: Vector = (0.0, 1.0, 0.0)
Z: Vector = (0.0, 0.0, 1.0)
UNTURNED: Quaternion = (0.0, 0.0, 0.0, 1.0)


class Pose(NamedTuple):
    position: Vector = ZERO
    orientation: Quaternion = UNTURNED

    def then(self, other: "Pose") -> "Pose":
        """Where `other` is, given that it is measured from this pose."""
        return Pose(
            add(self.position, rotate(self.orientation, other.position)),
            multiply(self.orientation, other.orientation),
        )


def vector(values: Sequence[float]) -> Vector:
    x, y, z = values
    return (x, y, z)


def add(a: Vector, b: Vector) -> Vector:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def subtract(a: Vector, b: Vector) -> Vector:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(a: Vector, factor: float) -> Vector:
    return (a[0] * factor, a[1] * factor, a[2] * factor)


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def capped(a: Vector, limit: float) -> Vector:
    """No longer than `limit`, in the same direction."""
    length = math.hypot(*a)
    return a if length <= limit else scale(a, limit / length)


def multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def inverse(q: Quaternion) -> Quaternion:
    return (-q[0], -q[1], -q[2], q[3])


def rotate(q: Quaternion, v: Vector) -> Vector:
    x, y, z, w = q
    a, b, c = v
    tx, ty, tz = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return (
        a + w * tx + y * tz - z * ty,
        b + w * ty + z * tx - x * tz,
        c + w * tz + x * ty - y * tx,
    )


def turn(axis: Vector, angle: float) -> Quaternion:
    sine = math.sin(angle / 2)
    return (axis[0] * sine, axis[1] * sine, axis[2] * sine, math.cos(angle / 2))


def turn_between(start: Quaternion, end: Quaternion) -> Vector:
    """The shortest turn, as axis times angle in the frame that both are given in."""
    x, y, z, w = multiply(end, inverse(start))
    sine = math.hypot(x, y, z)
    angle = math.remainder(2 * math.atan2(sine, w), math.tau)
    return scale((x, y, z), angle / sine) if sine else ZERO


def from_fixed_xyz(angles: Sequence[float]) -> Quaternion:
    """Rz Ry Rx: URDF's roll, pitch and yaw, and the angles of a Kortex arm."""
    return multiply(multiply(turn(Z, angles[2]), turn(Y, angles[1])), turn(X, angles[0]))


def from_moving_xyz(angles: Sequence[float]) -> Quaternion:
    """Rx Ry Rz: the angles of a JACO."""
    return multiply(multiply(turn(X, angles[0]), turn(Y, angles[1])), turn(Z, angles[2]))


def to_fixed_xyz(q: Quaternion) -> Vector:
    x, y, z = (rotate(q, axis) for axis in (X, Y, Z))
    pitch = math.atan2(-x[2], math.hypot(x[0], x[1]))
    return (math.atan2(y[2], z[2]), pitch, math.atan2(x[1], x[0]))


def to_moving_xyz(q: Quaternion) -> Vector:
    return scale(to_fixed_xyz(inverse(q)), -1.0)


def unit(a: Vector) -> Vector:
    """ZERO has no direction, and stays ZERO."""
    length = math.hypot(*a)
    return scale(a, 1 / length) if length else ZERO


def between(a: Vector, b: Vector, share: float) -> Vector:
    return add(a, scale(subtract(b, a), share))


def turned(q: Quaternion, by: Vector) -> Quaternion:
    """The inverse of `turn_between`."""
    return multiply(turn(unit(by), math.hypot(*by)), q)


def turn_onto(a: Vector, b: Vector) -> Vector:
    """The shortest turn that takes the direction `a` to `b`."""
    axis = cross(a, b)
    angle = math.atan2(math.hypot(*axis), dot(a, b))
    return scale(unit(axis if any(axis) else cross(a, X if abs(a[0]) < abs(a[1]) else Y)), angle)


LEVER = 0.2
"""Where travel and turning are weighed together, a turn counts as its arc at this distance. m."""

Stride = tuple[float, ...]
"""Travel, then turning times LEVER: six numbers of one unit."""


def stride(travel: Vector, turning: Vector) -> Stride:
    return travel + scale(turning, LEVER)


def stride_between(start: Pose, end: Pose) -> Stride:
    turning = turn_between(start.orientation, end.orientation)
    return stride(subtract(end.position, start.position), turning)


def apart(a: Pose, b: Pose) -> float:
    return math.hypot(*stride_between(a, b))


def overlap(a: Stride, b: Stride) -> float:
    return sum(map(operator.mul, a, b))
