"""Decides what each column of a table holds, by its name or else by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.moved import names_that_left
from emg_core.recording import Samples
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.signals import (
    Evidence,
    NoEmgError,
    Signal,
    by_name,
    evidence,
    in_one_unit,
    likeliest,
)
from emg_core.recordings.tables.cells import is_number, parse_clock
from emg_core.recordings.tables.column_names import (
    COUNTER,
    EMG,
    LABEL,
    OTHER,
    QUATERNION,
    REPETITION,
    SKIP,
    TIME,
    as_signal,
    channel_numbers,
    is_channel_word,
    role_by_name,
)
from emg_core.recordings.tables.column_values import (
    numbers_in,
    odd_columns,
    ramp_kind,
    takes_turns,
    wanders,
)
from emg_core.recordings.tables.table_format import TableFormat
from emg_core.recordings.units import split_unit, time_unit

NAME_THE_COLUMNS = "Name the columns, as in --columns 'emg*8,label'; 'skip' leaves one out."
_REMEDY = "To change that, give --columns."
__getattr__ = names_that_left(__name__)


@dataclass
class Columns:
    channels: list[int] = field(default_factory=list)
    special: dict[str, int] = field(default_factory=dict)
    """Position of the time, label, repetition, level and quaternion columns that there are."""
    unnamed_channels: list[int] = field(default_factory=list)
    """Channels whose names do not say that they are EMG."""
    unit: str = ""
    time_unit: str = ""
    scales: list[float] = field(default_factory=list)
    """Bring each channel to `unit`."""
    stated_rates: list[float] = field(default_factory=list)

    def scaled(self, values: NDArray[np.number]) -> Samples:
        with np.errstate(over="ignore"):
            is_needed = any(scale != 1 for scale in self.scales)
            return (values * self.scales if is_needed else values).astype(np.float32, copy=False)


def column_titles(names: Sequence[str], *positions: int) -> str:
    titles = [f"'{names[n]}'" if names[n] else str(n + 1) for n in sorted(positions)]
    more = f" and {len(titles) - 10} more" if len(titles) > 10 else ""
    return f"column{'s' * (len(titles) > 1)} {', '.join(titles[:10])}{more}"


def assign_columns(path: Path, table: TableFormat, options: ReadOptions) -> Columns:
    columns, left_out = Columns(), []
    names = [split_unit(name)[0] for name in table.names]
    roles = _named_roles(table, names)
    signals = {}
    # A column under its documented name outranks one under a synonym, and that one a guess.
    for position in sorted(range(len(roles)), key=lambda n: (names[n] != roles[n], not roles[n])):
        role = roles[position] or _role_by_values(path, table, position)
        if role == EMG or (role == OTHER and options.signal and table.filled[position]):
            signals[position] = _signal(table, position)
        elif role in (COUNTER, OTHER) or role in columns.special:
            if role in columns.special and names[position] == names[columns.special[role]] == role:
                _check_twin(path, table, position, columns.special[role], role)
            left_out.append(position)
        elif role != SKIP:
            columns.special[role] = position
            if not roles[position]:
                title = column_titles(table.names, position)
                note(path, f"{title} is read as the {role}. If it is not, give --columns.")
    signals = dict(sorted(signals.items()))
    columns.channels = _choose_channels(path, table, signals, options)
    if not columns.channels:
        titles = column_titles(table.names, *range(len(names)))
        raise NoEmgError(f"{path}: no column holds EMG, of {titles}. See --signal and --columns.")
    _check(path, columns)
    columns.unnamed_channels = [n for n in columns.channels if roles[n] != EMG]
    if not options.columns:
        left_out += [position for position in signals if position not in columns.channels]
        if left_out and not options.signal:
            note(path, f"not taken for EMG: {column_titles(table.names, *left_out)}. {_REMEDY}")
        _sort_by_number(path, table.names, columns)
    _, columns.scales, unit = in_one_unit(signals, columns.channels)
    columns.unit = unit or table.stated.common_unit
    columns.time_unit = _time_unit(table, columns.special.get(TIME))
    return columns


def paces(table: TableFormat, columns: Columns) -> dict[int, float | str]:
    """For each channel, a value that those of one rate share: the rate, or its times' step."""
    times = _own_times(table, columns)
    steps: dict[int | None, str] = {None: ""}
    for time in {time for time in times if time is not None}:
        values = numbers_in(table.filled[time][:50], table.decimal)
        steps[time] = f"{np.diff(values).mean():.3g}" if len(values) > 1 else ""
    return {n: table.stated.rates.get(n) or steps[times[n]] for n in columns.channels}


def narrowed(table: TableFormat, columns: Columns, channels: list[int]) -> Columns:
    """To channels of one rate, with the time and the rate that belong to them."""
    time = _own_times(table, columns)[channels[0]]
    rate = table.stated.rates.get(channels[0], 0.0)
    return replace(
        columns,
        channels=channels,
        special=columns.special | ({} if time is None else {TIME: time}),
        time_unit=_time_unit(table, time),
        scales=[columns.scales[columns.channels.index(n)] for n in channels],
        stated_rates=[rate] if rate else table.stated.common_rates,
    )


def _own_times(table: TableFormat, columns: Columns) -> list[int | None]:
    """Of each column. Where signals have times of their own, these stand to their left."""
    first = columns.special.get(TIME)
    times = [first] * len(table.names)
    if first is not None:
        for n in range(first + 1, len(times)):
            is_own = _named_role(table, n) == TIME and _named_role(table, n - 1) in (EMG, OTHER, "")
            times[n] = n if is_own and n - 1 != first else times[n - 1]
    return times


