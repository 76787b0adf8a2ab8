"""Nougarou's features: three spatial filters, and how activity is spread over each one's map."""

import numpy as np

from emg_core.arrays import TINY, Features, Floats, Windows
from emg_core.signal.features.context import Context, Extractor, Feature, centred, rms
from emg_core.signal.features.time_domain import hudgins

MONOPOLAR = ((0, 0, 0), (0, 1, 0), (0, 0, 0))
BIPOLAR = ((0, 0, 0), (0, 1, 0), (0, -1, 0))
INVERSE_BINOMIAL = ((-1, -2, -1), (-2, 12, -2), (-1, -2, -1))
KERNELS = (MONOPOLAR, BIPOLAR, INVERSE_BINOMIAL)

Kernel = tuple[tuple[int, ...], ...]


def _neighbourhoods(size: int, wraps: bool) -> list[tuple[int, int, int]]:
    """Along one axis: each place of the map, between its two neighbours."""
    if wraps:
        return [((at - 1) % size, at, (at + 1) % size) for at in range(size)]
    if size >= 6:
        return [(at - 1, at, at + 1) for at in range(1, size - 1)]
    # Cutting the border off a narrow array would leave too little, so it is reflected.
    padded = np.pad(np.arange(size), 1, mode="reflect")
    return [(padded[at], at, padded[at + 2]) for at in range(size)]


def spatial_filter(context: Context, kernel: Kernel) -> Floats:
    """Weights of shape (electrodes, map rows, map columns)."""
    rows = _neighbourhoods(context.rows, context.wraps)
    columns = _neighbourhoods(context.columns, False)
    weights = np.zeros((context.rows, context.columns, len(rows), len(columns)), np.float32)
    for r, above_to_below in enumerate(rows):
        for c, left_to_right in enumerate(columns):
            np.add.at(weights[:, :, r, c], np.ix_(above_to_below, left_to_right), kernel)
    return weights.reshape(-1, len(rows), len(columns))


def filter_bank(context: Context, kernels: tuple[Kernel, ...]) -> Floats:
    """Weights of shape (electrodes, places of all the maps)."""
    filters = [spatial_filter(context, kernel) for kernel in kernels]
    return np.concatenate([each.reshape(len(each), -1) for each in filters], axis=1)


class SubImages:
    """Tiles of 2×2 places. An odd row or column joins the last tile."""

    def __init__(self, rows: int, columns: int) -> None:
        row, column = np.divmod(np.arange(rows * columns), columns)
        down, across = max(rows // 2, 1), max(columns // 2, 1)
        tile = np.minimum(row // 2, down - 1) * across + np.minimum(column // 2, across - 1)
        member = tile[:, None] == np.arange(down * across)
        average = member / member.sum(axis=0)
        self._count = down * across
        parts = (average * (row + 1)[:, None], average * (column + 1)[:, None], average)
        whole = np.full((rows * columns, 1), 1 / (rows * columns))
        self._weights = np.concatenate([*parts, whole], axis=1)

    def describe(self, maps: Floats) -> Floats:
        """Equations 4 to 6 on the last axis: all row centres, column centres, then influences."""
        sums, n = (maps + TINY) @ self._weights, self._count
        level = sums[..., 2 * n : 3 * n]
        parts = (sums[..., :n] / level, sums[..., n : 2 * n] / level, 100 * level / sums[..., -1:])
        return np.concatenate(parts, axis=-1)


def spatial(frames: int) -> Feature:
    """The window is cut into `frames` maps; the newest one's features come first."""

    def prepare(context: Context) -> Extractor:
        bank = filter_bank(context, KERNELS)
        tiles = SubImages(*spatial_filter(context, MONOPOLAR).shape[1:])

        def extract(windows: Windows) -> Features:
            count, length, _ = windows.shape
            signals = windows[:, length % frames :] @ bank
            maps = rms(signals.reshape(count, frames, length // frames, -1))[:, ::-1]
            return tiles.describe(maps.reshape(count, frames, len(KERNELS), -1)).reshape(count, -1)

        return extract

    return prepare


def log_maps(context: Context) -> Extractor:
    """The logarithms of the three RMS maps themselves."""
    bank = filter_bank(context, KERNELS)
    floor = 0.3 * context.noise * np.linalg.norm(bank, axis=0) + TINY
    return lambda windows: np.log(rms(centred(windows) @ bank) + floor)


def filtered_hudgins(*kernels: Kernel) -> Feature:
    def prepare(context: Context) -> Extractor:
        bank, extract = filter_bank(context, kernels), hudgins(context)
        return lambda windows: extract(windows @ bank)

    return prepare
