"""Puts channels in electrode order, and fills in missing or dead electrodes."""

from collections.abc import Collection

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import MISSING, Layout


class Montage:
    """Gives one signal for each position, row by row, so that features see a whole array.

    A hole takes the mean of its nearest live electrodes. `free` has no neighbours, so there a
    dropped channel is left out. `shift` and `flipped` undo a band's turn round the limb.
    """

    def __init__(
        self, layout: Layout, dropped: Collection[int] = (), shift: int = 0, flipped: bool = False
    ) -> None:
        cells = np.array([MISSING if cell in dropped else cell for cell in layout.cells])
        if layout.kind == "free":
            cells = cells[cells != MISSING]
        grid = cells.reshape(-1, layout.columns)
        grid = np.roll(grid[::-1, ::-1] if flipped else grid, -shift, axis=0)
        self.rows, self.columns = grid.shape
        self._cells = grid.ravel()
        self.live = np.sort(self._cells[self._cells != MISSING])
        self._unchanged = np.array_equal(self._cells, np.arange(layout.channels))
        self._holes = {
            hole: self._nearest(hole, layout.wraps)
            for hole in np.flatnonzero(self._cells == MISSING).tolist()
        }

    @property
    def positions(self) -> int:
        return self.rows * self.columns

    def _nearest(self, position: int, wraps: bool) -> list[int]:
        rows, columns = np.divmod(np.arange(self._cells.size), self.columns)
        down = np.abs(rows - rows[position])
        if wraps:
            down = np.minimum(down, self.rows - down)
        distance = np.where(
            self._cells == MISSING, np.inf, np.hypot(down, columns - columns[position])
        )
        return [int(cell) for cell in self._cells[distance == distance.min()]]

    def __call__(self, signal: Floats) -> Floats:
        """The last axis goes from channels to positions."""
        if self._unchanged:
            return signal
        placed = signal.take(self._cells, axis=-1)
        for hole, neighbours in self._holes.items():
            placed[..., hole] = sum(signal[..., cell] for cell in neighbours) / len(neighbours)
        return placed
