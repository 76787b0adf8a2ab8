"""Works out how a table was saved: separator, decimal mark, header, and where the data starts."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from emg_core.errors import UserError
from emg_core.files.text_file import as_western, open_text
from emg_core.recordings.limits import MAX_CHANNELS, check_channels
from emg_core.recordings.options import DECIMAL_MARKS, ReadOptions, note
from emg_core.recordings.tables import programs
from emg_core.recordings.tables.cells import decimal_mark, is_missing, is_number, parse_clock
from emg_core.recordings.tables.header import Header, Row, read_header, take_rate_column

# A comma may also be a decimal mark, and a space mere padding, so they come last.
SEPARATORS = ("\t", ";", "|", ",", " ")
HEAD_LINES = 400
LONGEST_LINE = 1 << 16
_PROBED_LINES = 12
_SPARE_COLUMNS = 64
_REMARK = re.compile(r"#(\*|\d+) ")
_KEY = re.compile(r"[^\W\d][\w ()]{2,}[^\d\s]|Fs")
"""Starts a row such as "CHANNEL_GAIN, 1, 1, 1"."""


@dataclass(frozen=True)
class TableFormat:
    names: Sequence[str]
    """One for each column; empty if unnamed."""
    head: Sequence[Row]
    """The first rows of data, each as long as `names`."""
    header: Row
    """As it stands in the file; empty if there is none."""
    separator: str = ","
    decimal: str = "."
    skipped_lines: int = 0
    last_line: int | None = None
    """Of the samples, counted from 1, where another table follows them."""
    stated: Header = field(default_factory=Header)
    preamble: Sequence[Row] = ()
    """The rows above the samples."""
    text: Path | None = None
    """Where the text is, if not in the file itself."""

    @cached_property
    def filled(self) -> list[list[str]]:
        """The cells of `head` that are not empty, by column."""
        return [list(filter(str.strip, column)) for column in zip(*self.head, strict=True)]


def split_rows(lines: Iterable[str], separator: str) -> Iterator[tuple[int, Row]]:
    """Each row that is not empty, without its empty last cells, and its line counted from 0."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    for row in reader:
        while row and not row[-1].strip():
            row.pop()
        if row and not row[0].startswith("```"):
            yield line, row
        line = reader.line_num


def is_comment(row: Row) -> bool:
    """A spreadsheet's error, such as #DIV/0! or #N/A, is not."""
    return row[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/?[AVD]|#{3,}", row[0])


def detect_format(path: Path, options: ReadOptions, text: Path | None = None) -> TableFormat:
    start, stop = programs.section_of_samples(_lines(text or path, options))
    lines = list(islice(islice(_lines(text or path, options), start, stop), HEAD_LINES))
    _check_is_table(path, lines)
    try:
        separator = _separator(lines, options)
        rows = list(split_rows(lines, separator))
    except csv.Error as error:
        raise UserError(f"{path}: a quotation mark is never closed ({error}).") from error
    first = _first_data_row(path, rows)
    above = [as_western(line).replace("\xa0", " ") for line in lines[: rows[first][0]]]
    first += programs.rows_before_samples(above, [row for _, row in rows[first : first + 2]])
    head, line = [without_remarks(row) for _, row in rows[first:]], rows[first][0]
    if (width := max(map(len, head))) > MAX_CHANNELS + _SPARE_COLUMNS:
        check_channels(width, str(path))
    preamble = [row for _, row in rows[:first]]
    cells = [[as_western(cell).strip() for cell in row] for row in preamble]
    stated = read_header(above, cells, max(_usual_width(head), len(head[0])))
    take_rate_column(stated, head)
    programs.complete_header(stated, above, head)
    header = preamble[cells.index(stated.row)] if stated.row else []
    names = list(stated.names)
    if header and separator == "," and _usual_width(head) > len(names) + 1:
        _check_commas(f"{path}, line {start + line + 1}", head, names)
    if header and width == len(names) + 1 and lines[line].startswith('"1"'):
        names.insert(0, "")  # R's write.table gives its row numbers no name
    names = _all_names(path, names, head, options)
    head = [(row + [""] * len(names))[: len(names)] for row in head]
    decimal = _decimal(path, head, separator, options, is_named=len(header) == width)
    return TableFormat(
        names, head, header, separator, decimal, start + line, stop, stated, preamble, text
    )


def without_remarks(row: Row) -> Row:
    """LabChart puts a comment, such as "#* start" or "#2 start", after the samples of its row."""
    return row[:-1] if len(row) > 1 and _REMARK.match(row[-1]) else row


def _lines(path: Path, options: ReadOptions) -> Iterator[str]:
    with open_text(path, options.encoding) as file:
        yield from iter(lambda: file.readline(LONGEST_LINE), "")


def _check_is_table(path: Path, lines: Sequence[str]) -> None:
    text = "".join(lines[:50])
    if len(re.findall(r"[\x00-\x08\x0e-\x1a\ufffd]", text)) > 0.05 * len(text) + 2:
        raise UserError(f"{path}: not a table, nor any other kind of recording that can be read.")
    if any(len(line) == LONGEST_LINE for line in lines):
        raise UserError(
            f"{path}: its lines are too long for {MAX_CHANNELS} channels or fewer. "
            "Save it with a row for each sample and a column for each channel."
        )


def _check_commas(place: str, head: Sequence[Row], names: Sequence[str]) -> None:
    """More values than names are unnamed columns, unless decimal commas have split the numbers."""
    if not any("." in cell for cell in head[0]) and not any(
        cell.startswith("-") for row in head for cell in row[1::2]
    ):
        raise UserError(
            f"{place}: {len(head[0])} values under {len(names)} names. "
            "If commas are also its decimal marks, save it with semicolons between the columns."
        )


def _all_names(path: Path, names: Row, head: Sequence[Row], options: ReadOptions) -> Row:
    is_named, width = bool(names), max(map(len, head))
    if options.columns:
        if not _usual_width(head) <= len(options.columns) <= max(width, len(names)):
            raise UserError(
                f"{path}: it has {width} columns; --columns names {len(options.columns)}."
            )
        names = list(options.columns)
    names = names + [""] * (_usual_width(head) - len(names))
    # A headerless table may have a last column that is mostly empty, such as labels.
    while not is_named and any(len(r) == len(names) + 1 and not is_number(r[-1]) for r in head):
        names.append("")
    return names


def _is_value(cell: str) -> bool:
    return is_number(cell) or parse_clock(cell) is not None


def _usual_width(rows: Sequence[Row]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _separator(lines: Sequence[str], options: ReadOptions) -> str:
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0] if lines else ""):
        return declared[1]
    probe = [line for line in lines if re.search(r"\d", line)][-_PROBED_LINES:]
    for separator in SEPARATORS:
        if separator == "," and options.decimal == "comma" and '"' not in "".join(probe):
            continue
        # Where the other columns have ended, a row has one value and then only separators.
        rows = [
            any(map(_is_value, row)) and (len(row) > 1 or _has_empty_cells(probe[line], separator))
            for line, row in split_rows(probe, separator)
        ]
        if 2 * sum(rows) >= max(len(rows), 1):
            return separator
    return ";" if options.decimal == "comma" else ","


