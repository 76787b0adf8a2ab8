"""Finds a way to a place by trying sketches on a model of the arm, a few steps at a time."""

import itertools
import math
import operator
import random
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from jaco_controller.guidance import sketches
from jaco_controller.guidance.cup import Cup
from jaco_controller.guidance.sketches import Leg
from jaco_controller.model.geometry import Pose, add, apart, scale
from jaco_controller.model.stance import Stance, moving_joints, within_ranges
from jaco_controller.safety.boundaries import LINK_MARGIN
from jaco_controller.safety.clearance import Clearance

BERTH = 0.04
"""How far a route keeps from the keep-out zone, m."""
SLOPE = 0.05
"""At least so steeply does it leave a boundary that one of its ends is near."""
PORCH = 0.05
FROM_BASE = 0.15
"""How far the hand keeps from the base's axis, where the arm itself is. m."""
LEAST_DEXTERITY = 0.0025
JOINT_MARGIN = 0.03
LARGEST_JOINT_STEP = 0.4
REACHED = 0.003
SAME_PLACE = 0.02
MOST_STEPS = 8000

Route = list[list[Pose]]
"""Its legs."""


class Goal(NamedTuple):
    pose: Pose
    joints: Sequence[float] = ()
    sequel: Sequence[Pose] = ()
    """What the arm has to be able to do from there."""


class Margins(NamedTuple):
    """What a route must not use up."""

    wearer: float
    walls: float
    base: float
    dexterity: float
    joints: float


WANTED = Margins(BERTH, 0.005, FROM_BASE, LEAST_DEXTERITY, JOINT_MARGIN)
RISE = Margins(SLOPE, 0.0, 0.0, 0.0, 0.0)
GIVE = Margins(1e-5, 0.001, 0.01, 0.00002, 0.002)
"""How much less than at its nearer end a route may have."""


class Search:
    """`stance` is None where only the hand is known, and `cup` unless it is kept level."""

    def __init__(
        self, clearance: Clearance, pose: Pose, stance: Stance | None, cup: Cup | None, lift: float
    ) -> None:
        self._clearance, self._cup, self._lift = clearance, cup, lift
        self._pose, self._stance = pose, stance
        self._side = math.copysign(1.0, stance.dexterity) if stance else 1.0
        self._through_mouth = False

    def obstacle(self, goal: Pose) -> str:
        """Why no route can end there."""
        if self._clearance.workspace.from_walls(goal.position) < -REACHED:
            return "it lies outside the workspace"
        if self._clearance.hand_spot(goal.position).room < -REACHED:
            return "it lies in the keep-out zone"
        return ""

    def run(self, goals: Sequence[Goal], seed: int) -> Generator[None, None, Route | None]:
        """Yields after each small piece of work. The same seed gives the same route."""
        self._through_mouth = any(map(self._is_at_face, (self._pose, goals[0].pose)))
        chance, steps = random.Random(seed), 0
        streams = [(goal, ways) for goal in goals for ways in self._ways(goal, chance)]
        for goal, ways in itertools.cycle(streams):
            for route in self._walk(goal, next(ways)):
                if route:
                    return route
                steps += 1
                yield
            if steps > MOST_STEPS:
                break
        return None

    def _ways(self, goal: Goal, chance: random.Random) -> list[Iterator[list[Leg]]]:
        start, end = self._before_the_face(self._pose), self._before_the_face(goal.pose)

        def by_hand() -> Iterator[list[Leg]]:
            if apart(self._pose, goal.pose) < PORCH + SAME_PLACE:
                yield [sketches.straight(self._pose, goal.pose)]
            level = self._cup is not None
            for legs in sketches.ways_of_the_hand(start, end, self._lift, chance, level=level):
                out = [sketches.straight(self._pose, start)] if start != self._pose else []
                back_in = [sketches.straight(end, goal.pose)] if end != goal.pose else []
                yield out + legs + back_in

        there = self._stance_at(goal)
        if self._cup or not (self._stance and there):
            return [by_hand()]
        return [by_hand(), sketches.ways_of_the_joints(self._stance, there.positions, chance)]

    def _is_at_face(self, pose: Pose) -> bool:
        spot = self._clearance.hand_spot(pose.position)
        return spot.distance < min(BERTH, spot.room)

    def _before_the_face(self, pose: Pose) -> Pose:
        """The lips are approached and left straight from the front."""
        zone = self._clearance.mouth_zone
        if zone is None or math.dist(pose.position, zone.mouth) > 2 * PORCH:
            return pose
        return Pose(add(pose.position, scale(zone.outward, PORCH)), pose.orientation)

    def _stance_at(self, goal: Goal) -> Stance | None:
        """Twists decide the joints only of an arm that has no more than six."""
        if not self._stance or not len(self._stance.positions) == len(goal.joints) <= 6:
            return None
        stance = Stance(chain := self._stance.chain, within_ranges(chain, goal.joints))
        is_same = apart(stance.pose, goal.pose) < SAME_PLACE and stance.dexterity * self._side >= 0
        return stance if is_same else None

    def _walk(self, goal: Goal, legs: list[Leg]) -> Iterator[Route | None]:
        """None for each step that is tried, and last the route if all were open."""
        stance, there = self._stance, self._stance_at(goal)
        at_start, at_goal = self._margins(self._pose, stance), self._margins(goal.pose, there)
        if stance and not there:  # its links are wherever the route leaves them
            at_goal = at_goal._replace(wearer=min(at_goal.wearer, LINK_MARGIN + REACHED))
        route: Route = []
        for leg in [*legs, iter(goal.sequel)]:
            route.append([])
            for step in leg:
                yield None
                pose = step.pose if isinstance(step, Stance) else step
                if isinstance(step, Stance):
                    stance = step
                elif stance and not (stance := _reaching(stance, pose)):
                    return
                left = apart(pose, goal.pose) if len(route) <= len(legs) else 0.0
                least = map(min, _least(at_start, apart(pose, self._pose)), _least(at_goal, left))
                if any(map(operator.lt, self._margins(pose, stance), least)):
                    return
                route[-1].append(pose)
        route[-2][-1] = goal.pose
        yield route[:-1]

    def _margins(self, pose: Pose, stance: Stance | None) -> Margins:
        spots = self._clearance.spots(pose.position, stance)
        if self._cup and self._through_mouth:
            spots.append(self._clearance.hand_spot(self._cup.rim(pose)))
        return Margins(
            min(spot.room if self._through_mouth else spot.distance for spot in spots),
            self._clearance.workspace.from_walls(pose.position),
            math.hypot(*pose.position[:2]),
            stance.dexterity * self._side if stance else math.inf,
            _joint_room(stance) if stance else math.inf,
        )


def _least(at_end: Margins, away: float) -> Iterator[float]:
    """What a route has to keep, `away` from one of its ends."""
    for wanted, has, rise, give in zip(WANTED, at_end, RISE, GIVE, strict=True):
        yield min(wanted, has + rise * away - give)


def _reaching(stance: Stance, pose: Pose) -> Stance | None:
    for _ in range(3):
        before, stance = stance, stance.towards(pose)
        if math.dist(before.positions, stance.positions) > LARGEST_JOINT_STEP:
            break
        if apart(stance.pose, pose) < REACHED / 3:
            return stance
    return None


def _joint_room(stance: Stance) -> float:
    joints = zip(moving_joints(stance.chain), stance.positions, strict=True)
    rooms = (min(at - span[0], span[1] - at) for joint, at in joints if (span := joint.limits))
    return min(rooms, default=math.inf)
