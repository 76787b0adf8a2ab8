"""What the first values of a column show: a counter, a clock, or a signal unlike the EMG."""

from collections.abc import Mapping, Sequence
from statistics import median_high
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.arrays import TINY
from emg_core.recordings.tables.cells import parse_number
from emg_core.recordings.tables.column_names import COUNTER, TIME

_ROWS_TO_COMPARE = 40
_SMOOTHER, _OTHER_SIZE, _OTHER_UNIT = 8.0, 30.0, 1000.0
"""Factors. The electrodes of one sensor seldom differ by the first two, and never by the last."""
_FEWEST_ROWS = 12
"""Below this many rows, noise may rise steadily by chance."""

Values = NDArray[np.float64]


class Odd(NamedTuple):
    foreign: list[int]
    """No EMG from the same amplifier looks so."""
    doubtful: list[int]
    """Far smoother, but so is an electrode whose offset drifts."""


class _Look(NamedTuple):
    roughness: float
    """The size of its steps over its spread: above 1 for noise, near 0 for an angle."""
    size: float
    is_held: bool
    """Each value stands for several rows, as when a slower sensor fills them."""
    is_whole: bool


def numbers_in(cells: Sequence[str], decimal: str) -> Values:
    """Of the cells that are numbers."""
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        numbers = (parse_number(cell, decimal) for cell in cells)
        return np.array([number for number in numbers if number is not None])


def wanders(values: Values) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    turns = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    return len(values) >= _FEWEST_ROWS and bool(turns > len(steps) / 5)


def takes_turns(cells: list[str]) -> bool:
    period = len(set(cells))
    return 1 < period < len(cells) / 2 and cells[period:] == cells[:-period]


def ramp_kind(values: Values) -> str:
    """COUNTER or TIME for the start of a column that cannot be a muscle signal, else empty."""
    if len(values) < _FEWEST_ROWS:
        return ""
    steps = np.diff(values)
    if values.min() >= 1e9 and not wanders(values):
        return TIME
    wraps = np.ptp(values) >= 3 and ((steps == 1) | (steps == -np.ptp(values))).all()
    if wraps or (steps == -1).all():
        return COUNTER
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if rising < max(_FEWEST_ROWS - 1, len(steps) / 25) or falling > rising / 14:
        return ""
    # A wrap or a restart goes back about to the lowest value; a slow wave or a drift does not.
    if (values[1:][steps < 0] > values.min() + steps.max()).any():
        return ""
    # An angle may rise too, but its speed changes smoothly. A clock's steps only jitter or jump.
    if np.abs(np.diff(steps)).max() < np.ptp(steps) / 4 and np.ptp(steps) > steps.mean() / 10:
        return ""
    return COUNTER if (steps[steps > 0] == 1).mean() > 0.9 and values.max() < 1e11 else TIME


def odd_columns(columns: Mapping[int, Values]) -> Odd:
    """Of the first rows. The roughest columns that change in every row are taken as the EMG."""
    looks = {n: look for n, values in columns.items() if (look := _look(values))}
    moving = [look for look in looks.values() if not look.is_held]
    if not (roughest := max((look.roughness for look in moving), default=0.0)):
        return Odd([], [])
    emg = [look for look in moving if look.roughness > roughest / 3]
    size = median_high(look.size for look in emg)
    in_counts = 2 * sum(look.is_whole for look in emg) > len(emg)
    odd = Odd([], [])
    for position, look in looks.items():
        smooth = look.roughness < roughest / _SMOOTHER
        apart = max(look.size / size, size / look.size)
        # A quiet channel of whole counts repeats its values too, but it is rough.
        held = look.is_held and (not look.is_whole or look.roughness < roughest / 3)
        if (
            held
            or (in_counts and not look.is_whole)
            or apart > (_OTHER_SIZE if smooth else _OTHER_UNIT)
        ):
            odd.foreign.append(position)
        elif smooth or apart > _OTHER_SIZE:
            odd.doubtful.append(position)
    # Once the EMG has given way to other signals, a constant column is no dead electrode.
    if odd.foreign:
        last = max((position for position in looks if position not in odd.foreign), default=-1)
        if after := [position for position in odd.foreign if position > last]:
            odd.foreign.extend(n for n in columns if n > min(after) and n not in looks)
    return odd


def _look(values: Values) -> _Look | None:
    """None for one that hardly changes, which may be a dead channel or labels."""
    values = values[np.abs(values) < 1e30]
    changes = np.flatnonzero(np.diff(values))
    is_whole = bool((values % 1 == 0).all())
    if len(values) < _ROWS_TO_COMPARE or len(changes) < max(3, is_whole * len(values) / 40):
        return None
    return _Look(
        roughness=float(np.diff(values).std() / (values.std() + TINY)),
        size=float(np.diff(values, 2).std()) + TINY,
        is_held=bool(np.percentile(np.diff(changes), 20) >= 2),
        is_whole=is_whole,
    )
