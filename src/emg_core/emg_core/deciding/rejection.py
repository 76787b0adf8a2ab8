"""Decides whether a recognized gesture is to be acted on. Starting waits; stopping never does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Features, Floats, Integers
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.learning.classifiers.gaussians import Gaussians, Metric
from emg_core.learning.examples import HELD_OUT_MARGIN, Examples
from emg_core.learning.folds import Fold
from emg_core.signal.pipeline import RELEASE_SECONDS

UNFAMILIAR = "unlike the trained gesture"
RELEASED = "the muscles are relaxed"
UNCONFIRMED = "not held long enough yet"
IGNORED = "like a movement to ignore"
REFIT = "refit: the profile no longer fits"

HELD_OUT_QUANTILE = 0.75
SINGLE_REPETITION_MARGIN = 1.4
"""One repetition does not show how much the next will differ."""
ADAPTED_MARGIN, UNSEEN_GESTURES_MARGIN = 1.3, 1.2
MAX_CALIBRATION_WINDOWS = 1000


@dataclass(frozen=True)
class Rules:
    """A profile keeps its own, so that new defaults never change an old profile's decisions."""

    tolerance: float = 1.0
    """The user's factor on the limit of doubt."""
    rivalry: float = 0.35
    """Doubt is the distance to the gesture, over that to its nearest rival to this power."""
    memory: float = 0.3
    """Seconds over which the features are averaged while one gesture is recognized."""
    confirmation: float = 0.025
    """Seconds for which a gesture has to pass before it starts."""
    onset: float = 1.4
    onset_seconds: float = 0.2
    onset_effort: float = 1.5
    """Windows that are still part rest are noisier. So for this long after rest, the limit is
    wider by that factor, if the effort is this many times the release level."""
    settling: float = 0.4
    """Seconds over which a gesture that started so then loses that leeway, lest it stutter."""
    holding: float = 1.05
    """Factor on the limit once a gesture has started."""
    outlier: float = 2.5
    """Factor on the limit beyond which one window stops the gesture, whatever the average."""
    drop: float = 0.45
    """A fall to this share of the average effort counts as letting go."""
    steadying: float = 0.2
    """Seconds over which the effort is averaged for the speed. It has no part in stopping."""
    stray: float = 1.0
    """Weight, in a distance, of the directions in which the gestures do not differ."""


@dataclass(frozen=True, eq=False)
class Gate:
    model: Gaussians
    release: Floats
    """Below this level of effort, each gesture counts as let go."""
    limit: float
    rules: Rules
    widening: float = 1.0
    """Factor on the limit after adapting, as the model knows the new position less well."""
    strokes: StrokeModel | None = None
    """With one, whole strokes are judged, by its own limit. Without, each window is."""

    @cached_property
    def metric(self) -> Metric:
        return self.model.metric.discounting(self.rules.stray)


class Verdict(NamedTuple):
    gesture: int
    """The classifier's answer. 0 is rest."""
    confidence: float
    rejection: str = ""


def most_likely(scores: list[float]) -> tuple[int, float]:
    """Its index and probability. On so few numbers, plain Python is quicker than NumPy."""
    best = max(scores)
    return scores.index(best), 1 / sum([math.exp(score - best) for score in scores])


def doubt(distances: list[float], gesture: int, rules: Rules) -> float:
    rival = min(distances[:gesture] + distances[gesture + 1 :])
    return distances[gesture] / (rival + TINY) ** rules.rivalry


def newest_weight(count: int, step: float, seconds: float) -> float:
    """In an average of `count` windows. The first ones, which hold the onset, soon fade."""
    return min(1.0, max(2 / (count + 1), step / seconds))


class Release:
    """Notices that the wearer has let go of a gesture, well before its features show it."""

    def __init__(self, gate: Gate, window: float, step: float) -> None:
        self.levels: list[float] = gate.release.tolist()
        self._rules, self._step = gate.rules, step
        self._stale_windows, self._dip = round((window - RELEASE_SECONDS) / step), 0
        if gate.strokes:  # its higher `drop` notices a release one window sooner
            self._stale_windows += 1
            self._dip = int(gate.strokes.rules.dip / step + 0.5)
        self.effort = 0.0
        """The average since the gesture was first recognized."""
        self.begin(0)

    def begin(self, gesture: int) -> None:
        self._gesture, self._count, self._stale_until = gesture, 0, 0
        self._contracted_at = -math.inf

    def has_let_go(self, effort: float) -> bool:
        """Once let go, a gesture stays so until its contraction has left the window.

        Otherwise the effort of the next gesture would set the old one going again.
        """
        self._count += 1
        weight = newest_weight(self._count, self._step, self._rules.memory)
        self.effort += weight * (effort - self.effort)
        contracted = effort >= max(self.levels[self._gesture], self._rules.drop * self.effort)
        fell_at = self._count - self._dip
        if contracted:
            self._contracted_at = self._count
        elif fell_at == self._contracted_at + 1 and self._count * self._step > RELEASE_SECONDS:
            self._stale_until = fell_at + self._stale_windows
        return not contracted or self._count < self._stale_until


