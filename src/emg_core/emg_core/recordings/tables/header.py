"""Reads what stands above a table's samples: names, units and rates, in rows or in sentences."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from emg_core.recordings.limits import MIN_RATE
from emg_core.recordings.options import SECONDS_PER_UNIT
from emg_core.recordings.signals import Evidence, Signal, evidence
from emg_core.recordings.tables.cells import is_number, parse_number
from emg_core.recordings.timing import USUAL_RATES
from emg_core.recordings.units import is_other_unit, is_unit, plain, signal_unit, time_unit

Row = list[str]

_NUMBER = r"(?P<number>\d{1,2}[ ,.']\d00(?![\d.e])|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE_WORD = (
    r"(?:sampl[a-z]*[ _-]?(?:rate|freq[a-z]*)|abtast[a-z]+|[eé]chantillonnage|muestreo"
    r"|\b(?:fs|sr|srate|sfreq)|^\W*(?:emg|analog|data|acquisition)?[ _]?(?:rate|freq(?:uency)?))"
)
_RATE = re.compile(
    rf"{_RATE_WORD}[ _(\[]*(?:in |of )?(?P<k>k)?(?:hz)?[^\w.-]*{_NUMBER} ?(?P<K>khz)?"
)
_HERTZ = re.compile(rf"(?<![-\d.–]){_NUMBER} ?(?:(?P<K>k)?hz|samples/s|sps)\b")
_ABOUT_SAMPLING = re.compile(r"sampl|record|acqui|emg|^\W*[\d.,]+ ?k?hz\W*$")
_ABOUT_FILTERS = re.compile(r"filter|notch|pass|cut|mains|band|stim")
_PERIODS = [
    re.compile(rf"{_NUMBER} ?(?P<unit>[a-z]+)/sample"),
    re.compile(
        r"^\W*(?:sampl[a-z]*[ _]?(?:interval|period)|interval|dt)\W+"
        rf"{_NUMBER} ?(?P<unit>[a-z]+)"
    ),
]
_UNIT = re.compile(r"(?:\bunits?\W+|\b(?:data|values|samples|emg) (?:are )?in )(\w+)")
_LISTS = {
    "names": r"channel[ _]?(titles?|names?|labels?)|(labels|columns|channels|signals)(?= ?[:=])",
    "units": r"((channel|measure|measurement|signal|data|emg|y)[ _]?)?"
    r"units?([ _]?(names?|labels?))?|range",
    "rates": r"(channel|sampl[a-z]*)[ _]?(rates?|frequenc[a-z]+)( ?\(hz\))?|fs",
}
_ASIDE = re.compile(r"[\d.,e+-]+ ?(k?hz|[mu]?s|samples)|(un)?cal|raw|-*")
"""A cell of a row between the names and the samples."""


@dataclass
class Header:
    """Columns are counted from 0. Whatever the file does not say is empty."""

    row: Row = field(default_factory=list)
    """The row of names, as it stands."""
    names: list[str] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    rates: dict[int, float] = field(default_factory=dict)
    devices: dict[int, str] = field(default_factory=dict)
    """The heading above each name."""
    common_rates: list[float] = field(default_factory=list)
    """Stated for the whole file. More than one leaves the rate in doubt."""
    common_unit: str = ""


def read_header(lines: Sequence[str], above: Sequence[Row], width: int) -> Header:
    """`lines` and `above` are the same text, whole and in cells. `width` is that of the data."""
    units = {signal_unit(word) for line in lines for word in _UNIT.findall(plain(line))} - {""}
    header = Header(
        common_rates=stated_rates(lines), common_unit=units.pop() if len(units) == 1 else ""
    )
    prose = [row for row in above if not _take_list(header, row, width) and not _states_rate(row)]
    asides = []
    while len(prose) > 1 and _is_aside(prose[-1]) and _is_wide(prose[-2], width):
        asides.append(prose.pop())
    # After a list of names, a last row is the header only if it repeats them.
    if prose and _is_wide(prose[-1], width) and set(header.names) <= {"", *prose[-1]}:
        _take_names(header, prose.pop())
        if prose and not prose[-1][0]:
            _take_devices(header, prose[-1])
    for row in asides:
        _take_aside(header, row)
    for keys, values in pairwise(above):
        if keys != header.row:
            _take_record(header, dict(zip(map(str.lower, keys), values, strict=False)))
    return header


def take_rate_column(header: Header, head: Sequence[Row]) -> None:
    """Some tables repeat their rate in every row."""
    for position, name in enumerate(header.names):
        if re.fullmatch(rf"{_RATE_WORD}([ _(\[]+hz\W?)?", plain(name)):
            rates = {number_in(row[position]) for row in head if position < len(row)}
            if len(rates) == 1 and not header.common_rates and max(rates) >= MIN_RATE:
                header.common_rates = list(rates)


def stated_rates(lines: Sequence[str]) -> list[float]:
    """As in "Sampling rate: 2 kHz", "0.5 msec/sample" or "EMG recorded at 1000 Hz"."""
    texts = [plain(line) for line in lines]
    found = [(text, rate) for text in texts for rate in _rates_in(text)] or [
        (text, _hertz(match))
        for text in texts
        if _ABOUT_SAMPLING.search(text) and not _ABOUT_FILTERS.search(text)
        for match in _HERTZ.finditer(text)
    ]
    # Other signals may have rates of their own.
    ranks = [evidence(Signal(re.split(r"[:=\d]", text)[0])) for text, _ in found]
    least = Evidence.MARKED if Evidence.MARKED in ranks else Evidence.UNNAMED
    kept = (rate for (_, rate), rank in zip(found, ranks, strict=True) if rank >= least)
    return sorted(set(filter(None, kept)))


def number_in(text: str) -> float:
    """With either decimal mark. 0 if it is no number."""
    return parse_number(text.replace(",", "."), ".") or 0.0


def _rates_in(text: str) -> Iterator[float]:
    yield from map(_hertz, _RATE.finditer(text))
    for match in filter(None, (pattern.search(text) for pattern in _PERIODS)):
        if (unit := time_unit(match["unit"])) and (period := number_in(match["number"])):
            yield float(f"{1 / (period * SECONDS_PER_UNIT[unit]):.7g}")


def _hertz(match: re.Match[str]) -> float:
    text = match["number"]
    if match["K"] or match.groupdict().get("k"):
        return 1000 * number_in(text)
    # No EMG is sampled at 2.000 Hz, so that mark separates thousands.
    if re.fullmatch(r"\d{1,2}[ ,.']\d{3}", text) and number_in(text[:-4]) < MIN_RATE:
        return float(text[:-4] + text[-3:])
    return number_in(text)


def _states_rate(row: Row) -> bool:
    return any(rate >= MIN_RATE for rate in _rates_in(plain("\t".join(row))))


def _take_list(header: Header, row: Row, width: int) -> bool:
    """A row such as "ChannelTitle=, Biceps, Triceps", which leaves out leading columns of time."""
    for kind, keys in _LISTS.items():
        if match := re.fullmatch(rf"[#%\s]*(?:{keys})\s*(?:[:=]+(?P<first>.*))?", row[0], re.I):
            cells = [first, *row[1:]] if (first := (match["first"] or "").strip()) else row[1:]
            if len(cells) == 1 < width:
                cells = re.split(r"\s*[,;]\s*", cells[0])
            return bool(cells) and _take_cells(header, kind, cells, width)
    return False


def _take_cells(header: Header, kind: str, cells: Row, width: int) -> bool:
    first = width - len(cells)
    if kind == "units":
        units = [re.sub(r"^[\d.,]+ ", "", cell) for cell in cells]  # a range, as in "2.000 mV"
        if len(units) == 1:
            header.common_unit = signal_unit(units[0]) or header.common_unit
        if not any(is_unit(unit) or is_other_unit(unit) for unit in units):
            return False
        if 0 <= first <= 2 and (len(units) > 1 or is_other_unit(units[0])):
            header.units |= {n: unit for n, unit in enumerate(units, first) if unit.strip("*")}
        return True
    if not 0 <= first <= 2:
        return False
    if kind == "rates":
        rates = [number_in(cell.lower().removesuffix("hz")) for cell in cells]
        if len(rates) == 1 or max(rates) < MIN_RATE:
            return False
        header.rates |= dict(enumerate(rates, first))
        return True
    if any(map(is_number, cells)):
        return False
    header.names = [""] * first + cells
    return True


def _is_wide(row: Row, width: int) -> bool:
    """A title has a cell or two; a header has one for most columns."""
    return 2 * sum(map(bool, row)) > min(width, 5) - (width == 1)


def _is_aside(row: Row) -> bool:
    """A row of units, rates or the like, below the names."""
    cells = [plain(cell) for cell in row if cell.strip("-")]
    if {"time", "t", "label"} & set(cells):
        return False
    unknown = [c for c in cells if not (_ASIDE.fullmatch(c) or is_unit(c) or is_other_unit(c))]
    short = all(re.fullmatch(r"[(\[].*[)\]]|\D{1,5}|\w+_units", cell) for cell in unknown)
    return not cells or 2 * len(unknown) < len(cells) or (short and any(map(is_unit, cells)))


def _take_aside(header: Header, row: Row) -> None:
    for position, cell in enumerate(row):
        if hertz := _HERTZ.fullmatch(plain(cell)):
            header.rates[position] = _hertz(hertz)
        elif not _ASIDE.fullmatch(plain(cell)):
            header.units[position] = cell.strip("[]").removeprefix("(").removesuffix(")")


def _take_names(header: Header, row: Row) -> None:
    header.row, header.names = row, [row[0].lstrip("#% ") or row[0], *row[1:]]
    for position, name in enumerate(header.names):
        # A whole number in brackets is more often a sensor's serial number.
        if bracket := re.search(r" ?[(\[](\d+([.,]\d+)?) ?(hz)?[)\]]", name, re.IGNORECASE):
            rate = number_in(bracket[1])
            if bracket[3] or (bracket[2] and rate >= MIN_RATE) or 1000 <= rate in USUAL_RATES:
                header.rates[position] = rate
                header.names[position] = name.replace(bracket[0], "")


def _take_devices(header: Header, row: Row) -> None:
    """Each heading stands above the first of its columns."""
    device = ""
    for position in range(len(header.names)):
        device = (row[position] if position < len(row) else "") or device
        header.devices[position] = device


def _take_record(header: Header, record: dict[str, str]) -> None:
    """A row of keys above a row of values, which is how Noraxon describes a file."""
    rates = [number_in(value) for key, value in record.items() if re.match(_RATE_WORD, key)]
    if len(record) < 2 or not any(rates):
        return
    header.common_rates = rates[:1]
    unit, last = record.get("units") or record.get("unit", ""), len(header.names) - 1
    header.common_unit = signal_unit(unit)
    if header.names[-1:] == ["value"]:
        header.units[last], header.devices[last] = unit, record.get("name", "")
