"""Decides what each column of a table holds, by its name or else by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.tables.cells import is_number, parse_clock, parse_number
from emg_core.recordings.tables.column_names import (
    COUNTER,
    EMG,
    LABEL,
    OTHER,
    QUATERNION,
    REPETITION,
    SKIP,
    TIME,
    channel_numbers,
    is_channel_word,
    role_by_name,
)
from emg_core.recordings.tables.table_format import TableFormat
from emg_core.recordings.units import signal_unit, split_unit, time_unit

NAME_THE_COLUMNS = "Name the columns, as in --columns 'emg*8,label'; 'skip' leaves one out."
_FEWEST_ROWS = 12
"""Below this many rows, noise may rise steadily by chance."""

Values = NDArray[np.float64]


@dataclass
class Columns:
    channels: list[int] = field(default_factory=list)
    special: dict[str, int] = field(default_factory=dict)
    """Position of the time, label, repetition, level and quaternion columns that there are."""
    unnamed_channels: list[int] = field(default_factory=list)
    """Channels whose names do not say that they are EMG."""
    unit: str = ""
    time_unit: str = ""


def column_titles(names: Sequence[str], *positions: int) -> str:
    titles = [f"'{names[n]}'" if names[n] else str(n + 1) for n in sorted(positions)]
    more = f" and {len(titles) - 10} more" if len(titles) > 10 else ""
    return f"column{'s' * (len(titles) > 1)} {', '.join(titles[:10])}{more}"


def assign_columns(path: Path, table: TableFormat, options: ReadOptions) -> Columns:
    columns, units, left_out = Columns(), set(), []
    parsed = [split_unit(name) for name in table.names]
    roles = [_named_role(table, position) for position in range(len(parsed))]
    # A column under its documented name outranks one under a synonym, and that one a guess.
    for position in sorted(
        range(len(roles)), key=lambda n: (parsed[n][0] != roles[n], not roles[n])
    ):
        name, unit = parsed[position]
        role = roles[position] or _role_by_values(path, table, position)
        if role == EMG:
            columns.channels.append(position)
            units.add(signal_unit(unit))
            if not roles[position]:
                columns.unnamed_channels.append(position)
        elif role in (COUNTER, OTHER) or role in columns.special:
            twin = columns.special.get(role)
            if twin is not None and name == parsed[twin][0] == role:
                _check_twin(path, table, position, twin)
            left_out.append(position)
        elif role != SKIP:
            columns.special[role] = position
            if role == TIME:
                clock = any(parse_clock(row[position]) is not None for row in table.head[:3])
                columns.time_unit = "s" if clock else time_unit(unit) or time_unit(name)
            if not roles[position]:
                title = column_titles(table.names, position)
                note(path, f"{title} is read as the {role}. If it is not, give --columns.")
    columns.channels.sort()
    _check(path, columns, units - {""})
    columns.unit = next(iter(units - {""}), "")
    if not options.columns:
        _explain(path, table.names, columns, left_out)
        _sort_by_number(path, table.names, columns)
    return columns


def _explain(path: Path, names: Sequence[str], columns: Columns, left_out: list[int]) -> None:
    remedy = "To change that, give --columns."
    if left_out:
        note(path, f"not taken for EMG: {column_titles(names, *left_out)}. {remedy}")
    if 0 < len(columns.unnamed_channels) < len(columns.channels):
        note(
            path, f"also taken for EMG: {column_titles(names, *columns.unnamed_channels)}. {remedy}"
        )


def _sort_by_number(path: Path, names: Sequence[str], columns: Columns) -> None:
    """Other programs sort columns by the alphabet, which puts ch10 before ch2."""
    numbers = channel_numbers([names[position] for position in columns.channels])
    if numbers != sorted(numbers):
        columns.channels = [at for _, at in sorted(zip(numbers, columns.channels, strict=True))]
        note(path, "its channels are put in the order of their numbers. See --channels.")


def _filled(table: TableFormat, position: int) -> list[str]:
    return [row[position] for row in table.head if row[position].strip()]


def _values(cells: Sequence[str], decimal: str) -> Values:
    """Of the cells that are numbers."""
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        numbers = (parse_number(cell, decimal) for cell in cells)
        return np.array([number for number in numbers if number is not None])


def _named_role(table: TableFormat, position: int) -> str:
    """Empty if the name does not tell, or the values belie a name that is open to doubt."""
    role, name = role_by_name(table.names[position]), split_unit(table.names[position])[0]
    if role not in (TIME, COUNTER, LABEL, REPETITION):
        return role
    cells = _filled(table, position)
    values = _values(cells, table.decimal)
    if role == TIME and not len(values) and all(parse_clock(cell) is None for cell in cells):
        return OTHER
    if role in (TIME, COUNTER):
        # T, MS and "index" may as well name an electrode, a muscle or a finger.
        is_plain = re.search("time|stamp", name) or _takes_turns(cells)
        return "" if _wanders(values) and not is_plain else role
    if name == role:
        return role
    whole = (np.nan_to_num(values) % 1 == 0).all()
    return role if whole and (role == LABEL or len(values) == len(cells)) else OTHER


def _wanders(values: Values) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    turns = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    return len(values) >= _FEWEST_ROWS and bool(turns > len(steps) / 5)


def _role_by_values(path: Path, table: TableFormat, position: int) -> str:
    cells, name = _filled(table, position), split_unit(table.names[position])[0]
    if not cells:
        return OTHER if name else SKIP
    values = _values(cells, table.decimal)
    if is_channel_word(name) and len(name) > 2 and _takes_turns(cells):
        raise UserError(
            f"{path}: {column_titles(table.names, position)} shows that it has a row for each "
            "channel. Save it with a row for each sample and a column for each channel."
        )
    if 2 * len(values) > len(cells):
        return _ramp_kind(values[np.isfinite(values)]) or EMG
    if parse_clock(cells[0]) is not None:
        return TIME
    if 2 * sum(map(is_number, cells)) > len(cells):
        return EMG  # with the other decimal mark, which reading it will report
    if table.header:
        return OTHER
    if len(set(cells)) > 5 + len(cells) / 20 and re.search(r"\d", cells[0]):
        raise UserError(
            f"{path}: column {position + 1} holds values such as {cells[0][:40]!r}, which are "
            "neither numbers, times nor labels. Remove the extra text, or give --columns."
        )
    return LABEL


def _takes_turns(cells: list[str]) -> bool:
    period = len(set(cells))
    return 1 < period < len(cells) / 2 and cells[period:] == cells[:-period]


def _ramp_kind(values: Values) -> str:
    """COUNTER or TIME for the start of a column that cannot be a muscle signal, else empty."""
    if len(values) < _FEWEST_ROWS:
        return ""
    steps = np.diff(values)
    if values.min() >= 1e9 and not _wanders(values):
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
    return COUNTER if (steps[steps > 0] == 1).mean() > 0.9 and values.max() < 1e11 else TIME


def _check_twin(path: Path, table: TableFormat, position: int, twin: int) -> None:
    if any(row[position] != row[twin] for row in table.head):
        raise UserError(
            f"{path}: columns {twin + 1} and {position + 1} are both '{table.names[position]}'. "
            "Give --columns, with 'skip' for one of them."
        )


def _check(path: Path, columns: Columns, units: set[str]) -> None:
    if not columns.channels:
        raise UserError(f"{path}: no column holds EMG. Name the columns with --columns.")
    check_channels(len(columns.channels), str(path))
    if len(units) > 1:
        raise UserError(
            f"{path}: its channels are in different units ({', '.join(sorted(units))}). "
            "Give --columns, with 'skip' for those that are not EMG."
        )
    missing = [name for name in QUATERNION if name not in columns.special]
    if 0 < len(missing) < len(QUATERNION):
        raise UserError(
            f"{path}: the orientation needs qw, qx, qy and qz; {missing[0]} is missing."
        )
