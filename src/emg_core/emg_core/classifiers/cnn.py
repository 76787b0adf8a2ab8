"""Côté-Allard's two-stage network. PyTorch trains it; running it needs NumPy alone."""

import sys
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Self

import numpy as np

from emg_core.arrays import TINY, Features, Floats
from emg_core.classifiers.base import Classifier
from emg_core.classifiers.cnn_layers import forward, layer_shapes, split
from emg_core.errors import UserError
from emg_core.examples import Examples
from emg_core.features.spectral import SPECTROGRAM_SHAPE

BANDS, TIMES = SPECTROGRAM_SHAPE


@dataclass(frozen=True)
class Cnn(Classifier):
    """Stage 1 tells rest from the others, and stage 2 tells those apart."""

    stage1: Floats
    stage2: Floats
    """All the weights of each stage, end to end."""
    sizes: Floats
    """The number of gestures besides rest, and the power that stage 1 takes as 1."""

    cheap_to_fit = False

    @classmethod
    def fit(cls, examples: Examples) -> Self:
        if examples.features.shape[1] % (BANDS * TIMES):
            raise UserError("the classifier cnn takes spectrograms. Give --method cnn.")
        power = np.median(examples.features[examples.classes == 0].mean(axis=1)) + TINY
        return cls._trained(examples, np.array([examples.classes.max(), power]), (None, None))

    def adapted(self, examples: Examples) -> Self:
        return self._trained(examples, self.sizes, (self.stage1, self.stage2))

    @classmethod
    def _trained(
        cls, examples: Examples, sizes: Floats, start: tuple[Floats | None, Floats | None]
    ) -> Self:
        if find_spec("torch") is None:
            raise UserError(
                "training the method cnn needs PyTorch, whose CPU build is enough. Install it "
                f"with: {sys.executable} -m pip install torch"
            )
        from emg_core.classifiers.cnn_training import train_stage

        features, classes, held = examples.features, examples.classes, examples.validation()
        moving = classes > 0
        stage1 = train_stage(_absolute(features, sizes[1]), moving.astype(int), held, 2, start[0])
        stage2 = train_stage(
            _rescaled(features[moving]), classes[moving] - 1, held[moving], int(sizes[0]), start[1]
        )
        return cls(stage1, stage2, sizes)

    def scores(self, features: Features) -> Floats:
        first = _log_probabilities(self.stage1, _absolute(features, self.sizes[1]), 2)
        scores = np.full((len(features), int(self.sizes[0]) + 1), -1e3)
        moving = first[:, 1] > first[:, 0]
        if moving.any():
            inputs = _rescaled(features[moving])
            scores[moving, 1:] = _log_probabilities(self.stage2, inputs, int(self.sizes[0]))
        # Stage 1 decides alone, and the confidence of a rest is its own.
        scores[~moving, :2] = first[~moving]
        return scores

    def summary(self, features: Features) -> Features:
        """Log power by channel in three bands, since single spectrogram cells are too noisy."""
        power = features.reshape(len(features), -1, BANDS * TIMES // 3).mean(axis=2)
        return np.log(power / self.sizes[1] + 0.01)


def _images(features: Features) -> Floats:
    return features.reshape(len(features), -1, BANDS, TIMES).astype(np.float32)


def _absolute(features: Features, power: float) -> Floats:
    return _images(np.log1p(features / power) - 1)


def _rescaled(features: Features) -> Floats:
    """The paper's L2 rescaling, then a square root and a constant, which suit tanh's range."""
    unit = features / (np.linalg.norm(features, axis=1, keepdims=True) + TINY)
    return _images(np.sqrt(unit * np.sqrt(features.shape[1])))


def _log_probabilities(weights: Floats, images: Floats, outputs: int) -> Floats:
    scores = forward(split(weights, layer_shapes(images.shape[1], outputs)), images)
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)
