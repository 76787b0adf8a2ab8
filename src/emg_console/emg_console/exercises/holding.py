"""Côté-Allard's gesture test: hold gestures in random order, with no rest between them."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

LEAD_IN_SECONDS = 3.0
TRANSITION_SECONDS = 1.2
JUDGING_PERIOD = 0.3
"""The paper's limits count one decision in this time, so faster methods are sampled at it."""
MOST_IN_A_ROW = 2
MOST_IN_ALL = 4
LONGEST_SILENCE = 1.0


@dataclass
class _Trial:
    gesture: str
    right: int = 0
    wrong: int = 0
    misses: int = 0
    in_a_row: int = 0
    worst_run: int = 0
    unheard: bool = False

    @property
    def passed(self) -> bool:
        within_limits = self.worst_run <= MOST_IN_A_ROW and self.misses <= MOST_IN_ALL
        return within_limits and self.right > 0 and not self.unheard


class HoldingTest:
    def __init__(
        self,
        gestures: Sequence[str],
        trials: int,
        seconds: float,
        now: float,
        seed: int | None = None,
    ) -> None:
        shuffler, order = random.Random(seed), list[str]()
        while len(order) < trials:  # each comes up equally often, and never twice running
            batch = shuffler.sample(list(gestures), len(gestures))
            order += batch[::-1] if order[-1:] == batch[:1] else batch
        self._trials = [_Trial(gesture) for gesture in order[:trials]]
        self._seconds = seconds
        self._start = now + LEAD_IN_SECONDS
        self._heard_at = self._now = now
        self._judged = -1.0
        self._ended = ""

    @property
    def is_running(self) -> bool:
        return not self._ended and self._position < len(self._trials)

    @property
    def cue(self) -> str:
        return (
            self._trials[self._position].gesture if self.is_running and self._position >= 0 else ""
        )

    @property
    def repetition(self) -> int:
        """How often the present gesture was asked for before."""
        return sum(trial.gesture == self.cue for trial in self._trials[: max(0, self._position)])

    def update(self, recognized: Sequence[str], now: float) -> None:
        """`recognized` has the classifier's own answer in each decision since the last call."""
        if not self.is_running:
            return
        self._now = now
        if recognized:
            self._heard_at = now
        if not self.cue or (now - self._start) % self._seconds < TRANSITION_SECONDS:
            return
        trial = self._trials[self._position]
        trial.unheard |= now - self._heard_at > LONGEST_SILENCE
        trial.right += recognized.count(trial.gesture)
        trial.wrong += len(recognized) - recognized.count(trial.gesture)
        if recognized and (period := (now - self._start) // JUDGING_PERIOD) != self._judged:
            self._judged, is_miss = period, recognized[-1] != trial.gesture
            trial.misses += is_miss
            trial.in_a_row = trial.in_a_row + 1 if is_miss else 0
            trial.worst_run = max(trial.worst_run, trial.in_a_row)

    def end(self, why: str) -> None:
        if self.is_running:
            self._ended = why

    def view(self) -> dict[str, Any]:
        done = self._trials[: max(0, self._position)]
        decisions = sum(trial.right + trial.wrong for trial in done)
        next_up = self._trials[self._position + 1 : self._position + 2]
        return {
            "kind": "holding",
            "running": self.is_running,
            "ended": self._ended,
            "gesture": self.cue,
            "next": next_up[0].gesture if next_up else "",
            "remaining": round(self._start + (self._position + 1) * self._seconds - self._now, 2)
            if self.cue
            else round(max(0.0, self._start - self._now), 2),
            "duration": self._seconds if self.cue else LEAD_IN_SECONDS,
            "total": len(self._trials),
            "passed": sum(trial.passed for trial in done),
            "accuracy": sum(trial.right for trial in done) / decisions if decisions else None,
            "trials": [
                {
                    "gesture": trial.gesture,
                    "passed": trial.passed,
                    "accuracy": trial.right / max(1, trial.right + trial.wrong),
                }
                for trial in done
            ],
        }

    @property
    def _position(self) -> int:
        return max(-1, int((self._now - self._start) // self._seconds))
