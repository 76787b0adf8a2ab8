"""What some programs' exports say in ways of their own, or leave to their manuals."""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from emg_core.recordings.tables.cells import parse_clock
from emg_core.recordings.tables.header import Header, Row, number_in

_VICON_SECTION = re.compile(
    r'"?(Events|Devices|Joints|Model Outputs|Segments|Trajectories)"?[,;\t]*\s*', re.IGNORECASE
)
BRAINFLOW_CHANNELS = {15: 4, 24: 8, 32: 16}
"""By the number of columns: OpenBCI's Ganglion, Cyton, and Cyton with Daisy."""
_LEADING_LINES = 4
_UNIX_TIMES = 1e9


def section_of_samples(lines: Iterable[str]) -> tuple[int, int | None]:
    """The lines to read, as a slice. Of a Vicon export, only the devices hold EMG."""
    start, seen = None, False
    for number, line in enumerate(lines):
        title = _VICON_SECTION.fullmatch(line)
        if not seen and number >= _LEADING_LINES:
            break
        seen = seen or bool(title)
        if title and start is not None:
            return start, number
        if title and title[1].lower() == "devices":
            start = number
    return start or 0, None


def rows_before_samples(lines: Sequence[str], rows: Sequence[Row]) -> int:
    """How many rows of numbers are no samples: AcqKnowledge's counts, and OpenBCI's zeros."""
    text = "".join(lines)
    whole = [all(cell.strip().isdecimal() for cell in row if cell) for row in rows[:2]]
    counts = "sec/sample" in text and "CH" in lines[-1] and whole == [True, False]
    zeros = "OpenBCI Raw" in text and len(rows) > 1 and not any(map(number_in, rows[0]))
    return int(counts or zeros)


def complete_header(header: Header, lines: Sequence[str], head: Sequence[Row]) -> None:
    """`lines` stand above the samples, of which `head` has the first rows."""
    text, width = "\n".join(line.strip() for line in lines), max(map(len, head))
    if vicon := re.search(r"^\W*Devices\W*\n\W*(\d[\d.]*)", text, re.IGNORECASE | re.MULTILINE):
        header.common_rates = [number_in(vicon[1])]
    _emgworks(header, text)
    _biometrics(header, text, width)
    _acqknowledge(header, text, width)
    _opensignals(header, text)
    _openbci(header, text, head[0])
    if not header.names:
        _brainflow(header, head)
    of_converter = re.search(r"resolution[^\w\n]*[1-9]\d?\b(?![.,]\d)", text, re.IGNORECASE)
    if of_converter and all(number_in(cell).is_integer() for row in head for cell in row[-1:]):
        header.common_unit = header.common_unit or "count"


def opensignals_name(sensor: str, label: str) -> str:
    """Its sensors are named by a list, so that one which is neither EMG nor raw is no EMG."""
    known = "EMG" in sensor.upper() or sensor.upper().startswith(("RAW", "CUSTOM"))
    return f"{label} {sensor}" if known else f"{label} {sensor}, other"


def _emgworks(header: Header, text: str) -> None:
    described = r"Label: (.*?) Sampling frequency: (\S+) .*? Unit: (\S*) Domain"
    for name, rate, unit in re.findall(described, text):
        for position in (n for n, each in enumerate(header.names) if each.startswith(name)):
            if re.fullmatch(r"( ?[(\[].*)?", header.names[position][len(name) :]):
                header.rates[position], header.units[position] = number_in(rate), unit


def _biometrics(header: Header, text: str, width: int) -> None:
    channels = re.findall(r"Channel \w+: '(.*)', \d+ values, engineering units: ([^,]*)", text)
    if len(channels) >= width:
        header.row, header.names = [], [name for name, _ in channels]
        header.units = {position: unit for position, (_, unit) in enumerate(channels)}


def _acqknowledge(header: Header, text: str, width: int) -> None:
    """After the number of channels, each has a line for its name and one for its unit."""
    if match := re.search(r"sec/sample.*\n(\d+) channels?\W*\n", text):
        count, rest = (
            int(match[1]),
            [line.strip('",;\t') for line in text[match.end() :].split("\n")],
        )
        if 0 <= (first := width - count) <= 1 and len(rest) >= 2 * count:
            time = header.names[:first] if len(rest) > 2 * count else []
            header.names = [*(time or [""] * first), *rest[: 2 * count : 2]]
            header.units = dict(enumerate(rest[1 : 2 * count : 2], first))


def _opensignals(header: Header, text: str) -> None:
    """A line of JSON describes each device. Its last columns are its sensors."""
    if not (match := re.search(r"OpenSignals.*\n# ?(\{.*\})", text)):
        return
    names: list[str] = []
    try:
        for device in sorted(json.loads(match[1]).values(), key=lambda d: d.get("position", 0)):
            columns, sensors = device["column"], device["sensor"]
            others = len(columns) - len(sensors)
            names += ["skip"] * others + list(map(opensignals_name, sensors, columns[others:]))
    except (ValueError, KeyError, TypeError, AttributeError):
        return
    header.row, header.names = [], names


def _openbci(header: Header, text: str, first: Row) -> None:
    """A counter, the channels in microvolts, three accelerations or more, and perhaps times."""
    if "OpenBCI Raw" not in text:
        return
    header.common_unit = "uV"
    if any("EXG" in name for name in header.names):
        return
    times = [
        n for n, cell in enumerate(first) if number_in(cell) > _UNIX_TIMES or parse_clock(cell)
    ]
    stated = re.search(r"Number of channels = (\d+)", text)
    channels = int(stated[1]) if stated else len(first) - len(times) - 4
    header.row, header.names = [], _board_columns(len(first), channels, times[:1])


def _brainflow(header: Header, head: Sequence[Row]) -> None:
    """Its files have no header: a counter comes first, and a Unix time and a marker last."""
    width = len(head[-1])
    rows = [row for row in head if len(row) == width]
    if width in BRAINFLOW_CHANNELS and _UNIX_TIMES < number_in(rows[-1][-2]) < 10 * _UNIX_TIMES:
        counts = [number_in(row[0]) for row in rows]
        steps = [(after - before) % 256 for before, after in pairwise(counts)]
        if max(counts) < 256 and 2 * sum(step in (1, 2) for step in steps) > len(steps):
            header.names = _board_columns(width, BRAINFLOW_CHANNELS[width], [width - 2])
            header.common_unit = "uV"


def _board_columns(width: int, channels: int, times: Sequence[int]) -> list[str]:
    return [
        "time" if n in times else f"emg{n}" if 1 <= n <= channels else "skip" for n in range(width)
    ]
