"""Estimates how far a ring or a cylinder has turned round the limb."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Floats

# Wearing a band the other way round is rare, so it has to fit clearly better.
FLIP_ADVANTAGE = 0.5
MIN_GESTURES_FOR_FLIP = 3


class Rotation(NamedTuple):
    rows: float
    """Activity now shows this many rows further on."""
    flipped: bool = False


def estimate_rotation(before: Floats, after: Floats, flipped: bool = False) -> Rotation:
    """Both are RMS maps of the same gestures, shape (gestures, rows, columns).

    `flipped` is how the sensor was last worn.
    """
    old, new = _patterns(before), _patterns(after)
    turns = {False: _best_turn(old, new), True: _best_turn(old, new[:, ::-1, ::-1])}
    clearly_better = turns[not flipped][1] < FLIP_ADVANTAGE * turns[flipped][1]
    if clearly_better and len(old) >= MIN_GESTURES_FOR_FLIP:
        flipped = not flipped
    return Rotation(turns[flipped][0], flipped)


def _patterns(maps: Floats) -> Floats:
    logs = np.log(maps + 0.01 * maps.mean() + TINY)
    return logs - logs.mean(axis=(1, 2), keepdims=True)


def _best_turn(old: Floats, new: Floats) -> tuple[float, float]:
    count = old.shape[1]
    misfits = [float(np.square(np.roll(new, -turn, axis=1) - old).mean()) for turn in range(count)]
    best = int(np.argmin(misfits))
    left, middle, right = misfits[best - 1], misfits[best], misfits[(best + 1) % count]
    # The lowest point of a parabola through the three gives the fraction of a row.
    rows = best + 0.5 * (left - right) / (left - 2 * middle + right + TINY)
    return (rows + count / 2) % count - count / 2, middle
