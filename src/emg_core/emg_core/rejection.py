"""Decides whether a recognized gesture is close enough to its training to act on."""

from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Features, Floats, Integers
from emg_core.classifiers.base import Examples
from emg_core.classifiers.gaussians import class_means, pooled_covariance, shrunk

SHRINKAGE = 0.05
START_QUANTILE = 0.95
HOLD_MARGIN = 1.5


@dataclass(frozen=True)
class Gate:
    """Mahalanobis distance to the chosen class, in units of that class's limit."""

    means: Floats
    whitening: Floats
    limits: Floats
    release: Floats
    """Below this level of effort, each gesture counts as let go."""

    @classmethod
    def fit(cls, examples: Examples) -> "Gate":
        means = class_means(examples.features, examples.classes)
        covariance = pooled_covariance(examples.features, examples.classes, means)
        if examples.nuisance is not None:
            covariance = covariance + examples.nuisance
        whitening = np.linalg.inv(np.linalg.cholesky(shrunk(covariance, SHRINKAGE))).T
        return cls(means, whitening, np.ones(len(means)), np.zeros(len(means)))

    def distances(self, features: Features, classes: Integers) -> Floats:
        offsets = (features - self.means[classes]) @ self.whitening
        return np.square(offsets).sum(axis=1) / self.limits[classes]

    def distance(self, features: Features, gesture: int) -> float:
        offset = (features[0] - self.means[gesture]) @ self.whitening
        return float(offset @ offset / self.limits[gesture])

    def calibrated(self, held_out: Floats, efforts: Floats, classes: Integers) -> "Gate":
        limit = np.quantile(held_out[classes > 0], START_QUANTILE)
        limits = np.full(len(self.means), limit)
        return replace(self, limits=limits, release=release_levels(efforts, classes))


def release_levels(efforts: Floats, classes: Integers) -> Floats:
    rest = np.quantile(efforts[classes == 0], 0.9)
    weakest = [np.quantile(efforts[classes == each], 0.05) for each in range(classes.max() + 1)]
    return np.minimum(1.5 * rest, 0.7 * np.array(weakest))
