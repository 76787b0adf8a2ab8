"""One trip to a place: plans a route, follows it, and plans again if the arm gets stuck."""

import math
from collections.abc import Callable, Sequence

from jaco_controller.arm import STILL, Motion, Reason
from jaco_controller.guidance.joint_search import Work
from jaco_controller.guidance.routes import Goal, Route, Search
from jaco_controller.model.geometry import (
    LEVER,
    Pose,
    apart,
    scale,
    stride_between,
    vector,
)
from jaco_controller.settings import WorkspaceSettings

STEPS_AT_A_TIME = 16
"""Of the search. They take some 3 ms, in which no stop could be sent."""
LOOK_AHEAD = 0.025
ARRIVED, NEAR_ENOUGH, SETTLED_AFTER = 0.002, 0.006, 0.5
"""A real arm may not answer the smallest commands."""
CORNER = 0.01
OFF_ROUTE = 0.06
STUCK_AFTER, PROGRESS = 1.0, 0.003
ATTEMPTS = 4

PLANNING = Reason("planning", "looking for a way")


class Journey:
    """`search` gives a search from where the arm is at that moment."""

    def __init__(
        self,
        name: str,
        goals: Sequence[Goal],
        search: Callable[[Sequence[Goal]], Search],
        arm: WorkspaceSettings,
    ) -> None:
        self.name, self._goals, self._search = name, goals, search
        self._braking, self._lag = arm.deceleration, 2 * arm.reaction_time
        self._planning: Work[Route] | None = None
        self._route: Route = []
        self._ahead = self._attempts = 0
        self._progress = (Pose(), 0.0)
        self._seen_at = -math.inf
        self.arrived = False
        self.failure = ""

    def steer(self, hand: Pose, now: float) -> tuple[Motion, Reason | None]:
        """As fast as lets the hand stop in time: the caller applies the limits."""
        is_asked_anew = now - self._seen_at > STUCK_AFTER / 2
        if is_asked_anew and self.failure:
            self.failure, self._attempts = "", 0
        if is_asked_anew or apart(self._progress[0], hand) > PROGRESS:
            self._progress = (hand, now)
        self._seen_at = now
        left = min(apart(hand, goal.pose) for goal in self._goals)
        has_settled = self.arrived or now - self._progress[1] > SETTLED_AFTER
        self.arrived = left < (NEAR_ENOUGH if has_settled else ARRIVED)
        if self.arrived:
            self._route, self._attempts = [], 0
            return STILL, Reason("arrived", f"the hand is at {self.name}")
        if self._route and (now - self._progress[1] > STUCK_AFTER or self._has_strayed(hand)):
            self._route = []
        if not self._route and not self.failure:
            self._progress = (hand, now)
            self._plan()
        if self.failure:
            return STILL, Reason("no_route", f"cannot reach {self.name}: {self.failure}")
        return (self._follow(hand), None) if self._route else (STILL, PLANNING)

    def wait(self) -> None:
        """For an obstacle: it is not on the map, so a new route would only push on."""
        self._progress = (self._progress[0], self._seen_at)

    def _plan(self) -> None:
        if self._planning is None:
            search = self._search(self._goals)
            self._attempts += 1
            self.failure = search.obstacle
            if self._attempts > ATTEMPTS:
                self.failure = "the arm gets stuck on the way"
            if self.failure:
                return
            self._planning = search.run(self._attempts)
        try:
            for _ in range(STEPS_AT_A_TIME):
                next(self._planning)
        except StopIteration as end:
            self._planning, self._route, self._ahead = None, end.value, 0
            if not self._route:
                self.failure = "no way is open from here: steer nearer to it, and ask again"

    def _has_strayed(self, hand: Pose) -> bool:
        return apart(hand, self._route[0][self._ahead]) > OFF_ROUTE + LOOK_AHEAD

    def _follow(self, hand: Pose) -> Motion:
        if len(self._route) > 1 and apart(hand, self._route[0][-1]) < CORNER:
            self._route, self._ahead = self._route[1:], 0
        leg = self._route[0]
        while self._ahead < len(leg) - 1 and apart(hand, leg[self._ahead]) < LOOK_AHEAD:
            self._ahead += 1
        way = stride_between(hand, leg[self._ahead])
        distance = math.hypot(*way)
        if not distance:
            return STILL
        # Beyond a few waypoints, the length that is left no longer limits the speed.
        coming = leg[self._ahead : self._ahead + 12]
        left = distance + sum(map(apart, coming, coming[1:]))
        slack = self._braking * self._lag
        speed = math.sqrt(slack * slack + 2 * self._braking * left) - slack
        share = speed / distance
        return Motion(scale(vector(way[:3]), share), scale(vector(way[3:]), share / LEVER))
