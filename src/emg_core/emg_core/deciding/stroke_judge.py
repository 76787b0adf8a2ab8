"""Acts on strokes: hard to start, easy to hold, and over as soon as the muscles let go."""

import math
from collections.abc import Iterable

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
from emg_core.deciding.stroke_model import Places, StrokeModel, stroke_doubt
from emg_core.signal.pipeline import RELEASE_SECONDS

FULL_STROKE = 0.5
"""Seconds. A shorter one has moved the limb less, so its rebound is over sooner."""
ONSET_SECONDS = 1.0
RETURN_SECONDS = 1.0
"""For so long after a stroke, the wearer's own way of returning from it rivals other gestures."""
MAX_DEFICIT = 5.0
"""The most that one window counts against a gesture, in log probability."""


class StrokeJudge:
    """Follows one stream of windows, `window` seconds long and `step` seconds apart.

    Evidence for a gesture gathers the faster the lower its doubt. So a clear start is quick, and a
    doubtful one slow.
    """

    def __init__(self, gate: Gate, model: StrokeModel, window: float, step: float) -> None:
        self._gate, self._model, self._rules, self._step = gate, model, model.rules, step
        self._log_determinants, self._labels = model.yardstick.log_determinants, len(model.efforts)
        self._release = Release(gate, window, step)
        self._scatter = float(model.shapes.scatter[0]) + TINY
        # Where no onset was learned, a window that is still part rest resembles nothing.
        self._filling = [
            0.0 if each.any() else window - RELEASE_SECONDS for each in model.shapes.onsets
        ]
        self.acted_for = 0
        """How many windows in a row have been acted on."""
        self._deficits: list[float] = []
        self.forget()
        self.follow(model.holds.means[None], np.ones(self._labels))

    def follow(self, means: Floats, gains: Floats, widening: float = 1.0) -> None:
        """From now on, the labels look like `means` and are made at `gains` times the effort."""
        self._places, gate = Places(self._model, means), self._gate
        limits = np.minimum(self._model.limits * widening, self._rules.widest)
        self._limits = (limits * gate.rules.tolerance * gate.widening).tolist()
        self._usual = (self._model.efforts * gains).tolist()
        self._release.levels = (self._gate.release * np.minimum(gains, 1)).tolist()
        self._quiet = min(self._usual[0], *self._release.levels[1:])
        self._evidence, self._averaged = 0.0, 0

    def forget(self) -> None:
        """For a break in the signal."""
        self._stroke, self._stroke_seconds, self._since_stroke = 0, 0.0, math.inf
        self._since_rest, self._began_at_rest = 0.0, False
        self._begin(0)

    def _begin(self, gesture: int) -> None:
        self._gesture, self._evidence, self._averaged, self.acted_for = gesture, 0.0, 0, 0
        self._release.begin(gesture)

    @property
    def is_idle(self) -> bool:
        return self._since_stroke >= self._rules.pause

    def judge(self, features: Floats, effort: float, latest_effort: float) -> Verdict:
        offsets = self._places.offsets(features)
        distances = self._places.distances(offsets, self._onsets())
        pairs = zip(distances, self._log_determinants, strict=False)
        scores = [-0.5 * (one + other) for one, other in pairs]
        if self.acted_for and self._began_at_rest:
            scores[self._stroke] += self._rules.loyalty
        gesture, confidence = most_likely(scores)
        if gesture and effort < self._quiet:
            gesture, confidence = 0, 1.0
        if self._rules.persistence:
            gesture = self._persisting(gesture, scores, effort**self._rules.emphasis)
        if gesture != self._gesture:
            self._begin(gesture)
        self._since_stroke += self._step
        self._since_rest = self._since_rest + self._step if gesture else 0.0
        if not gesture:
            return Verdict(0, confidence)
        if self._release.has_let_go(latest_effort):
            rejection, self._evidence = RELEASED, 0.0
        elif gesture == self._stroke and not self.is_idle:
            holds = self._doubt(distances) <= self._limits[gesture] * self._rules.holding
            rejection = "" if holds else UNFAMILIAR
        else:
            rejection = self._starting(features, offsets)
        if rejection:
            self.acted_for = 0
        else:
            self.acted_for += 1
            self._stroke_seconds += self._step
            self._since_stroke = 0.0
        return Verdict(gesture, confidence, rejection)

    def _doubt(self, distances: list[float]) -> float:
        remoteness = max(1.0, distances[self._gesture] / self._scatter)
        return float(stroke_doubt(distances, self._gesture) * remoteness**self._rules.remoteness)

    def _onsets(self) -> Iterable[int]:
        """Late in a contraction, another gesture's onset would only be mistaken for this one."""
        return range(self._labels) if self._since_rest < ONSET_SECONDS else (self._stroke,)

    def _persisting(self, gesture: int, scores: list[float], weight: float) -> int:
        """The gesture that has fitted best since the last rest."""
        if not gesture or not self._gesture:
            self._deficits = [0.0] * len(scores)
        if not gesture:
            return 0
        kept = math.exp(-self._step / self._rules.persistence)
        for label, score in enumerate(scores):
            deficit = min(MAX_DEFICIT, scores[gesture] - score)
            self._deficits[label] = kept * self._deficits[label] + weight * deficit
        return self._deficits.index(min(self._deficits[1:]), 1)

    def _starting(self, features: Floats, offsets: Floats) -> str:
        rules, gesture = self._rules, self._gesture
        if self._since_rest < self._filling[gesture]:
            self._averaged = min(self._averaged, 1)
        self._averaged += 1
        if self._averaged == 1:
            self._average = offsets
        weight = newest_weight(self._averaged, self._step, self._gate.rules.memory)
        self._average = self._average + weight * (offsets - self._average)
        distances = self._places.distances(self._average, self._onsets())
        if gesture != self._stroke and self._since_stroke < RETURN_SECONDS:
            returning = self._places.distance_to_return(features, self._stroke)
            distances[self._stroke] = min(distances[self._stroke], returning)
        if min(distances[self._labels : -1], default=math.inf) < distances[gesture]:
            self._evidence = 0.0
            return IGNORED
        weakness = max(1.0, self._usual[gesture] / (self._release.effort + TINY))
        doubt = self._doubt(distances) * weakness**rules.weakness
        clarity = math.log(self._limits[gesture] / doubt)
        gained = min(clarity - self._rebound(), rules.clearest)
        self._evidence = max(0.0, self._evidence + gained * self._step)
        if clarity < 0:
            return UNFAMILIAR
        if self._evidence < rules.evidence:
            return UNCONFIRMED
        self._stroke, self._stroke_seconds = gesture, 0.0
        # One that arises in the midst of another effort is too often a mistake to be clung to.
        self._began_at_rest = self._since_rest < ONSET_SECONDS
        self._evidence, self._averaged = 0.0, 0
        return ""

    def _rebound(self) -> float:
        """What another gesture's clarity is marked down by, just after a stroke."""
        if self._gesture == self._stroke:
            return 0.0
        lasts = self._rules.rebound * min(1.0, self._stroke_seconds / FULL_STROKE)
        return max(0.0, lasts - self._since_stroke) / self._rules.rebound
