"""What every classifier offers. Once fitted, it is a dataclass of plain arrays."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

from emg_core.arrays import Features, Floats
from emg_core.examples import Examples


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

    def slipped(self, rows: float) -> Self:
        """For a sensor that has turned by less than a row. Most classifiers cannot follow that."""
        return self

    def summary(self, features: Features) -> Features:
        """The form of the features in which a distance to a class means something."""
        return features
