"""Picks the steady stretches out of a stream of windows, whatever they are taken for."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.deciding.stroke_model import StrokeModel

SHORTEST = 4
"""Windows that do not overlap. A hold is reported at each multiple of this, up to LONGEST."""
LONGEST = 12
UNSTEADY = 2.2
"""A window this many times further from those before it than is usual ends a hold."""


class Hold(NamedTuple):
    features: Floats
    """Their mean, in the order that the sensor gives them."""
    effort: float
    is_new: bool = True
    """If not, it is the last hold again, now longer."""


class HoldFinder:
    def __init__(self, model: StrokeModel) -> None:
        self._whitening = model.yardstick.pooled_whitening
        self._limit = UNSTEADY * float(model.shapes.scatter[0])
        self.restart()

    def restart(self) -> None:
        self._latest: list[Floats] = []
        self._windows: list[tuple[Floats, float]] = []

    def add(self, features: Floats, effort: float) -> Hold | None:
        whitened, count = features @ self._whitening, len(self._latest)
        if count:
            offset = whitened - sum(self._latest) / count
            if offset @ offset > self._limit * (1 + 1 / count):
                self.restart()
        self._latest = [*self._latest[1 - SHORTEST :], whitened]
        if len(self._windows) == LONGEST:
            return None
        self._windows.append((features, effort))
        if len(self._windows) % SHORTEST:
            return None
        # The first window holds the onset.
        steady, efforts = zip(*self._windows[1:], strict=True)
        is_new = len(self._windows) == SHORTEST
        return Hold(np.mean(steady, axis=0), float(np.mean(efforts)), is_new)
