"""Reaching for six targets in turn with the simulated arm."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

Point = Sequence[float]

DWELL_SECONDS = 0.5
TIMEOUT_SECONDS = 60.0
FIRST_MOVE = 0.003
# Offset from home and diameter, m. Each step needs one or two axes, and they get finer.
COURSE = (
    ((-0.20, 0.00, 0.00), 0.10),
    ((-0.20, -0.16, 0.00), 0.10),
    ((-0.20, -0.16, -0.18), 0.07),
    ((-0.40, -0.16, -0.18), 0.07),
    ((-0.25, -0.16, 0.00), 0.05),
    ((0.00, -0.04, 0.00), 0.05),
)


class Target(NamedTuple):
    centre: Point
    diameter: float


def course(workspace: Mapping[str, Any]) -> list[Target]:
    """From `arm/workspace`, without the targets that it puts out of reach."""
    targets = (
        Target([round(a + b, 3) for a, b in zip(workspace["home"], offset, strict=True)], diameter)
        for offset, diameter in COURSE
    )
    return [target for target in targets if _is_allowed(np.array(target.centre), workspace)]


def _is_allowed(point: np.ndarray, workspace: Mapping[str, Any]) -> bool:
    box, zone = workspace["box"], workspace["keep_out"]
    if not ((box["low"] < point) & (point < box["high"])).all():
        return False
    if not zone:
        return True
    span = np.subtract(zone["to"], zone["from"])
    along = np.clip((point - zone["from"]) @ span / (span @ span or 1.0), 0, 1)
    return math.dist(point, zone["from"] + along * span) > zone["radius"]


class ReachingTest:
    """The clock starts at the hand's first move. A target counts once the hand has stayed in it."""

    def __init__(self, targets: Sequence[Target], hand: Point) -> None:
        self._targets = targets
        self._trials: list[dict[str, Any]] = []
        self._from = self._hand = hand
        self._path = self._now = 0.0
        self._began: float | None = None
        self._entered: float | None = None
        self._ended = ""

    @property
    def is_running(self) -> bool:
        return not self._ended and len(self._trials) < len(self._targets)

    def update(self, hand: Point, now: float) -> None:
        if not self.is_running:
            return
        self._path += math.dist(hand, self._hand)
        self._hand, self._now = hand, now
        if self._began is None:
            if math.dist(hand, self._from) < FIRST_MOVE:
                return
            self._began = now
        target = self._targets[len(self._trials)]
        if math.dist(hand, target.centre) > target.diameter / 2:
            self._entered = None
        elif self._entered is None:
            self._entered = now
        if self._entered is not None and now - self._entered >= DWELL_SECONDS:
            self._score(target, True, self._entered - self._began)
        elif now - self._began >= TIMEOUT_SECONDS:
            self._score(target, False, TIMEOUT_SECONDS)

    def end(self, why: str) -> None:
        if self.is_running:
            self._ended = why

    def view(self) -> dict[str, Any]:
        reached = [trial for trial in self._trials if trial["reached"]]
        moving = sum(trial["seconds"] for trial in reached)
        target = self._targets[len(self._trials)] if self.is_running else None
        return {
            "kind": "reaching",
            "running": self.is_running,
            "ended": self._ended,
            "target": target and target._asdict(),
            "elapsed": 0.0 if self._began is None else round(self._now - self._began, 1),
            "dwell": 0.0 if self._entered is None else (self._now - self._entered) / DWELL_SECONDS,
            "total": len(self._targets),
            "trials": self._trials,
            "reached": len(reached),
            "seconds": sum(trial["seconds"] for trial in self._trials),
            "efficiency": sum(t["efficiency"] for t in reached) / len(reached) if reached else None,
            "throughput": sum(trial["bits"] for trial in reached) / moving if moving else None,
        }

    def _score(self, target: Target, reached: bool, seconds: float) -> None:
        distance = math.dist(self._from, target.centre)
        straight = math.dist(self._from, self._hand)
        self._trials.append(
            {
                "reached": reached,
                "seconds": seconds,
                "diameter": target.diameter,
                "efficiency": min(1.0, straight / self._path) if self._path else 1.0,
                "bits": math.log2(distance / target.diameter + 1),
            }
        )
        self._from, self._path, self._began, self._entered = self._hand, 0.0, self._now, None
