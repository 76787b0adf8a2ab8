"""What every classifier offers. Once fitted, it is a dataclass of plain arrays."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from emg_core.arrays import Features, Floats
from emg_core.learning.examples import Examples

OLD_MEANS = 0.25
STILL_FITS = 0.8


class Classifier(ABC):
    cheap_to_fit: ClassVar[bool] = True
    """If not, a held-out score comes from one fold, and there is no learning curve."""

    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples) -> Self: ...

    @abstractmethod
    def adapted(self, examples: Examples) -> Self:
        """Moved towards a few new examples of every class, without forgetting the old ones."""

    @abstractmethod
    def scores(self, features: Features) -> Floats:
        """Log probabilities up to a constant, shape (windows, classes). Uses NumPy alone."""

    def blended_means(self, old: Floats, examples: Examples) -> Floats:
        """For `adapted`. The old means count for less the worse they fit the new examples."""
        accuracy = np.mean(self.scores(examples.features).argmax(axis=1) == examples.classes)
        kept = OLD_MEANS * min(1.0, accuracy / STILL_FITS) ** 3
        return kept * old + (1 - kept) * examples.means()

    def slipped(self, rows: float) -> Self:
        """For a sensor that has turned by less than a row. Most classifiers cannot follow that."""
        return self

    def summary(self, features: Features) -> Features:
        """The form of the features in which a distance to a class means something."""
        return features
