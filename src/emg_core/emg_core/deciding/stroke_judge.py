"""Acts on strokes: hard to start, easy to hold, and over as soon as the muscles let go."""

import math

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.deciding.rejection import (
    IGNORED,
    RELEASED,
    UNCONFIRMED,
    UNFAMILIAR,
    Gate,
    Release,
    Verdict,
    most_likely,
    newest_weight,
)
from emg_core.deciding.stroke_model import StrokeModel, squared_lengths

FULL_STROKE = 0.5
"""Seconds. A shorter one has moved the limb less, so its rebound is over sooner."""


class StrokeJudge:
    """Follows one stream of windows, `window` seconds long and `step` seconds apart.

    Doubt is the distance to a gesture, over the distances to its nearest rival and to any movement
    at all. Being a ratio, one limit suits steady and unsteady gestures and wearers alike. Evidence
    gathers the faster the lower the doubt, so a clear start is quick and a doubtful one slow.
    """

    def __init__(self, gate: Gate, model: StrokeModel, window: float, step: float) -> None:
        self._gate, self._model, self._rules, self._step = gate, model, model.rules, step
        self._yardstick, self._labels = model.yardstick, len(model.efforts)
        self._limit = model.rules.limit * gate.rules.tolerance * gate.widening
        self._release = Release(gate, window, step)
        self.acted_for = 0
        """How many windows in a row have been acted on."""
        self.forget()
        self.follow(np.zeros_like(model.holds.means), np.ones(self._labels))

    def follow(self, offsets: Floats, gains: Floats) -> None:
        """From now on, each label's features lie `offsets` away, at `gains` times its effort."""
        self._places = self._yardstick.places(offsets)
        self._usual = (self._model.efforts * gains).tolist()
        self._release.levels = (self._gate.release * np.minimum(gains, 1)).tolist()
        self._quiet = min(self._usual[0], *self._release.levels[1:])
        self._evidence, self._averaged = 0.0, 0

    def forget(self) -> None:
        """For a break in the signal."""
        self._stroke, self._stroke_seconds, self._since_stroke = 0, 0.0, math.inf
        self._begin(0)

    def _begin(self, gesture: int) -> None:
        self._gesture, self._evidence, self._averaged, self.acted_for = gesture, 0.0, 0, 0
        self._release.begin(gesture)

    @property
    def is_idle(self) -> bool:
        return self._since_stroke >= self._rules.pause

    def judge(self, features: Floats, effort: float, latest_effort: float) -> Verdict:
        offsets = self._yardstick.offsets(features, self._places)
        distances = self._by_label(offsets)
        pairs = zip(distances, self._yardstick.log_determinants, strict=False)
        gesture, confidence = most_likely([-0.5 * (one + other) for one, other in pairs])
        if gesture and effort < self._quiet:
            gesture, confidence = 0, 1.0
        if gesture != self._gesture:
            self._begin(gesture)
        self._since_stroke += self._step
        if not gesture:
            return Verdict(0, confidence)
        if self._release.has_let_go(latest_effort):
            rejection, self._evidence = RELEASED, 0.0
        elif gesture == self._stroke and not self.is_idle:
            holds = self._doubt(distances) <= self._limit * self._rules.holding
            rejection = "" if holds else UNFAMILIAR
        else:
            rejection = self._starting(offsets)
        if rejection:
            self.acted_for = 0
        else:
            self.acted_for += 1
            self._stroke_seconds += self._step
            self._since_stroke = 0.0
        return Verdict(gesture, confidence, rejection)

    def _by_label(self, offsets: Floats) -> list[float]:
        """Distances to each label, at its hold or its onset, and then to the other shapes."""
        each, count = squared_lengths(offsets), self._labels
        return [*map(min, each[:count], each[count : 2 * count]), *each[2 * count :]]

    def _doubt(self, distances: list[float]) -> float:
        gesture = self._gesture
        rival = min(distances[:gesture] + distances[gesture + 1 : -1])
        return distances[gesture] / (math.sqrt(rival * distances[-1]) + TINY) + TINY

    def _starting(self, offsets: Floats) -> str:
        rules, gesture = self._rules, self._gesture
        self._averaged += 1
        if self._averaged == 1:
            self._average = offsets
        weight = newest_weight(self._averaged, self._step, self._gate.rules.memory)
        self._average = self._average + weight * (offsets - self._average)
        distances = self._by_label(self._average)
        weakness = max(1.0, self._usual[gesture] / (self._release.effort + TINY))
        clarity = math.log(self._limit / (self._doubt(distances) * weakness**rules.weakness))
        gained = min(clarity, rules.clearest) - self._rebound()
        self._evidence = max(0.0, self._evidence + gained * self._step)
        if clarity < 0:
            ignored = min(distances[self._labels : -1], default=math.inf) < distances[gesture]
            return IGNORED if ignored else UNFAMILIAR
        if self._evidence < rules.evidence:
            return UNCONFIRMED
        self._stroke, self._stroke_seconds = gesture, 0.0
        self._evidence, self._averaged = 0.0, 0
        return ""

    def _rebound(self) -> float:
        """What another gesture's clarity is marked down by, just after a stroke."""
        if self._gesture == self._stroke:
            return 0.0
        lasts = self._rules.rebound * min(1.0, self._stroke_seconds / FULL_STROKE)
        return max(0.0, lasts - self._since_stroke) / self._rules.rebound