class Judge:
    """Follows one stream of windows, `window` seconds long and `step` seconds apart.

    One window is too noisy to tell an untrained movement from a trained one, and the average of
    several is not. So a clear gesture starts at once, and a doubtful one when its average is clear.
    """

    def __init__(self, gate: Gate, window: float, step: float) -> None:
        self._gate, self._metric, self._step = gate, gate.metric, step
        self._needed = 1 + int(gate.rules.confirmation / step + 0.01)
        self._limit = gate.limit * gate.widening * gate.rules.tolerance
        self._release = Release(gate, window, step)
        self._newest_and_average = np.zeros((2, gate.model.means.shape[1]))
        self.forget()

    def forget(self) -> None:
        """For rest, and for a break in the signal."""
        self._since_rest = 0
        self._begin(0)

    def _begin(self, gesture: int) -> None:
        self._gesture = gesture
        self._count = self._passed = 0
        self._release.begin(gesture)

    @property
    def acted_for(self) -> int:
        """How many windows in a row have been acted on."""
        return max(0, self._passed - self._needed + 1)

    def rejection(self, gesture: int, summary: Floats, effort: float) -> str:
        """Why not to act on this window, or nothing. `effort` is that of its last moments."""
        if gesture != self._gesture:
            self._begin(gesture)
        self._since_rest += 1
        self._count += 1
        rules, pair = self._gate.rules, self._newest_and_average
        weight = newest_weight(self._count, self._step, rules.memory)
        pair[0] = summary
        pair[1] = weight * summary + (1 - weight) * pair[1]
        if self._release.has_let_go(effort):
            self._passed = 0
            return RELEASED
        distances = self._metric.distances(pair).tolist()
        now, average = (doubt(each, gesture, rules) / self._limit for each in distances)
        if not (min(now, average) <= self._leeway(effort) and now <= rules.outlier):
            self._passed = 0
            return UNFAMILIAR
        self._passed += 1
        return "" if self.acted_for else UNCONFIRMED

    def _leeway(self, effort: float) -> float:
        rules = self._gate.rules
        late = (self._since_rest - 0.5) * self._step - rules.onset_seconds
        if late <= 0 and effort > rules.onset_effort * self._gate.release[self._gesture]:
            return rules.onset
        if not self.acted_for:
            return 1.0
        left = max(0.0, 1 - late / rules.settling) if late > 0 else 0.0
        return rules.holding + left * (rules.onset - rules.holding)


def fit_gate(
    summaries: Examples, folds: Sequence[Fold], efforts: Floats, step: float, rules: Rules
) -> Gate:
    """The limit is wider for a wearer whose repetitions differ much from each other."""
    model, classes = Gaussians.fit(summaries), summaries.classes
    picked = _spread(np.flatnonzero(classes > 0))
    distances = model.metric.discounting(rules.stray).distances(summaries.features[picked])
    own = distances[np.arange(len(picked)), classes[picked]]
    least = summaries.leeway.doubt * float(np.median(own)) ** (1 - rules.rivalry)
    if summaries.made_once:
        least *= SINGLE_REPETITION_MARGIN
    doubts = [
        each
        for training, held in folds
        for each in _doubts(
            Gaussians.fit(summaries.where(training)), summaries.where(held), step, rules
        )
    ]
    limit = max(least, _limit_for(doubts, summaries.leeway.held_out))
    return Gate(model, release_levels(efforts, classes), limit, rules)


def widened_for(gate: Gate, summaries: Examples, step: float) -> Gate:
    """So that these examples of some of the gestures pass, and with luck the others too."""
    needed = _limit_for(_doubts(gate.model, summaries, step, gate.rules), HELD_OUT_MARGIN)
    return replace(gate, widening=max(1.0, UNSEEN_GESTURES_MARGIN * needed / gate.limit))


def _limit_for(doubts: Sequence[float], margin: float) -> float:
    return margin * float(np.quantile(doubts or [0.0], HELD_OUT_QUANTILE)) + TINY


def _doubts(model: Gaussians, summaries: Examples, step: float, rules: Rules) -> list[float]:
    picked = _spread(np.flatnonzero(summaries.classes > 0))
    if not len(picked):
        return []
    averages = np.array(list(_averages(summaries, step, rules)))[picked]
    distances = model.metric.discounting(rules.stray).distances(averages)
    pairs = zip(distances.tolist(), summaries.classes[picked].tolist(), strict=True)
    return [doubt(each, gesture, rules) for each, gesture in pairs]


def _spread(indexes: Integers) -> Integers:
    return indexes[:: len(indexes) // MAX_CALIBRATION_WINDOWS + 1]


def _averages(examples: Examples, step: float, rules: Rules) -> Iterator[Features]:
    average, count, before = examples.features[0], 0, None
    holds = zip(examples.classes.tolist(), examples.repetitions.tolist(), strict=True)
    for features, hold in zip(examples.features, holds, strict=True):
        count, before = count + 1 if hold == before else 1, hold
        average = average + newest_weight(count, step, rules.memory) * (features - average)
        yield average


def release_levels(efforts: Floats, classes: Integers) -> Floats:
    """Well above rest, unless the gesture itself is hardly stronger than that."""
    rest = np.quantile(efforts[classes == 0], 0.9)
    weakest = [np.quantile(efforts[classes == each], 0.05) for each in range(classes.max() + 1)]
    return np.minimum(1.6 * rest, 0.6 * np.array(weakest))
