"""What a profile knows about its wearer's strokes, besides the steady hold of each gesture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.learning.classifiers.gaussians import Gaussians, whitening_of

WINDOW_SHARE, SPREAD_SHARE = 0.5, 0.1
"""Of a window's covariance and of that between movements, by which sittings differ as well."""


@dataclass(frozen=True)
class StrokeRules:
    """A profile keeps its own, so that new defaults never change an old profile's decisions."""

    widest: float
    """The limit of doubt beyond which following never widens."""
    evidence: float = 0.008
    """What it needs to start: the logarithm of limit over doubt, summed over the seconds."""
    clearest: float = 0.3
    """The most that this logarithm counts, so that one odd window starts nothing."""
    weakness: float = 0.25
    """A start that is weaker than usual is more doubtful, by the ratio to this power."""
    holding: float = 2.0
    """Factor on the limit once a stroke is under way."""
    pause: float = 0.6
    """Seconds for which a stroke may falter, and then carry on without starting afresh."""
    rebound: float = 0.5
    """Seconds after a stroke in which the opposite muscles may be bringing the limb back."""
    persistence: float = 0.0
    """Seconds for which earlier windows of a contraction have a say in which gesture it is."""
    loyalty: float = 0.0
    """Log probability by which a rival has to beat a stroke that began from rest."""
    dip: float = 0.0
    """Seconds of low effort that stop the arm, but after which the stroke carries on at once."""
    emphasis: float = 0.0
    """With `persistence`, a window's say goes with its effort to this power."""
    remoteness: float = 0.0
    """A window that lies further from its gesture than usual is more doubtful, by this power."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """All in the space of the features."""

    onsets: Floats
    returns: Floats
    """How each gesture looks as it begins, and as the limb comes back, less its hold. Zero for
    rest, and where unknown."""
    ignored: Floats
    """Movements to ignore, shape (any number, features)."""
    restlessness: Floats
    """Covariance of those about their shapes."""
    centre: Floats
    spread: Floats
    """Mean and covariance of the gestures as if made anywhere round the limb. They stand for all
    the movements that were never recorded."""
    drift: Floats
    """Covariance of the changes that another effort, contact or position bring."""
    scatter: Floats
    """One number: a window's usual squared distance from its hold, by the pooled covariance."""


@dataclass(frozen=True, eq=False)
class StrokeModel:
    holds: Gaussians
    shapes: Shapes
    efforts: Floats
    """The usual effort of rest and of each gesture."""
    limits: Floats
    """Each gesture gathers evidence while its doubt is below its limit."""
    rules: StrokeRules

    @cached_property
    def yardstick(self) -> "Yardstick":
        return Yardstick(self)

    @cached_property
    def sitting_whitenings(self) -> Floats:
        """For a whole hold in another sitting: against one gesture, and against any movement."""
        shapes = self.shapes
        between = WINDOW_SHARE * self.holds.pooled + shapes.drift + SPREAD_SHARE * shapes.spread
        return whitening_of(np.array([between, between + shapes.spread]))


class Yardstick:
    """The matrices that whiten a window, side by side, so that one product applies them all."""

    def __init__(self, model: StrokeModel) -> None:
        holds = model.holds
        others = whitening_of(
            holds.pooled + np.array([model.shapes.restlessness, model.shapes.spread])
        )
        self.pooled_whitening = whitening_of(holds.pooled)
        self.whitenings = np.concatenate([holds.metric.whitening, others])
        """Those of the labels, of the ignored shapes, and of any movement at all."""
        self.side_by_side = np.concatenate(self.whitenings, axis=1)
        self.by_label: list[int] = [
            each % len(holds.covariances) for each in range(len(holds.means))
        ]
        self.log_determinants: list[float] = holds.log_determinants[self.by_label].tolist()


class Places:
    """Where the shapes lie today. Measures a window against all of them at once.

    Each label may look several ways, the likeliest first. `means` is (ways, labels, features).
    """

    def __init__(self, model: StrokeModel, means: Floats) -> None:
        shapes, self._yardstick = model.shapes, model.yardstick
        whitenings, self._labels = self._yardstick.whitenings, means.shape[1]
        change = (means[0] - model.holds.means)[1:].mean(axis=0)
        labelled = np.vstack([means[0] + shapes.onsets, *means])
        others = np.vstack([shapes.ignored, shapes.centre]) + change
        self._returns = means[0] + shapes.returns
        self._labelled = len(labelled)
        ignored = [len(whitenings) - 2] * len(shapes.ignored)
        by_label = self._yardstick.by_label * (1 + len(means))
        self._matrices = np.array([*by_label, *ignored, len(whitenings) - 1])
        pairs = zip(np.vstack([labelled, others]).astype(np.float32), self._matrices, strict=True)
        self._whitened = np.array([mean @ whitenings[matrix] for mean, matrix in pairs])

    def offsets(self, features: Floats) -> Floats:
        """From each shape to one window, whitened."""
        whitened = features.astype(np.float32).dot(self._yardstick.side_by_side)
        return whitened.reshape(-1, len(features)).take(self._matrices, axis=0) - self._whitened

    def distance_to_return(self, features: Floats, gesture: int) -> float:
        offset = (features - self._returns[gesture]) @ self._yardstick.pooled_whitening
        return float(offset @ offset)

    def distances(self, offsets: Floats, onsets: Iterable[int] = ()) -> list[float]:
        """Squared: to each label's nearest shape, to each ignored one, and to any movement.

        For the labels in `onsets`, the onset counts as one of their shapes.
        """
        each, count = np.add.reduce(offsets * offsets, axis=1).tolist(), self._labels
        nearest = [min(each[count + label : self._labelled : count]) for label in range(count)]
        for label in onsets:
            nearest[label] = min(nearest[label], each[label])
        return [*nearest, *each[self._labelled :]]


def stroke_doubt(distances: list[float], gesture: int) -> float:
    """The distance to a gesture, over those to its nearest rival and to any movement at all."""
    rival = min(distances[:gesture] + distances[gesture + 1 : -1])
    return distances[gesture] / (math.sqrt(rival * distances[-1]) + TINY) + TINY