def _time_unit(table: TableFormat, position: int | None) -> str:
    if position is None:
        return ""
    if any(parse_clock(row[position]) is not None for row in table.head[:3]):
        return "s"
    name = split_unit(table.names[position])[0]
    return time_unit(_signal(table, position).unit) or time_unit(name)


def _signal(table: TableFormat, position: int) -> Signal:
    stated = table.stated
    unit, device = stated.units.get(position, ""), stated.devices.get(position, "")
    return as_signal(table.names[position], unit, device)


def _choose_channels(
    path: Path, table: TableFormat, signals: dict[int, Signal], options: ReadOptions
) -> list[int]:
    """By their names and units, and where those do not tell, by their values."""
    if options.columns:
        return list(signals)
    if options.signal:
        return by_name(path, signals, options.signal)
    # An empty column is a sensor that was off, unless the other columns are empty too.
    filled = {n: signal for n, signal in signals.items() if table.filled[n]}
    chosen = likeliest(filled or signals)
    best = max((evidence(signals[n]) for n in chosen), default=Evidence.MARKED)
    if best == Evidence.MARKED:
        return chosen
    foreign, doubtful = odd_columns({n: numbers_in(table.filled[n], table.decimal) for n in chosen})
    if best == Evidence.LIKELY:
        foreign, doubtful = [], foreign
    chosen = [position for position in chosen if position not in foreign]
    if doubtful:
        titles = column_titles(table.names, *doubtful)
        note(path, f"taken for EMG, though unlike the other channels: {titles}. {_REMEDY}")
    elif best in (Evidence.DOUBTFUL, Evidence.NONE) or foreign:
        titles = column_titles(table.names, *chosen)
        note(path, f"no column is marked as EMG. Taken: {titles}. {_REMEDY}")
    return chosen


def _sort_by_number(path: Path, names: Sequence[str], columns: Columns) -> None:
    """Other programs sort columns by the alphabet, which puts ch10 before ch2."""
    numbers = channel_numbers([names[position] for position in columns.channels])
    if numbers != sorted(numbers):
        columns.channels = [at for _, at in sorted(zip(numbers, columns.channels, strict=True))]
        note(path, "its channels are put in the order of their numbers. See --channels.")


def _named_roles(table: TableFormat, names: Sequence[str]) -> list[str]:
    roles = [_named_role(table, position) for position in range(len(names))]
    label = next((name for name, role in zip(names, roles, strict=True) if role == LABEL), "")
    # NinaPro's realigned labels have realigned repetitions.
    if label == "restimulus" and {"rerepetition", REPETITION} <= set(names):
        roles[names.index(REPETITION)] = OTHER
    return roles


def _named_role(table: TableFormat, position: int) -> str:
    """Empty if the name does not tell, or the values belie a name that is open to doubt."""
    role, name = role_by_name(table.names[position]), split_unit(table.names[position])[0]
    if not role and time_unit(table.stated.units.get(position, "")):
        role = TIME
    if role not in (TIME, COUNTER, LABEL, REPETITION):
        return role
    cells = table.filled[position]
    values = numbers_in(cells, table.decimal)
    if role == TIME and not len(values) and all(parse_clock(cell) is None for cell in cells):
        return OTHER
    if role in (TIME, COUNTER):
        # T, MS and "index" may as well name an electrode, a muscle or a finger.
        is_plain = re.search("time|stamp", name) or takes_turns(cells)
        return "" if wanders(values) and not is_plain else role
    if name == role:
        return role
    whole = (np.nan_to_num(values) % 1 == 0).all()
    return role if whole and (role == LABEL or len(values) == len(cells)) else OTHER


def _role_by_values(path: Path, table: TableFormat, position: int) -> str:
    cells, name = table.filled[position], split_unit(table.names[position])[0]
    if not cells:
        return OTHER if name else SKIP
    values = numbers_in(cells, table.decimal)
    if is_channel_word(name) and len(name) > 2 and takes_turns(cells):
        raise UserError(
            f"{path}: {column_titles(table.names, position)} shows that it has a row for each "
            "channel. Save it with a row for each sample and a column for each channel."
        )
    if 2 * len(values) > len(cells):
        if (
            position in table.stated.rates
            or evidence(_signal(table, position)) == Evidence.DOUBTFUL
        ):
            return EMG  # a signal, however it climbs
        return ramp_kind(values[np.isfinite(values)]) or EMG
    if parse_clock(cells[0]) is not None:
        return TIME
    if 2 * sum(map(is_number, cells)) > len(cells):
        return EMG  # with the other decimal mark, which reading it will report
    if table.header or name:
        return OTHER
    if len(set(cells)) > 5 + len(cells) / 20 and re.search(r"\d", cells[0]):
        raise UserError(
            f"{path}: column {position + 1} holds values such as {cells[0][:40]!r}, which are "
            "neither numbers, times nor labels. Remove the extra text, or give --columns."
        )
    return LABEL


def _check_twin(path: Path, table: TableFormat, position: int, twin: int, role: str) -> None:
    if role == TIME and position > twin + 1:
        return  # each signal has its own
    if any(row[position] != row[twin] for row in table.head):
        raise UserError(
            f"{path}: columns {twin + 1} and {position + 1} are both '{table.names[position]}'. "
            "Give --columns, with 'skip' for one of them."
        )


def _check(path: Path, columns: Columns) -> None:
    check_channels(len(columns.channels), str(path))
    missing = [name for name in QUATERNION if name not in columns.special]
    if 0 < len(missing) < len(QUATERNION):
        raise UserError(
            f"{path}: the orientation needs qw, qx, qy and qz; {missing[0]} is missing."
        )
