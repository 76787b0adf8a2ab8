"""Class means and their pooled covariance, which LDA and the rejection gate both rest on."""

import numpy as np

from emg_core.arrays import Features, Floats, Integers


def class_means(features: Features, classes: Integers) -> Floats:
    return np.array([features[classes == each].mean(axis=0) for each in range(classes.max() + 1)])


def pooled_covariance(features: Features, classes: Integers, means: Floats) -> Floats:
    """Every class counts the same, however much longer rest was recorded."""
    weights = 1 / np.sqrt(np.bincount(classes) * len(means))
    residuals = (features - means[classes]) * weights[classes, None]
    return residuals.T @ residuals


def shrunk(covariance: Floats, amount: float) -> Floats:
    """Correlations pulled towards zero, which makes any covariance invertible."""
    variances = np.diag(covariance)
    varying = variances[variances > 0]
    # A feature that never varied within a class must not get an infinite weight.
    variances = np.where(variances > 0, variances, varying.mean() if varying.size else 1.0)
    return (1 - amount) * covariance + amount * np.diag(variances)
