"""Random steering of honest and disobedient arms, in simulated time."""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.campaign.lagging_arm import LaggingArm, depth_in_zone
from benchmarks.campaign.rig import Command, Rig
from jaco_controller.arm import Motion
from jaco_controller.model.geometry import (
    Vector,
    add,
    cross,
    rotate,
    scale,
    subtract,
    turn,
    unit,
    vector,
)
from jaco_controller.model.kinematics import HOME

ELBOW_AT_THE_ZONE = (2.143, 3.602, 1.35, 1.067, 1.744, 3.307)
STARTS = (HOME, ELBOW_AT_THE_ZONE)

Misbehaviour = Callable[[Motion], Motion]


class Episode(NamedTuple):
    travelled: float
    """Until the arm stood still, m."""
    depth: float
    """The furthest that any link got into the keep-out zone, m."""
    code: str


def any_direction(chance: random.Random) -> Vector:
    return unit(vector([chance.gauss(0, 1) for _ in "xyz"]))


def at_the_wearer(rig: Rig, chance: random.Random) -> Vector:
    return unit(subtract((0.0, 0.55, chance.uniform(0, 0.7)), rig.arm.pose.position))


def any_command(rig: Rig, chance: random.Random) -> Command:
    """Rest, one axis, all six, or straight at the wearer, in either frame."""
    kind, shares = chance.random(), [0.0] * 6
    if kind < 0.25:
        return {"linear": scale(at_the_wearer(rig, chance), 0.2)}
    if kind < 0.65:
        shares[chance.randrange(chance.choice((3, 6)))] = chance.choice((-1, 1, chance.random()))
    elif kind < 0.9:
        shares = [chance.uniform(-1, 1) for _ in shares]
    linear, angular = scale(vector(shares[:3]), 0.2), scale(vector(shares[3:]), 0.8)
    return {"linear": linear, "angular": angular, "frame": chance.choice(("base",) * 5 + ("tool",))}


def any_duration(chance: random.Random) -> float:
    return chance.choice((chance.uniform(0.06, 0.4), chance.uniform(0.2, 3.0)))


def turned_by(degrees: float, direction: Vector, chance: random.Random) -> Misbehaviour:
    """A command frame that puts `direction` that far off."""
    frame = turn(unit(cross(direction, any_direction(chance))), math.radians(degrees))
    return lambda motion: motion._replace(linear=rotate(frame, motion.linear))


def too_fast(motion: Motion) -> Motion:
    return motion._replace(linear=scale(motion.linear, 2.5))


def sagging(speed: float) -> Misbehaviour:
    return lambda motion: motion._replace(linear=add(motion.linear, (0.0, 0.0, -speed)))


def blocked(motion: Motion) -> Motion:
    return Motion(gripper=motion.gripper)


def episode(rig: Rig, misbehaviour: Misbehaviour, velocity: Vector) -> Episode:
    """The wearer goes on asking, for five seconds at most."""
    arm: LaggingArm = rig.arm
    arm.misbehaviour, before, depths = misbehaviour, arm.travelled, [-math.inf]

    def watch() -> None:
        depths.append(depth_in_zone(arm.frames))

    rig.until(lambda: not rig.gate.status.enabled, {"linear": velocity}, 5.0, watch)
    rig.run(0.6, {"linear": velocity}, each=watch)
    return Episode(arm.travelled - before, max(depths), rig.code)


def honest_run(seconds: float, chance: random.Random) -> tuple[list[str], float, LaggingArm]:
    """Why the arm was disabled, each time that it was; the deepest that a link got; the arm."""
    arm = LaggingArm()
    rig, stops, deepest = Rig(arm=arm).enabled(), [], -math.inf
    end = rig.now + seconds

    def watch() -> None:
        nonlocal deepest
        if rig.gate.state.limiting:
            deepest = max(deepest, depth_in_zone(arm.frames))

    while rig.now < end:
        rig.run(any_duration(chance), any_command(rig, chance), each=watch)
        rig.motions.clear()
        if not rig.gate.status.enabled:
            stops.append(rig.gate.status.reason)
            rig.run(1.0, {})
            rig.enabled()
    return stops, deepest, arm
