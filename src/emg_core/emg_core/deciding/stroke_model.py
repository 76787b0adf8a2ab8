"""What a profile knows about its wearer's strokes, besides the steady hold of each gesture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats
from emg_core.learning.classifiers.gaussians import Gaussians, whitening_of

WINDOW_SHARE, SPREAD_SHARE = 0.5, 0.1
"""Of a window's covariance and of that between movements, by which sittings differ as well."""


@dataclass(frozen=True)
class StrokeRules:
    """A profile keeps its own, so that new defaults never change an old profile's decisions."""

    limit: float = 0.82
    """A gesture gathers evidence while its doubt is below this."""
    evidence: float = 0.015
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


@dataclass(frozen=True, eq=False)
class Shapes:
    """All in the space of the features."""

    onsets: Floats
    """How each gesture looks as it begins, less its hold. Zero for rest, and where unknown."""
    ignored: Floats
    """Movements to ignore and bursts of return, shape (any number, features)."""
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
    """Measures a window against all the shapes at once.

    Its rows are each label's hold, each label's onset, the ignored shapes, and any movement at all.
    """

    def __init__(self, model: StrokeModel) -> None:
        holds, shapes = model.holds, model.shapes
        count, own = len(holds.means), len(holds.covariances)
        others = whitening_of(np.array([holds.pooled, holds.pooled + shapes.spread]))
        self.pooled_whitening = others[0]
        self._whitening = np.concatenate([holds.metric.whitening, others])
        self._side_by_side = np.concatenate(self._whitening, axis=1)
        by_label = (np.arange(count) % own).tolist()
        self._matrices = np.array([*by_label, *by_label, *[own] * len(shapes.ignored), own + 1])
        self._model = model
        self.log_determinants: list[float] = holds.log_determinants[by_label].tolist()

    def places(self, offsets: Floats) -> Floats:
        """Where the shapes lie once each label has moved by its offset."""
        shapes, holds = self._model.shapes, self._model.holds.means + offsets
        others = np.vstack([shapes.ignored, shapes.centre]) + offsets[1:].mean(axis=0)
        means = np.vstack([holds, holds + shapes.onsets, others]).astype(np.float32)
        pairs = zip(means, self._matrices, strict=True)
        return np.array([mean @ self._whitening[matrix] for mean, matrix in pairs])

    def offsets(self, features: Floats, places: Floats) -> Floats:
        """From each shape to one window, whitened."""
        whitened = features.astype(np.float32).dot(self._side_by_side).reshape(-1, len(features))
        return whitened.take(self._matrices, axis=0) - places


def squared_lengths(offsets: Floats) -> list[float]:
    lengths: list[float] = np.add.reduce(offsets * offsets, axis=1).tolist()
    return lengths
