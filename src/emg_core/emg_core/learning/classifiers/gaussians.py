"""A Gaussian for each gesture, widened along the ways in which a wearer's signal drifts.

It is the default classifier, and the rejection gate measures its distances with it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from emg_core.arrays import Features, Floats
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.examples import Change, Examples, variances_of

OWN_SHARE = 0.5
"""Of a class's covariance. The rest is pooled over the classes."""
SHRINKAGE = 0.2
RIDGE = 0.4
SINGLE_REPETITION_LEEWAY = 0.5
"""One repetition shows rest too narrow, and widened gestures would take much of it."""
NEW_COVARIANCE = 0.5
MAX_OWN_VALUES = 1 << 21
"""If a matrix for each class would be larger than this in all, the classes share one."""
BATCH = 256


def whitening_of(covariances: Floats) -> Floats:
    """Matrices that take an offset to a space in which its length is the Mahalanobis distance."""
    lower = np.linalg.cholesky(covariances.astype(np.float64))
    return np.ascontiguousarray(np.linalg.inv(lower).swapaxes(-1, -2), dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Metric:
    means: Floats
    whitening: Floats
    """Shape (classes or 1, features, features)."""

    def distances(self, features: Features) -> Floats:
        """Squared Mahalanobis distances, shape (windows, classes)."""
        if len(features) > BATCH:
            starts = range(0, len(features), BATCH)
            return np.concatenate([self.distances(features[at : at + BATCH]) for at in starts])
        offsets = (features - self.means[:, None]).astype(np.float32)
        if len(self.whitening) == 1:
            # One product reads the large shared matrix once, and not once for each class.
            flat = offsets.reshape(-1, offsets.shape[2]) @ self.whitening[0]
            whitened = flat.reshape(offsets.shape)
        else:
            whitened = offsets @ self.whitening
        return np.square(whitened, dtype=np.float64).sum(axis=2).T

    def discounting(self, weight: float) -> "Metric":
        """Directions in which no two means differ count only by `weight` in the distances."""
        if weight == 1:
            return self
        apart = (self.means[1:] - self.means[0]) @ self.whitening
        basis = np.linalg.qr(apart.swapaxes(1, 2))[0].astype(np.float32)
        along, root = self.whitening @ basis @ basis.swapaxes(1, 2), math.sqrt(weight)
        return Metric(self.means, root * self.whitening + (1 - root) * along)


@dataclass(frozen=True, eq=False)
class Gaussians(Classifier):
    means: Floats
    covariances: Floats
    """Shape (classes or 1, features, features)."""
    slips: Floats
    """How the means move when the sensor turns one row on, and one row back."""

    @classmethod
    def fit(cls, examples: Examples) -> Self:
        means, shifts, pooled = examples.means(), examples.shifts(), examples.pooled_covariance()
        slips = shifts[[Change.ROW_ON, Change.ROW_BACK]]
        efforts, leeway = shifts[[Change.WEAKER, Change.STRONGER]], examples.leeway
        moves = np.concatenate([leeway.effort * efforts, leeway.slip * slips]).swapaxes(0, 1)
        drifts = list(moves * (SINGLE_REPETITION_LEEWAY if examples.made_once else 1.0))
        # A resting hand is never quite still: it may show a trace of any gesture.
        traces = (means + shifts[Change.FAINT])[1:] - means[0]
        drifts[0] = leeway.trace * traces / np.sqrt(len(traces))
        for each, contacts in enumerate(shifts[len(Change) :].swapaxes(0, 1)):
            spread = leeway.contact if each else leeway.resting_contact
            drifts[each] = np.concatenate([drifts[each], spread * contacts])

        variances = variances_of(pooled)
        shrinkage = leeway.smoothing * SHRINKAGE
        ridge = leeway.smoothing * RIDGE * (variances.mean() if examples.same_scale else variances)

        def widened(covariance: Floats, directions: Floats) -> Floats:
            added = directions.T @ directions
            # The last term keeps the matrix invertible once it is rounded to float32.
            diagonal = shrinkage * np.diag(covariance) + ridge + 1e-4 * np.diag(added)
            return (1 - shrinkage) * covariance + added + np.diag(diagonal)

        if len(means) * pooled.size > MAX_OWN_VALUES:
            covariances = [widened(pooled, np.concatenate(drifts) / np.sqrt(len(means)))]
        else:
            owns = (np.atleast_2d(np.cov(each.T, bias=True)) for each in examples.by_class())
            covariances = [
                widened(OWN_SHARE * own + (1 - OWN_SHARE) * pooled, directions)
                for own, directions in zip(owns, drifts, strict=True)
            ]
        return cls(means, np.array(covariances, dtype=np.float32), slips)

    def slipped(self, rows: float) -> Self:
        return replace(self, means=self.means + abs(rows) * self.slips[int(rows < 0)])

    def adapted(self, examples: Examples) -> Self:
        new = self.fit(examples)
        return type(self)(
            self.blended_means(self.means, examples),
            NEW_COVARIANCE * new.covariances + (1 - NEW_COVARIANCE) * self.covariances,
            new.slips,
        )

    @cached_property
    def pooled(self) -> Floats:
        """The mean covariance of the gestures."""
        return self.covariances[min(1, len(self.covariances) - 1) :].mean(axis=0)

    @cached_property
    def metric(self) -> Metric:
        return Metric(self.means, whitening_of(self.covariances))

    @cached_property
    def log_determinants(self) -> Floats:
        diagonals = np.einsum("kii->ki", self.metric.whitening)
        return -2 * np.log(diagonals, dtype=np.float64).sum(axis=1)

    def distances(self, features: Features) -> Floats:
        return self.metric.distances(features)

    def scores(self, features: Features) -> Floats:
        return -0.5 * (self.metric.distances(features) + self.log_determinants)