def _has_empty_cells(line: str, separator: str) -> bool:
    return separator != " " and line.rstrip(" \n").endswith(separator)


def _first_data_row(path: Path, rows: Sequence[tuple[int, Row]]) -> int:
    """Rows with bad cells are data too, so that they are refused by their line and not skipped."""
    cells = [row for _, row in rows]
    shapes = [found for row in cells[-_PROBED_LINES:] if (found := _value_columns(row))]
    if not shapes:
        raise UserError(f"{path}: no rows of numbers. A table needs a row for each sample.")
    usual = Counter(reversed(shapes)).most_common(1)[0][0]
    first = next(n for n, row in enumerate(cells) if usual <= _value_columns(row))
    while first and _is_flawed_data(cells[first - 1], usual):
        first -= 1
    if first + 1 < len(cells) and _counts_up(cells[first]) and not _counts_up(cells[first + 1]):
        above = cells[first - 1] if first else []
        if len(above) < len(cells[first]) - 1:
            note(path, f"line {rows[first][0] + 1} counts up, so it is read as the header.")
            return first + 1
    return first


def _value_columns(row: Row) -> frozenset[int]:
    return frozenset(position for position, cell in enumerate(row) if _is_value(cell))


def _is_flawed_data(row: Row, usual: frozenset[int]) -> bool:
    """As opposed to a header, a title, or a detail such as "Rate,200"."""
    values = _value_columns(row) & usual
    words = [n for n in usual - values if n < len(row) and row[n].strip()]
    if not values or is_comment(row) or (words and _counts_up(row)):
        return False
    if words[:1] == [0] and _KEY.fullmatch(row[0].strip()) and not is_missing(row[0]):
        return False
    return len(words) < len(_value_columns(row)) or (min(usual) in values and len(row) > max(usual))


def _counts_up(row: Row) -> bool:
    """Whether this is a header such as "time,1,2,3,4,label", or the 0,1,2,3 that pandas writes."""
    cells = [cell.strip() for cell in row if _is_value(cell)]
    enough = len(cells) >= (4 if len(cells) == len(row) else 2)
    return enough and any(
        cells == [str(number) for number in range(start, start + len(cells))] for start in (0, 1)
    )


def _decimal(
    path: Path, head: Sequence[Row], separator: str, options: ReadOptions, *, is_named: bool
) -> str:
    if options.decimal:
        return DECIMAL_MARKS[options.decimal]
    if separator == "," and not is_named and _are_split_decimals(head):
        raise UserError(
            f"{path}: its commas seem to be decimal marks. Save it with semicolons between the "
            "columns; if it has only one, give --decimal comma. Otherwise give --decimal point."
        )
    doubtful = ".," if separator == ";" else ","
    cells = [cell for row in head for cell in row]
    mark, unsettled = decimal_mark(cells[:500], doubtful)
    if unsettled or not any("." in cell or "," in cell for cell in cells[:500]):
        mark, unsettled = decimal_mark(cells, doubtful)
    if unsettled:
        raise UserError(
            f"{path}: '{unsettled}' may have a decimal mark or a thousands mark. "
            "Give --decimal point or --decimal comma."
        )
    return mark


def _are_split_decimals(head: Sequence[Row]) -> bool:
    """Whether every second cell looks like the digits after a comma, as in -0,05,12,31."""
    wholes = [cell for row in head for cell in row[0::2]]
    fractions = [cell for row in head for cell in row[1::2]]
    if len(wholes) != len(fractions) or not all(map(str.isdecimal, fractions)):
        return False
    if not all(re.fullmatch(r"-?(0|[1-9]\d*)", cell) for cell in wholes):
        return False
    return any(len(cell) > 1 and cell.startswith("0") for cell in fractions)
