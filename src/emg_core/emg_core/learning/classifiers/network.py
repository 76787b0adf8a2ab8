"""Rivela's network: inputs scaled to ±1, one tanh layer, softmax, and early stopping."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from emg_core.arrays import TINY, Features, Floats
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.examples import Examples

MAX_EPOCHS = 300
PATIENCE = 15
ADAPTATION_EPOCHS = 40


@dataclass(frozen=True)
class Network(Classifier):
    centre: Floats
    scale: Floats
    hidden_weights: Floats
    hidden_offsets: Floats
    weights: Floats
    offsets: Floats

    HIDDEN = 20

    @classmethod
    def fit(cls, examples: Examples) -> Self:
        low, high = examples.features.min(axis=0), examples.features.max(axis=0)
        centre, scale = (low + high) / 2, 2 / np.where(high > low, high - low, np.inf)
        inputs, classes = (examples.features - centre) * scale, examples.classes
        held, trainer = examples.validation(), cls._trainer()
        best, lowest, waited = None, np.inf, 0
        for _ in range(MAX_EPOCHS):
            trainer.partial_fit(inputs[~held], classes[~held], classes=np.unique(classes))
            given = trainer.predict_proba(inputs[held])[np.arange(held.sum()), classes[held]]
            loss = -np.log(given + TINY).mean()
            waited += 1
            if best is None or loss < lowest - 1e-4:
                best, lowest, waited = cls(centre, scale, **_layers(trainer)), loss, 0
            if waited > PATIENCE:
                break
        assert best is not None
        return best

    def adapted(self, examples: Examples) -> Self:
        inputs, classes = (examples.features - self.centre) * self.scale, examples.classes
        trainer = self._trainer().partial_fit(inputs, classes, classes=np.unique(classes))
        outputs = trainer.coefs_[1].shape[1]
        trainer.coefs_ = [self.hidden_weights.copy(), self.weights[:, -outputs:].copy()]
        trainer.intercepts_ = [self.hidden_offsets.copy(), self.offsets[-outputs:].copy()]
        for _ in range(ADAPTATION_EPOCHS):
            trainer.partial_fit(inputs, classes)
        return replace(self, **_layers(trainer))

    def scores(self, features: Features) -> Floats:
        inputs = (features - self.centre) * self.scale
        return (
            np.tanh(inputs @ self.hidden_weights + self.hidden_offsets) @ self.weights
            + self.offsets
        )

    @classmethod
    def _trainer(cls) -> Any:
        from sklearn.neural_network import MLPClassifier

        seed = np.random.RandomState(0)
        return MLPClassifier((cls.HIDDEN,), "tanh", learning_rate_init=0.01, random_state=seed)


class WideNetwork(Network):
    HIDDEN = 50


def _layers(trainer: Any) -> dict[str, Floats]:
    weights, offsets = trainer.coefs_[1].copy(), trainer.intercepts_[1].copy()
    if len(offsets) == 1:
        # For two classes scikit-learn keeps one logistic output: a softmax against zero.
        weights, offsets = np.pad(weights, ((0, 0), (1, 0))), np.pad(offsets, (1, 0))
    return {
        "hidden_weights": trainer.coefs_[0].copy(),
        "hidden_offsets": trainer.intercepts_[0].copy(),
        "weights": weights,
        "offsets": offsets,
    }
