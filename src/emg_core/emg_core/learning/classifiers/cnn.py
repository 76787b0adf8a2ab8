"""Côté-Allard's two-stage network. PyTorch trains it; running it needs NumPy alone."""

import sys
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Self

import numpy as np

from emg_core.arrays import TINY, Features, Floats
from emg_core.errors import UserError
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.classifiers.cnn_layers import forward, layer_shapes, split
from emg_core.learning.examples import Examples
from emg_core.signal.features.spectral import SPECTROGRAM_SHAPE

BANDS, TIMES = SPECTROGRAM_SHAPE
LOG_FLOOR = 0.003
STEPS = (400, 800)
"""Of each stage."""
ADAPTING_STEPS = (200, 300)


@dataclass(frozen=True)
class Cnn(Classifier):
    """Stage 1 tells rest from the others, and stage 2 tells those apart."""

    stage1: Floats
    stage2: Floats
    """All the weights of each stage, end to end."""
    sizes: Floats
    """The number of gestures besides rest, the power that stage 1 takes as 1, and LOG_FLOOR.

    Without the last, stage 2 was trained on square roots instead of logarithms.
    """

    cheap_to_fit = False

    @classmethod
    def fit(cls, examples: Examples) -> Self:
        if examples.features.shape[1] % (BANDS * TIMES):
            raise UserError("the classifier cnn takes spectrograms. Give --method cnn.")
        power = np.median(examples.features[examples.classes == 0].mean(axis=1)) + TINY
        sizes = np.array([examples.classes.max(), power, LOG_FLOOR])
        return cls(np.empty(0), np.empty(0), sizes)._trained(examples, STEPS)

    def adapted(self, examples: Examples) -> Self:
        return self._trained(examples, ADAPTING_STEPS)

    def _trained(self, examples: Examples, steps: tuple[int, int]) -> Self:
        if find_spec("torch") is None:
            raise UserError(
                "training the method cnn needs PyTorch, whose CPU build is enough. Install it "
                f"with: {sys.executable} -m pip install torch"
            )
        from emg_core.learning.classifiers.cnn_training import train_stage

        power, classes = _spectrograms(examples.features), examples.classes
        moving, gestures = classes > 0, int(self.sizes[0])
        stage1 = train_stage(power, moving.astype(int), 2, self._absolute, steps[0], self.stage1)
        stage2 = train_stage(
            power[moving], classes[moving] - 1, gestures, self._rescaled, steps[1], self.stage2
        )
        return replace(self, stage1=stage1, stage2=stage2)

    def scores(self, features: Features) -> Floats:
        power, gestures = _spectrograms(features), int(self.sizes[0])
        first = _log_probabilities(self.stage1, self._absolute(power), 2)
        scores = np.full((len(features), gestures + 1), -1e3)
        moving = first[:, 1] > first[:, 0]
        if moving.any():
            images = self._rescaled(power[moving])
            scores[moving, 1:] = _log_probabilities(self.stage2, images, gestures)
        # Stage 1 decides alone, and the confidence of a rest is its own.
        scores[~moving, :2] = first[~moving]
        return scores

    def summary(self, features: Features) -> Features:
        """Log power by channel in three bands, since single spectrogram cells are too noisy."""
        power = features.reshape(len(features), -1, BANDS * TIMES // 3).mean(axis=2)
        return np.log(power / self.sizes[1] + 0.01)

    def _absolute(self, power: Floats) -> Floats:
        return (np.log1p(power / self.sizes[1]) - 1).astype(np.float32)

    def _rescaled(self, power: Floats) -> Floats:
        """The paper's L2 rescaling, then a logarithm and constants that suit tanh's range."""
        unit = power / (np.sqrt(np.square(power).mean(axis=(1, 2, 3), keepdims=True)) + TINY)
        if len(self.sizes) == 2:
            return np.sqrt(unit).astype(np.float32)
        return ((np.log(unit + self.sizes[2]) + 2) / 1.5).astype(np.float32)


def _spectrograms(features: Features) -> Floats:
    return features.reshape(len(features), -1, BANDS, TIMES)


def _log_probabilities(weights: Floats, images: Floats, outputs: int) -> Floats:
    scores = forward(split(weights, layer_shapes(images.shape[1], outputs)), images)
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)
