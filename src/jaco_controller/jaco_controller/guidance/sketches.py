"""Ways from one pose to another, plain ones first. Whether they are open is not looked at here."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence

from jaco_controller.model.geometry import (
    Pose,
    Z,
    add,
    apart,
    between,
    scale,
    turn_between,
    turned,
    unit,
    vector,
)
from jaco_controller.model.stance import Stance, moving_joints

SPACING = 0.02
JOINT_SPACING = 0.06
WIDEST_DETOUR = 0.4
WIDEST_JOINT_DETOUR = 1.5

Leg = Iterator[Pose | Stance]
"""Closely spaced, without the start. The hand slows down between legs."""


def straight(start: Pose, goal: Pose, lift: float = 0.0) -> Leg:
    turning = turn_between(start.orientation, goal.orientation)
    rise = min(lift, math.dist(start.position[:2], goal.position[:2]) / 4)

    def at(share: float) -> Pose:
        arch = scale(Z, rise * math.sin(math.pi * share))
        position = add(between(start.position, goal.position, share), arch)
        return Pose(position, turned(start.orientation, scale(turning, share)))

    return _spaced(at)


def round_the_base(start: Pose, goal: Pose, *, long_way: bool = False, wrist_laps: int = 0) -> Leg:
    """As the arm would go by turning its first joint, with the hand swinging along."""
    (x, y, z), (to_x, to_y, to_z) = start.position, goal.position
    bearing, radius = math.atan2(y, x), math.hypot(x, y)
    sweep = math.remainder(math.atan2(to_y, to_x) - bearing, math.tau)
    sweep -= math.copysign(math.tau, sweep) * long_way
    turning = turn_between(start.orientation, turned(goal.orientation, scale(Z, -sweep)))
    turning = add(turning, scale(unit(turning), -math.tau * wrist_laps))

    def at(share: float) -> Pose:
        angle, reach = bearing + sweep * share, radius + (math.hypot(to_x, to_y) - radius) * share
        position = (reach * math.cos(angle), reach * math.sin(angle), z + (to_z - z) * share)
        orientation = turned(start.orientation, scale(turning, share))
        return Pose(position, turned(orientation, scale(Z, sweep * share)))

    return _spaced(at)


def joint_by_joint(start: Stance, goal: Sequence[float]) -> Leg:
    changes = [b - a for a, b in zip(start.positions, goal, strict=True)]
    count = max(1, math.ceil(math.hypot(*changes) / JOINT_SPACING))
    for step in range(1, count + 1):
        moved = zip(start.positions, changes, strict=True)
        yield Stance(start.chain, [at + change * step / count for at, change in moved])


def ways_of_the_hand(
    start: Pose, goal: Pose, lift: float, chance: random.Random, *, level: bool
) -> Iterator[list[Leg]]:
    """Without end. With `level`, the hand turns about the vertical only, if its ends allow that."""
    if lift:
        yield [straight(start, goal, lift)]
    yield [straight(start, goal)]
    for wrist_laps, long_way in itertools.product((0, 1), (False, True)):
        yield [round_the_base(start, goal, long_way=long_way, wrist_laps=wrist_laps)]
    for spread in _widening():
        plain = list(round_the_base(start, goal, long_way=chance.random() < spread / 2))
        stops = [start]
        for share in sorted(chance.random() for _ in range(chance.choice((1, 2)))):
            near = plain[int(share * len(plain))]
            assert isinstance(near, Pose)
            shift, twist = (
                vector([chance.uniform(-spread, spread) for _ in "xyz"]) for _ in range(2)
            )
            twist = (0.0, 0.0, twist[2]) if level else twist
            position = add(near.position, scale(shift, WIDEST_DETOUR))
            stops.append(Pose(position, turned(near.orientation, twist)))
        yield [round_the_base(a, b) for a, b in itertools.pairwise([*stops, goal])]


def ways_of_the_joints(
    start: Stance, goal: Sequence[float], chance: random.Random
) -> Iterator[list[Leg]]:
    """Without end. They never pass a joint's limit, and untwist a wrist that has been wound up."""
    endless = [
        joint.kind == "revolute" and not joint.limits for joint in moving_joints(start.chain)
    ]

    def changes_to_goal(long_way: float) -> list[float]:
        changes = [b - a for a, b in zip(start.positions, goal, strict=True)]
        for index in itertools.compress(range(len(changes)), endless):
            change = math.remainder(changes[index], math.tau)
            is_long = chance.random() < long_way * abs(change) / math.pi
            changes[index] = change - math.copysign(math.tau, change) * is_long
        return changes

    for spread in itertools.chain([0.0], _widening()):
        changes = changes_to_goal(spread / 2)
        stops = []
        if spread:
            share, reach = chance.random(), spread * WIDEST_JOINT_DETOUR
            stops.append([share * part + chance.uniform(-reach, reach) for part in changes])
        ends = [
            Stance(start.chain, [a + b for a, b in zip(start.positions, stop, strict=True)])
            for stop in (*stops, changes)
        ]
        yield [joint_by_joint(a, b.positions) for a, b in itertools.pairwise([start, *ends])]


def _widening() -> Iterator[float]:
    return itertools.cycle((0.25, 0.5, 0.5, 0.75, 1.0))


def _spaced(at: Callable[[float], Pose]) -> Leg:
    rough = [at(step / 8) for step in range(9)]
    count = max(1, math.ceil(sum(map(apart, rough, rough[1:])) / SPACING))
    return (at(step / count) for step in range(1, count + 1))
