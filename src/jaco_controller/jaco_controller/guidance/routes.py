"""Finds a way to a place on a model of the arm, a few steps at a time: plain ways first."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from jaco_controller.guidance import sketches
from jaco_controller.guidance.cup import Cup
from jaco_controller.guidance.joint_search import SOLVED, JointSearch, Work
from jaco_controller.guidance.margins import PAST_THE_EDGE, Judge
from jaco_controller.guidance.sketches import Leg
from jaco_controller.model.geometry import Pose, add, apart, scale
from jaco_controller.model.stance import Stance
from jaco_controller.safety.clearance import Clearance

PORCH = 0.05
"""The lips are approached and left straight from the front, over this distance. m."""
LARGEST_JOINT_STEP = 0.4
PLAIN_WAYS = 3
ENOUGH_ENDINGS = 2
MOST_STEPS = 6000

Route = list[Leg]


class Goal(NamedTuple):
    pose: Pose
    joints: Sequence[float] = ()
    sequel: Sequence[Pose] = ()
    """What the arm has to be able to do from there."""


class Search:
    """To any of `goals`. `stance` is None if only the hand is known; `cup` unless it is level."""

    def __init__(
        self,
        clearance: Clearance,
        pose: Pose,
        stance: Stance | None,
        cup: Cup | None,
        goals: Sequence[Goal],
        lift: float,
    ) -> None:
        self._clearance, self._cup, self._goals, self._lift = clearance, cup, goals, lift
        self._pose, self._stance = pose, stance
        self._judge = Judge(clearance, pose, stance, cup, goals[0].pose)

    @property
    def obstacle(self) -> str:
        """Why no route can end there."""
        position = self._goals[0].pose.position
        if self._clearance.workspace.from_walls(position) < -PAST_THE_EDGE:
            return "it lies outside the workspace"
        if self._clearance.hand_spot(position).room < -PAST_THE_EDGE:
            return "it lies in the keep-out zone"
        return ""

    def run(self, seed: int) -> Work[Route]:
        """Empty if none is found in MOST_STEPS. The same seed gives the same route."""
        work = self._search(random.Random(seed))
        try:
            for _ in range(MOST_STEPS):
                yield next(work)
        except StopIteration as end:
            return list(end.value)
        return []

    def _search(self, chance: random.Random) -> Work[Route]:
        for goal in self._goals:
            self._judge.end_at(goal.pose)
        nearest = min(self._goals, key=lambda goal: apart(self._pose, goal.pose))
        ways = self._sketches(nearest.pose, chance)
        for route in itertools.islice(ways, PLAIN_WAYS) if self._stance else ways:
            if (yield from self._is_open(route, nearest)):
                return route
        assert self._stance
        joints = JointSearch(self._stance, self._judge, self._cup, chance)
        endings = yield from self._endings(joints)
        while endings:
            legs = yield from joints.way_to(list(endings))
            last = min(endings, key=lambda ending: apart(ending.pose, legs[-1][-1].pose))
            route = self._through([[stance.pose for stance in leg] for leg in legs])
            route[-1].append(endings[last].pose)
            # Twists decide the joints only of an arm that has no more than six.
            if len(last.positions) <= 6 or (yield from self._is_open(route, endings[last])):
                return route
        return []

    def _sketches(self, goal: Pose, chance: random.Random) -> Iterator[Route]:
        start, end = self._before_the_face(self._pose), self._before_the_face(goal)
        if apart(self._pose, goal) < 1.5 * PORCH:
            yield [sketches.straight(self._pose, goal)]
        out = [sketches.straight(self._pose, start)] if start != self._pose else []
        back_in = [sketches.straight(end, goal)] if end != goal else []
        for legs in sketches.ways(start, end, self._lift, chance, level=self._cup is not None):
            yield out + legs + back_in

    def _before_the_face(self, pose: Pose) -> Pose:
        zone = self._clearance.mouth_zone
        if zone is None or math.dist(pose.position, zone.mouth) > 2 * PORCH:
            return pose
        return Pose(add(pose.position, scale(zone.outward, PORCH)), pose.orientation)

    def _is_open(self, route: Route, goal: Goal) -> Work[bool]:
        stance = self._stance
        for pose in itertools.chain(*route):
            yield
            if stance and not (stance := _reaching(stance, pose)):
                return False
            if not self._judge.is_open(pose, stance):
                return False
        return stance is None or self._can_go_on(stance, goal.sequel)

    def _endings(self, joints: JointSearch) -> Work[dict[Stance, Goal]]:
        endings = {}
        for goal in self._goals:
            for stance in (yield from joints.stances_at(goal.pose, goal.joints)):
                yield
                if self._judge.is_possible(stance) and self._can_go_on(stance, goal.sequel):
                    self._judge.end_at(goal.pose, stance)
                    endings[stance] = goal
            if len(endings) > ENOUGH_ENDINGS:
                break
        return endings

    def _can_go_on(self, stance: Stance, poses: Iterable[Pose]) -> bool:
        for pose in poses:
            after = _reaching(stance, pose)
            if after is None or not self._judge.is_possible(after):
                return False
            stance = after
        return True

    def _through(self, legs: list[list[Pose]]) -> Route:
        """With poses in between, wherever two are far apart."""
        route, last = [], self._pose
        for leg in legs:
            pairs = itertools.pairwise([last, *leg])
            route.append([pose for ends in pairs for pose in sketches.straight(*ends)])
            last = leg[-1]
        return route


def _reaching(stance: Stance, pose: Pose) -> Stance | None:
    for _ in range(3):
        before, stance = stance, stance.towards(pose)
        if math.dist(before.positions, stance.positions) > LARGEST_JOINT_STEP:
            break
        if apart(stance.pose, pose) < SOLVED:
            return stance
    return None
