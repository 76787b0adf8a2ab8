"""The papers' tasks. They give the targets' sizes but not their places, which are chosen here."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.simulation.operator import Operator
from benchmarks.simulation.robot import GRIP, TURN, Robot, X, Y, Z
from jaco_controller.arm import Place
from jaco_controller.model.geometry import Pose, Vector, dot, from_fixed_xyz, multiply, subtract


class Outcome(NamedTuple):
    seconds: float
    miss: float
    """Mean distance outside the targets, m."""
    efficiency: float
    """Straight lines between the targets, over the path taken."""
    throughput: float
    """Fitts: log2(distance / width + 1) bits for each target, per second."""
    drops: int
    strokes: int
    moving: float
    waiting: float


class Target(NamedTuple):
    centre: Vector
    width: float
    axis: int = Z
    """The pen comes down this axis."""
    normal: Vector = (0.0, 0.0, 1.0)


TILT = math.radians(10)
WALL = (math.sin(TILT), math.cos(TILT), 0.0)
TARGETS = (
    Target((0.30, -0.35, 0.25), 0.024),
    Target((0.18, -0.42, 0.25), 0.016),
    Target((0.06, -0.36, 0.25), 0.008),
    *(
        Target((x, -0.52 - (x - 0.18) * math.tan(TILT), z), width, Y, WALL)
        for x, z, width in ((0.06, 0.38, 0.024), (0.18, 0.48, 0.016), (0.30, 0.40, 0.008))
    ),
)
HOVER, SPRING = 0.03, 0.02

CUBE = Target((0.35, -0.45, 0.12), 0.02)
"""The width is the play that the open hand has round it."""
PLACE = Target((-0.05, -0.50, 0.12), 0.04)
LIFT, CUBE_ANGLE = 0.12, math.radians(30)
GRASPED, SLIP = 0.6, 0.05


class Score:
    def __init__(self, operator: Operator, places: Sequence[Place] = ()) -> None:
        operator.start_trial(places)
        self._operator, self._path = operator, operator.path
        self._began = self._last_time = operator.now
        self._last_place, self._straight = operator.robot.position, 0.0
        self._misses: list[float] = []
        self._rates: list[float] = []

    def mark(self, target: Target, at: Vector) -> None:
        offset = subtract(at, target.centre)
        across = math.sqrt(max(0.0, dot(offset, offset) - dot(offset, target.normal) ** 2))
        distance, now = math.dist(self._last_place, target.centre), self._operator.now
        self._misses.append(max(0.0, across - target.width / 2))
        self._rates.append(math.log2(distance / target.width + 1) / (now - self._last_time))
        self._straight += distance
        self._last_place, self._last_time = target.centre, now

    def outcome(self, drops: int = 0) -> Outcome:
        path = self._operator.path - self._path
        return Outcome(
            self._operator.now - self._began,
            statistics.mean(self._misses),
            self._straight / path if path else 0.0,
            statistics.mean(self._rates),
            drops,
            self._operator.stroke_count,
            self._operator.moving,
            self._operator.waiting,
        )


def _over(target: Target, height: float, tolerance: float) -> dict[int, tuple[float, float]]:
    goals = {axis: (target.centre[axis], 0.3 * target.width) for axis in (X, Y, Z)}
    return goals | {target.axis: (target.centre[target.axis] + height, tolerance)}


def pointing(operator: Operator) -> Outcome:
    """Nougarou's first task: a sprung pen marks three circles on a table and three on a wall."""
    score = Score(operator)
    for target in TARGETS:
        level = target.centre[target.axis]
        operator.reach(_over(target, HOVER, HOVER / 2))
        touches: list[Vector] = []

        def notice_touch(target: Target = target, touches: list[Vector] = touches) -> None:
            if dot(subtract(operator.robot.position, target.centre), target.normal) <= 0:
                touches.append(operator.robot.position)

        operator.watch = notice_touch
        operator.reach({target.axis: (level - SPRING / 2, SPRING / 2)})
        if touches:
            score.mark(target, touches[0])
        else:  # never touched, so all of the distance counts
            score.mark(target._replace(normal=(0.0, 0.0, 0.0)), operator.robot.position)
        if target is not TARGETS[-1]:
            operator.reach({target.axis: (level + HOVER, HOVER / 2)})
    return score.outcome()


def pick_and_place(operator: Operator) -> Outcome:
    """Côté-Allard's third task: turn the hand to a cube, grasp it, and set it down elsewhere."""
    score, near_angle = Score(operator), math.radians(5)
    operator.reach(_over(CUBE, LIFT, 0.03) | {TURN: (CUBE_ANGLE, near_angle)})
    operator.reach(_over(CUBE, 0.0, 0.01))
    closures = _grasp(operator, score)
    operator.reach({Z: (CUBE.centre[Z] + LIFT, 0.03)})
    operator.reach(_over(PLACE, LIFT, 0.03) | {TURN: (0.0, near_angle)})
    operator.reach(_over(PLACE, 0.0, 0.01))
    return _set_down(operator, score, closures)


def pick_and_place_by_places(operator: Operator) -> Outcome:
    """The same, where the cube's pose and the one to set it down in were saved beforehand."""
    straight = Robot().pose.orientation
    turned = multiply(straight, from_fixed_xyz((0.0, CUBE_ANGLE, 0.0)))
    poses = {"cube": Pose(CUBE.centre, turned), "place": Pose(PLACE.centre, straight)}
    score = Score(operator, [Place(name, pose) for name, pose in poses.items()])
    operator.go_to("cube", CUBE.centre, 0.3 * CUBE.width)
    closures = _grasp(operator, score)
    operator.go_to("place", PLACE.centre, 0.01)
    return _set_down(operator, score, closures)


def _grasp(operator: Operator, score: Score) -> list[float]:
    """How closed the hand is, from now on."""
    operator.grip(GRASPED)
    score.mark(CUBE, operator.robot.position)
    closures = [operator.robot.state[GRIP]]
    operator.watch = lambda: closures.append(operator.robot.state[GRIP])
    return closures


def _set_down(operator: Operator, score: Score, closures: list[float]) -> Outcome:
    dropped = closures[0] < GRASPED or max(closures) - closures[-1] > SLIP
    operator.grip(GRASPED / 2)
    score.mark(PLACE, operator.robot.position)
    return score.outcome(int(dropped))
