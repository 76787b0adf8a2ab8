"""Searches among the joints' positions, by RRT-Connect, where no plain way is open.

Each search is a generator that yields after every small piece of work, and returns its result.
"""

import math
import random
from collections.abc import Generator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from jaco_controller.guidance.cup import Cup
from jaco_controller.guidance.margins import Judge
from jaco_controller.model.geometry import Pose, apart
from jaco_controller.model.stance import Stance, moving_joints, within_ranges

STEP = 0.1
"""Between stances that are checked, rad."""
SPREAD = 0.5
"""Of a random try round a stance that is known to be open, rad."""
SOLVED = 0.001
RANDOM_GUESSES, GUESS_STEPS = 3, 12
SHORT_CUTS = 12

T = TypeVar("T")
Work = Generator[None, None, T]
Joints = Sequence[float]


class Tree:
    def __init__(self, roots: Sequence[Stance]) -> None:
        self.stances, self._parents = list(roots), [-1] * len(roots)
        self.positions = np.array([root.positions for root in roots])

    def grow(self, parent: int, branch: Sequence[Stance]) -> int:
        """The index of the branch's tip."""
        for stance in branch:
            self.stances.append(stance)
            self._parents.append(parent)
            parent = len(self.stances) - 1
        self.positions = np.vstack([self.positions, *(stance.positions for stance in branch)])
        return parent

    def to_root(self, index: int) -> list[Stance]:
        path = []
        while index >= 0:
            path.append(self.stances[index])
            index = self._parents[index]
        return path


class JointSearch:
    def __init__(self, start: Stance, judge: Judge, cup: Cup | None, chance: random.Random) -> None:
        self._start, self._judge, self._cup, self._chance = start, judge, cup, chance
        joints = moving_joints(start.chain)
        self._endless = np.array([j.kind == "revolute" and not j.limits for j in joints])

    def distance(self, a: Joints, b: Joints) -> float:
        return math.hypot(*self._change(a, b))

    def stances_at(self, pose: Pose, hint: Joints) -> Work[list[Stance]]:
        """Different ones, the nearest first. `hint` is one that was seen there, or empty."""
        chain, (first, *others) = self._start.chain, self._start.positions
        guesses = [hint] if len(hint) == len(self._start.positions) else []
        guesses += [(first + math.tau * turn / 4, *others) for turn in range(4)]
        for _ in range(RANDOM_GUESSES):
            guesses.append([self._chance.uniform(0, math.tau) for _ in self._start.positions])
        found: list[Stance] = []
        for guess in guesses:
            stance = Stance(chain, guess)
            for _ in range(GUESS_STEPS):
                if apart(stance.pose, pose) < SOLVED:
                    stance = Stance(chain, within_ranges(chain, stance.positions))
                    if all(self.distance(stance.positions, old.positions) > STEP for old in found):
                        found.append(stance)
                    break
                stance = stance.towards(pose, longest=1.0)
                yield
        return sorted(found, key=lambda each: self.distance(self._start.positions, each.positions))

    def way_to(self, endings: Sequence[Stance]) -> Work[list[list[Stance]]]:
        """Its legs, to any of `endings`. It does not return until there is a way."""
        trees = [from_start := Tree([self._start]), Tree(endings)]
        tip = 0
        while True:
            met, has_met = yield from self._extend(trees[1], trees[0].stances[tip].positions)
            if has_met:
                path = trees[0].to_root(tip)[::-1] + trees[1].to_root(met)[1:]
                return (yield from self._shortened(path if trees[0] is from_start else path[::-1]))
            trees.reverse()
            # Where the last branch got stuck is the likeliest place for a way round.
            known = trees[0].stances
            near = known[met] if self._chance.random() < 0.5 else self._chance.choice(known)
            aim = [self._chance.gauss(at, SPREAD) for at in near.positions]
            tip, _ = yield from self._extend(trees[0], aim)

    def _extend(self, tree: Tree, aim: Joints) -> Work[tuple[int, bool]]:
        nearest = int(np.argmin(np.square(self._change(tree.positions, aim)).sum(axis=1)))
        branch, has_arrived = yield from self._walk(tree.stances[nearest], aim)
        return tree.grow(nearest, branch), has_arrived

    def _walk(self, stance: Stance, aim: Joints) -> Work[tuple[list[Stance], bool]]:
        """As far towards `aim` as the way is open, and whether that is all of it."""
        branch: list[Stance] = []
        before = math.inf
        while (left := math.hypot(*(change := self._change(stance.positions, aim)))) > SOLVED:
            yield
            last, stance = stance, self._upright(stance.positions + change * min(1.0, STEP / left))
            is_leap = self.distance(last.positions, stance.positions) > 2 * STEP
            if before - left < STEP / 4 or is_leap or not self._judge.is_open(stance.pose, stance):
                return branch, False
            branch.append(stance)
            if left <= STEP:
                return branch, self.distance(stance.positions, aim) < STEP / 2
            before = left
        return branch, True

    def _shortened(self, path: list[Stance]) -> Work[list[list[Stance]]]:
        """From each corner straight to the furthest stance that can be reached so."""
        legs, here = [], 0
        while here < len(path) - 1:
            left = len(path) - 1 - here
            for there in range(len(path) - 1, here, -math.ceil(left / SHORT_CUTS)):
                leg, is_open = yield from self._walk(path[here], path[there].positions)
                if is_open:
                    break
            else:
                leg, there = [], here + 1
            legs.append([*leg[:-1], path[there]])
            here = there
        return legs or [path]

    def _upright(self, positions: NDArray[np.float64]) -> Stance:
        stance = Stance(self._start.chain, positions.tolist())
        return stance.towards(self._cup.upright(stance.pose)) if self._cup else stance

    def _change(self, start: Joints | NDArray[np.float64], end: Joints) -> NDArray[np.float64]:
        change = np.subtract(end, start)
        return np.where(self._endless, (change + math.pi) % math.tau - math.pi, change)
