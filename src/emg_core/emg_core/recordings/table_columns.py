"""Decides what each column of a table holds, by its name or else by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recordings.cells import is_number, parse_clock, parse_number
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import note
from emg_core.recordings.table_format import TableFormat
from emg_core.recordings.units import signal_unit, split_unit, time_unit

QUATERNION = ("qx", "qy", "qz", "qw")
EMG, SKIP, COUNTER, TIME = "emg", "skip", "counter", "time"

_ROLE_BY_NAME = {
    TIME: r"t|ts|.*times?|.*stamps?|time.*|elapsed|zeit|temps|tempo|tiempo|tijd|clock",
    "label": r"labels?|gestures?|class(es)?|movement|motion|(gesture|class)(name|label|id)",
    "repetition": r"repetitions?|reps?|trial",
    "level": r"level",
    **{name: f"(q|quat|quaternion|orientation){name[1]}" for name in QUATERNION},
    COUNTER: r"#|n|nr|no|id|idx|index|row|count|.*counter|seq(uence)?|unnamed0|subframe"
    r"|(sample|frame|packet)s?(n|nr|no|num|number|id|index|count|#)?",
    "other": r"(acc|accel|acceleration|accelerometer|gyr|gyro|gyroscope|mag|a|g)[xyz]\d*"
    r"|(acc|accel|gyr|gyro|mag|imu|aux)\d+|roll|pitch|yaw|force|torque|battery|trigger|markers?"
    r"|events?|(subject|participant|user|session)(id|no)?|date|notes?|comments?"
    r"|fs|(sample|sampling)?(rate|frequency)",
    SKIP: r"skip",
    EMG: r"(s?emg|ch|chan|channel|electrode|sensor|pod|e|c)(ch|channel)?\d*",
}
_FEWEST_ROWS = 12
"""Below this many rows, noise may rise steadily by chance."""


@dataclass
class Columns:
    channels: list[int] = field(default_factory=list)
    special: dict[str, int] = field(default_factory=dict)
    """Position of the time, label, repetition, level and quaternion columns that there are."""
    unnamed_channels: list[int] = field(default_factory=list)
    """Channels whose names do not say that they are EMG."""
    unit: str = ""
    time_unit: str = ""


def column_title(names: Sequence[str], position: int) -> str:
    return f"column '{names[position]}'" if names[position] else f"column {position + 1}"


def ramp_kind(values: NDArray[np.number]) -> str:
    """COUNTER or TIME for the start of a column that cannot be a muscle signal, else empty."""
    values = values[np.isfinite(values)].astype(np.float64)
    if len(values) < _FEWEST_ROWS:
        return ""
    steps = np.diff(values)
    if values.min() >= 1e9:
        return TIME
    if np.ptp(values) >= 3 and ((steps == 1) | (steps == -np.ptp(values))).all():
        return COUNTER
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if rising < max(_FEWEST_ROWS - 1, len(steps) / 25) or falling > rising / 14:
        return ""
    # A wrap or a restart goes back about to the lowest value; a slow wave or a drift does not.
    if (values[1:][steps < 0] > values.min() + steps.max()).any():
        return ""
    return COUNTER if (steps[steps > 0] == 1).mean() > 0.9 and values.max() < 1e11 else TIME


def assign_columns(path: Path, table: TableFormat) -> Columns:
    columns, units, left_out = Columns(), set(), []
    parsed = [split_unit(name) for name in table.names]
    roles = [_role_by_name(name, unit) for name, unit in parsed]
    # A column under its documented name outranks one under a synonym, and that one a guess.
    for position in sorted(
        range(len(roles)), key=lambda n: (parsed[n][0] != roles[n], not roles[n])
    ):
        (name, unit), cells = parsed[position], [row[position] for row in table.head]
        role = roles[position] or _role_by_values(cells, table, name)
        if role == TIME and not any(is_number(c) or parse_clock(c) is not None for c in cells):
            role = "other"
        title = column_title(table.names, position)
        if role == EMG:
            columns.channels.append(position)
            units.add(signal_unit(unit))
            if not roles[position]:
                columns.unnamed_channels.append(position)
        elif role in (COUNTER, "other") or role in columns.special:
            if name == role and name == parsed[columns.special.get(role, position)][0] != COUNTER:
                _check_twin(path, table, position, columns.special.get(role, position))
            left_out.append(title)
        elif role != SKIP:
            columns.special[role] = position
            if role == TIME:
                clock = any(parse_clock(cell) is not None for cell in cells[:3])
                columns.time_unit = "s" if clock else time_unit(unit) or time_unit(name)
            if not roles[position]:
                note(path, f"{title} is read as the {role}. If it is not, give --columns.")
    columns.channels.sort()
    _check(path, columns, units - {""})
    if left_out:
        note(path, f"not taken for EMG: {', '.join(left_out)}. To change that, give --columns.")
    columns.unit = next(iter(units - {""}), "")
    return columns


def _role_by_name(name: str, unit: str) -> str:
    if time_unit(unit) or (len(name) > 1 and time_unit(name)):
        return TIME
    otherwise = "" if signal_unit(unit) in ("", "count") else EMG
    roles = (role for role, names in _ROLE_BY_NAME.items() if re.fullmatch(names, name))
    return next(roles, otherwise)


def _role_by_values(cells: Sequence[str], table: TableFormat, name: str) -> str:
    filled = [cell for cell in cells if cell.strip()]
    if not filled:
        return "other" if name else SKIP
    try:
        values = np.array(filled, dtype=np.float64)
    except ValueError:
        numbers = [parse_number(cell, table.decimal) for cell in filled]
        values = np.array([number for number in numbers if number is not None])
    if 2 * len(values) > len(filled):
        return ramp_kind(values) or EMG
    if parse_clock(filled[0]) is not None:
        return TIME
    if 2 * sum(map(is_number, filled)) > len(filled):
        return EMG  # with the other decimal mark, which reading it will report
    return "other" if table.header else "label"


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
