"""Finds lost samples by a board's packet numbers, whose step and range no library states."""

import numpy as np
from numpy.typing import NDArray

CONFIRMING_STEPS = 16
BYTE = 256


class PacketCounter:
    """It is trusted once it has risen evenly for a while. Some boards have none that does."""

    def __init__(self, step: int = 0) -> None:
        """`step` is by how much it rises for each sample, if that is known."""
        self._step = step
        self._last: int | None = None
        self._highest = self._candidate = self._streak = 0

    def missing(self, numbers: NDArray[np.float64]) -> NDArray[np.int64]:
        """For each of these rows, how many were lost just before it."""
        whole = np.nan_to_num(numbers, posinf=0, neginf=0).clip(0, 2**53).astype(np.int64)
        steps = np.diff(whole, prepend=whole[0] if self._last is None else self._last)
        self._last, self._highest = int(whole[-1]), max(self._highest, int(whole.max()))
        if not self._step:
            self._learn(steps)
            return np.zeros_like(steps)
        if self._highest < BYTE:
            steps %= BYTE
        return np.maximum(steps // self._step - 1, 0)

    def _learn(self, steps: NDArray[np.int64]) -> None:
        for step in steps.tolist():
            self._streak = self._streak + 1 if step == self._candidate else 1
            self._candidate = step
            if step > 0 and self._streak >= CONFIRMING_STEPS:
                self._step = step
