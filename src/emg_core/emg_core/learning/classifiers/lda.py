"""Linear discriminant analysis with equal priors, plain or after PCA."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from emg_core.arrays import Features, Floats
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.examples import Examples, variances_of

SHRINKAGE = 0.02
NEW_COVARIANCE = 0.3


@dataclass(frozen=True)
class Lda(Classifier):
    weights: Floats
    offsets: Floats
    means: Floats
    covariance: Floats

    @classmethod
    def fit(cls, examples: Examples) -> Self:
        return cls._solve(examples.means(), examples.pooled_covariance())

    def adapted(self, examples: Examples) -> Self:
        covariance = examples.pooled_covariance()
        return self._solve(
            self.blended_means(self.means, examples),
            NEW_COVARIANCE * covariance + (1 - NEW_COVARIANCE) * self.covariance,
        )

    def scores(self, features: Features) -> Floats:
        return features @ self.weights + self.offsets

    @classmethod
    def _solve(cls, means: Floats, covariance: Floats) -> Self:
        weights = cls._directions(means, covariance)
        return cls(weights, -0.5 * np.sum(means.T * weights, axis=0), means, covariance)

    @staticmethod
    def _directions(means: Floats, covariance: Floats) -> Floats:
        # Pulling the correlations towards zero makes any covariance invertible.
        shrunk = (1 - SHRINKAGE) * covariance + SHRINKAGE * np.diag(variances_of(covariance))
        return np.linalg.solve(shrunk, means.T)


class PcaLda(Lda):
    """Rivela's: keeps the most principal components whose pooled covariance is invertible."""

    @staticmethod
    def _directions(means: Floats, covariance: Floats) -> Floats:
        overall = covariance + np.cov(means.T, bias=True)
        spread = np.sqrt(np.diag(overall))
        scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
        axes = scale[:, None] * np.linalg.eigh(overall * np.outer(scale, scale))[1][:, ::-1]
        pooled, kept = axes.T @ covariance @ axes, len(axes)
        while kept > 1 and np.linalg.eigvalsh(pooled[:kept, :kept])[0] < 1e-7:
            kept -= 1
        axes = axes[:, :kept]
        return axes @ np.linalg.pinv(pooled[:kept, :kept], hermitian=True) @ (means @ axes).T
