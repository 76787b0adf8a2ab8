"""Labelled feature vectors, and how they would change with effort, slip or contact."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Features, Floats, Integers

CONTACT_GAIN = 1.22
HELD_OUT_MARGIN = 1.3


class Change(IntEnum):
    WEAKER = 0
    STRONGER = 1
    FAINT = 2
    ROW_ON = 3
    ROW_BACK = 4


class Leeway(NamedTuple):
    """How much a kind of sensor is allowed to vary beyond what training showed."""

    effort: float
    """Standard deviation, as a share of the changes WEAKER and STRONGER."""
    slip: float
    """Standard deviation, in rows."""
    doubt: float
    """Factor on the rejection limit."""
    stray: float = 1.0
    """See `Rules.stray`."""
    held_out: float = HELD_OUT_MARGIN
    """Factor on the doubt of held-out repetitions, which sets the limit where it is higher."""
    contact: float = 0.0
    """Standard deviation of one electrode's gain in a gesture, as a share of CONTACT_GAIN."""
    resting_contact: float = 0.0
    """The same at rest."""
    trace: float = 0.2
    """Standard deviation of rest towards the gestures, as a share of the change FAINT."""
    start: float = 1.0
    tightest: float = 0.6
    """The widest limit of doubt at which a stroke may start, and the tightest as a share of it."""
    onsets: bool = True
    """Whether to learn them. Their few windows say too little about hundreds of features."""
    smoothing: float = 1.0
    """Factor on what is added to the covariances, to make up for few examples of many features."""
    stroke_rules: Mapping[str, float] = MappingProxyType({})
    """The fields of `StrokeRules` that differ from the usual."""


@dataclass(frozen=True, eq=False)
class Examples:
    features: Features
    classes: Integers
    """Indexes into the labels. Class 0 is rest."""
    repetitions: Integers
    sampled: np.ndarray
    """Marks the windows that have altered copies."""
    altered: Floats
    """Features of those copies, shape (changes, sampled windows, features).

    After those in Change may come one for each electrode, with CONTACT_GAIN on it alone.
    """
    leeway: Leeway
    same_scale: bool
    """The features share one unit, so that their variances can be compared."""

    @property
    def made_once(self) -> bool:
        """No gesture has a second repetition."""
        gestures = range(1, self.classes.max() + 1)
        return all(np.ptp(self.repetitions[self.classes == each]) == 0 for each in gestures)

    def where(self, chosen: np.ndarray) -> "Examples":
        return replace(
            self,
            features=self.features[chosen],
            classes=self.classes[chosen],
            repetitions=self.repetitions[chosen],
            sampled=self.sampled[chosen],
            altered=self.altered[:, chosen[self.sampled]],
        )

    def transformed(self, function: Callable[[Features], Features]) -> "Examples":
        altered = np.array([function(copies) for copies in self.altered])
        return replace(self, features=function(self.features), altered=altered)

    def by_class(self) -> list[Features]:
        return [self.features[self.classes == each] for each in range(self.classes.max() + 1)]

    def means(self) -> Floats:
        return np.array([members.mean(axis=0) for members in self.by_class()])

    def pooled_covariance(self) -> Floats:
        """Every class counts the same, however much longer rest was recorded."""
        counts = np.bincount(self.classes)
        residuals = self.features - self.means()[self.classes]
        residuals /= np.sqrt(counts * len(counts))[self.classes, None]
        return residuals.T @ residuals

    def shifts(self) -> Floats:
        """How far each change moves each class's mean, shape (changes, classes, features)."""
        members = self.classes[self.sampled] == np.arange(self.classes.max() + 1)[:, None]
        averaging = members / np.maximum(members.sum(axis=1, keepdims=True), 1)
        return averaging @ (self.altered - self.features[self.sampled])

    def validation(self) -> np.ndarray:
        """Marks each class's last repetition, or the end of its only one, for early stopping."""
        held = np.zeros(len(self.classes), dtype=bool)
        for each in np.unique(self.classes):
            members = np.flatnonzero(self.classes == each)
            last = self.repetitions[members] == self.repetitions[members].max()
            held[members[-max(1, len(members) // 5) :] if last.all() else members[last]] = True
        return held


def variances_of(covariance: Floats) -> Floats:
    """A feature that never varied within a class must not get an infinite weight."""
    variances = np.diag(covariance)
    varying = variances[variances > TINY]
    return np.where(variances > TINY, variances, varying.mean() if varying.size else 1.0)
