"""Ways from one pose to another, plain ones first. Whether they are open is not looked at here."""

import itertools
import math
import random
from collections.abc import Callable, Iterator

from jaco_controller.model.geometry import (
    Pose,
    Z,
    add,
    apart,
    between,
    scale,
    turn_between,
    turned,
    vector,
)

SPACING = 0.02
WIDEST_DETOUR = 0.4

Leg = list[Pose]
"""Closely spaced, without the start. The hand slows down between legs."""


def straight(start: Pose, goal: Pose, lift: float = 0.0) -> Leg:
    turning = turn_between(start.orientation, goal.orientation)
    rise = min(lift, math.dist(start.position[:2], goal.position[:2]) / 4)

    def at(share: float) -> Pose:
        arch = scale(Z, rise * math.sin(math.pi * share))
        position = add(between(start.position, goal.position, share), arch)
        return Pose(position, turned(start.orientation, scale(turning, share)))

    return _spaced(at)


def round_the_base(start: Pose, goal: Pose, *, long_way: bool = False) -> Leg:
    """As the arm would go by turning its first joint, with the hand swinging along."""
    (x, y, z), (to_x, to_y, to_z) = start.position, goal.position
    bearing, radius = math.atan2(y, x), math.hypot(x, y)
    sweep = math.remainder(math.atan2(to_y, to_x) - bearing, math.tau)
    sweep -= math.copysign(math.tau, sweep) * long_way
    turning = turn_between(start.orientation, turned(goal.orientation, scale(Z, -sweep)))

    def at(share: float) -> Pose:
        angle, reach = bearing + sweep * share, radius + (math.hypot(to_x, to_y) - radius) * share
        position = (reach * math.cos(angle), reach * math.sin(angle), z + (to_z - z) * share)
        orientation = turned(start.orientation, scale(turning, share))
        return Pose(position, turned(orientation, scale(Z, sweep * share)))

    return _spaced(at)


def ways(
    start: Pose, goal: Pose, lift: float, chance: random.Random, *, level: bool
) -> Iterator[list[Leg]]:
    """Without end. With `level`, a detour turns the hand about the vertical only."""
    if lift:
        yield [straight(start, goal, lift)]
    yield [straight(start, goal)]
    for long_way in (False, True):
        yield [round_the_base(start, goal, long_way=long_way)]
    for spread in itertools.cycle((0.25, 0.5, 0.75, 1.0)):
        plain = round_the_base(start, goal, long_way=chance.random() < spread / 2)
        stops = [start]
        for share in sorted(chance.random() for _ in range(chance.choice((1, 2)))):
            near = plain[int(share * len(plain))]
            shift, twist = (
                vector([chance.uniform(-spread, spread) for _ in "xyz"]) for _ in range(2)
            )
            twist = (0.0, 0.0, twist[2]) if level else twist
            position = add(near.position, scale(shift, WIDEST_DETOUR))
            stops.append(Pose(position, turned(near.orientation, twist)))
        yield [round_the_base(a, b) for a, b in itertools.pairwise([*stops, goal])]


def _spaced(at: Callable[[float], Pose]) -> Leg:
    rough = [at(step / 8) for step in range(9)]
    count = max(1, math.ceil(sum(map(apart, rough, rough[1:])) / SPACING))
    return [at(step / count) for step in range(1, count + 1)]
