"""The ways in which a sensor may sit, and what each does to the features."""

import math
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.signal.pipeline import Pipeline

STEPS_IN_A_ROW = 4
PROBES = 3


class Position(NamedTuple):
    turn: float = 0.0
    """Rows round the limb, since the calibration."""
    flipped: bool = False


class Positions:
    """Turning a ring or a cylinder by whole rows only puts its features in another order."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.rows, wraps = pipeline.montage.rows, pipeline.layout.wraps
        grid = np.arange(pipeline.montage.positions).reshape(self.rows, -1)
        self._turning = _reordering(pipeline, np.roll(grid, 1, axis=0)) if wraps else None
        self._flipping = _reordering(pipeline, grid[::-1, ::-1]) if wraps else None
        self.all = [Position()]
        if self._turning is not None:
            steps = np.arange(self.rows * STEPS_IN_A_ROW) / STEPS_IN_A_ROW - self.rows // 2
            flips = (False,) if self._flipping is None else (False, True)
            self.all = [Position(turn, flipped) for flipped in flips for turn in steps.tolist()]

    def order(self, rows: int, flipped: bool, count: int) -> Integers:
        """Takes `count` features, as calibrated, to the order that the sensor now gives."""
        order = self._flipping if flipped and self._flipping is not None else np.arange(count)
        if self._turning is not None:
            for _ in range(rows % self.rows):
                order = order[self._turning]
        return order

    def moved(self, features: Floats, position: Position) -> Floats:
        """As the sensor would give them. A fraction of a row lies between two whole ones."""
        rows = math.floor(position.turn)
        this, next_one = (
            features[..., self.order(each, position.flipped, features.shape[-1])]
            for each in (rows, rows + 1)
        )
        return this + (position.turn - rows) * (next_one - this)

    def rows_apart(self, one: Position, other: Position) -> float:
        if one.flipped != other.flipped:
            return math.inf
        return abs((one.turn - other.turn + self.rows / 2) % self.rows - self.rows / 2)


def _reordering(pipeline: Pipeline, electrodes: Integers) -> Integers | None:
    """Found by trial. None if moving the electrodes so does more than reorder the features."""
    random, shape = np.random.default_rng(0), (PROBES, pipeline.window, electrodes.size)
    gains = pipeline.level * random.uniform(0.3, 3, (PROBES, 1, electrodes.size))
    probes = (gains * random.standard_normal(shape)).astype(np.float32)
    before, after = pipeline.extract(probes), pipeline.extract(probes[..., electrodes.ravel()])
    order = np.array([np.abs(before.T - each).sum(axis=1).argmin() for each in after.T])
    return order if np.allclose(before[:, order], after, atol=1e-3) else None
