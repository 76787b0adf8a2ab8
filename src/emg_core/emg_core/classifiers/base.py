"""What every classifier offers. Once fitted, it is a dataclass of plain arrays."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from emg_core.arrays import Features, Floats, Integers


class Examples(NamedTuple):
    features: Features
    classes: Integers
    """Indexes into the labels. Class 0 is rest."""
    repetitions: Integers
    nuisance: Floats | None = None
    """Covariance of changes that should not alter the answer, such as effort or a slipped band."""

    def where(self, chosen: np.ndarray) -> "Examples":
        return Examples(
            self.features[chosen], self.classes[chosen], self.repetitions[chosen], self.nuisance
        )

    def validation(self) -> np.ndarray:
        """Marks each class's last repetition, or the end of its only one, for early stopping."""
        held = np.zeros(len(self.classes), dtype=bool)
        for each in np.unique(self.classes):
            members = np.flatnonzero(self.classes == each)
            last = self.repetitions[members] == self.repetitions[members].max()
            held[members[-max(1, len(members) // 5) :] if last.all() else members[last]] = True
        return held


class Classifier(ABC):
    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples) -> Self: ...

    @abstractmethod
    def adapted(self, examples: Examples) -> Self:
        """Moved towards a few new examples of every class, without forgetting the old ones."""

    @abstractmethod
    def scores(self, features: Features) -> Floats:
        """Log probabilities up to a constant, shape (windows, classes). Uses NumPy alone."""

    def summary(self, features: Features) -> Features:
        """The form of the features in which a distance to a class means something."""
        return features
