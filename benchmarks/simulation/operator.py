"""Watches the arm with a human delay, and moves one axis at a time until it is near enough."""

import math
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.simulation.controls import TOP_SPEEDS, Control, Wish
from benchmarks.simulation.robot import GRIP, REACTION, TICK, Robot
from jaco_controller.arm import Place
from jaco_controller.model.geometry import Vector

APPROACH, FINISH = 3.0, 1.5
"""In units of the timing spread. The speed asked for covers what remains in APPROACH, and at least
the tolerance in FINISH. These two give the joystick its best times."""
GIVE_UP = 0.8
"""With no progress in sight for this long, the operator relaxes and tries afresh."""
BETWEEN_STROKES = 0.15
SHORTEST_STROKE, LONGEST_WAIT = 0.06, 3.0
TIMING_ERROR = 0.02
SPEED_ERROR = 0.1
"""Of the operator's sense of speed, as a share of it."""
SIGHT_ERROR = 0.0005
PATIENCE = 8
"""Strokes along one axis before the operator settles for where the arm is."""
LEARNING = 0.2
STATES_EVERY = 10
"""Ticks between the states that the nodes exchange."""


@dataclass
class Habit:
    """What practice has taught about one axis, in seconds."""

    lead: float = 0.3
    """How early to let go."""
    slack: float = 0.05
    """How much of a short stroke moves nothing."""
    spread: float = 0.05
    """How far off the timing usually is. The less sure it is, the slower the operator goes."""


class Stroke(NamedTuple):
    start: float
    goal: float
    speed: float
    guided: bool
    """Long enough for the operator to have seen its beginning."""
    settled_at: float


class Operator:
    def __init__(self, control: Control, seed: int) -> None:
        self._control, self._random = control, np.random.default_rng(seed)
        self._habits = [Habit() for _ in range(GRIP)]
        self.now = 1.0
        self.start_trial()

    def start_trial(self, places: Sequence[Place] = ()) -> None:
        self.robot = Robot()
        for place in places:
            self.robot.gate.places.save(place)
        self._control.start_trial()
        self._axis = -1
        self.watch: Callable[[], None] = lambda: None
        self.path = self.moving = self.waiting = 0.0
        """Metres, seconds in motion, and seconds in which the operator asked and nothing moved."""
        self.stroke_count = 0
        self._sights = deque([self.robot.state], maxlen=round(REACTION / TICK))
        self._strokes: dict[int, Stroke] = {}
        self.pause(1.0)

    @property
    def seen(self) -> tuple[float, ...]:
        return self._sights[0]

    def pause(self, seconds: float) -> None:
        for _ in range(round(seconds / TICK)):
            self._act(Wish())

    def reach(self, goals: Mapping[int, tuple[float, float]]) -> None:
        """Takes a goal and a tolerance for each axis."""
        tries: Counter[int] = Counter()
        while True:
            self._learn()
            misses = {
                axis: abs(goal - self.seen[axis]) / TOP_SPEEDS[axis]
                for axis, (goal, tolerance) in goals.items()
                if abs(goal - self.seen[axis]) > tolerance
                and axis not in self._strokes
                and tries[axis] < PATIENCE
            }
            # Where another axis costs a change of mode, this one is finished first.
            stays = self._control.has_modes and self._axis in goals
            if misses and not (stays and self._axis in self._strokes):
                axis = max(misses, key=lambda each: (stays and each == self._axis, misses[each]))
                tries[axis] += 1
                self._stroke(axis, *goals[axis])
            elif self._strokes.keys() & goals.keys():
                self._act(Wish())
            else:
                return

    def grip(self, goal: float) -> None:
        sign = math.copysign(1, goal - self.seen[GRIP])
        self._hold(Wish(GRIP, sign), lambda: sign * (goal - self.seen[GRIP]) <= 0)

    def go_to(self, place: str, position: Vector, tolerance: float) -> None:
        """Lets go when the hand is seen to be there."""
        self._hold(Wish(place=place), lambda: math.dist(self.seen[:3], position) < tolerance)

    def _hold(self, wish: Wish, done: Callable[[], bool]) -> None:
        for _ in range(PATIENCE):
            self._prepare(wish)
            seen, changed_at = self.seen, self.now
            while not done() and self.now - changed_at < LONGEST_WAIT:
                self._act(wish)
                if self.seen != seen:
                    seen, changed_at = self.seen, self.now
            self.pause(BETWEEN_STROKES)
            if done():
                return

    def _prepare(self, wish: Wish) -> None:
        self._axis = wish.axis
        for step in self._control.prepare(wish):
            self._act(step)

    def _stroke(self, axis: int, goal: float, tolerance: float) -> None:
        self.stroke_count += 1
        goal += self._random.normal(0, SIGHT_ERROR)
        self._prepare(Wish(axis, goal - self.seen[axis]))
        habit, top = self._habits[axis], TOP_SPEEDS[axis]
        start, began = self.seen[axis], self.now
        sign, early = math.copysign(1, goal - start), self._random.normal(0, TIMING_ERROR)
        misjudged = self._random.normal(1, SPEED_ERROR)
        recent: deque[float] = deque(maxlen=round(habit.lead / TICK))
        remaining, furthest, progressed = abs(goal - start), sign * start, began
        while (elapsed := self.now - began) < SHORTEST_STROKE or (
            remaining > 0
            and self.now - progressed < GIVE_UP
            and not began < self._control.stopped_at < self.now - REACTION
        ):
            speed = max(remaining / APPROACH, tolerance / FINISH) / habit.spread
            wish = Wish(axis, sign * min(1.0, speed / top))
            recent.append(misjudged * top * self._control.expected(wish))
            self._act(wish)
            if sign * self.seen[axis] > furthest:
                furthest, progressed = sign * self.seen[axis], self.now
            # Motion that was asked for and is not yet in sight.
            unseen = fmean(recent) * min(elapsed - habit.slack, habit.lead) + recent[-1] * early
            remaining = sign * (goal - self.seen[axis]) - unseen
        guided = elapsed - habit.slack > habit.lead
        settled_at = self.now + max(habit.lead, REACTION) + 0.05
        if remaining <= 0:  # one that was given up teaches nothing about timing
            self._strokes[axis] = Stroke(start, goal, fmean(recent), guided, settled_at)
        self.pause(BETWEEN_STROKES)

    def _learn(self) -> None:
        for axis, stroke in list(self._strokes.items()):
            if self.now < stroke.settled_at:
                continue
            del self._strokes[axis]
            habit, end = self._habits[axis], self.seen[axis]
            overshoot = (end - stroke.goal) * math.copysign(1, stroke.goal - stroke.start)
            late = -0.2 if end == stroke.start else min(max(overshoot / stroke.speed, -0.2), 0.2)
            habit.spread += LEARNING * (max(abs(late), TIMING_ERROR) - habit.spread)
            if stroke.guided:
                habit.lead = max(REACTION, habit.lead + LEARNING * late)
            else:
                habit.slack = max(-0.2, habit.slack - LEARNING * late)

    def _act(self, wish: Wish) -> None:
        self.now += TICK
        before = self.robot.position
        intent = self._control.step(wish, self.now)
        if round(self.now / TICK) % STATES_EVERY == 0:
            self._control.confer(self.robot, intent, self.now)
        self.robot.step(intent, self.now)
        if any(intent.twist) or intent.gripper or intent.place:
            self.moving += TICK
        elif wish != Wish():
            self.waiting += TICK
        self.path += math.dist(before, self.robot.position)
        self._sights.append(self.robot.state)
        self.watch()
