"""Reads the rows of a table in chunks: with NumPy where they are plain, else cell by cell."""

import csv
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.files.text_file import as_western, open_text
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.signals import names_a_muscle
from emg_core.recordings.tables.cells import is_number, parse_clock, parse_number
from emg_core.recordings.tables.column_names import LABEL, TIME
from emg_core.recordings.tables.header import stated_rates
from emg_core.recordings.tables.row_scan import Chunk
from emg_core.recordings.tables.table_columns import Columns, column_titles
from emg_core.recordings.tables.table_format import (
    Row,
    TableFormat,
    is_comment,
    split_rows,
    without_remarks,
)

CHUNK_CHARACTERS = 1 << 20


class _End(NamedTuple):
    """The first line on which a channel has no value."""

    line: int
    position: int
    is_early: bool
    """Other channels go on."""


class RowReader:
    def __init__(
        self, path: Path, table: TableFormat, columns: Columns, options: ReadOptions
    ) -> None:
        self._path, self._table, self._columns = path, table, columns
        self._encoding = options.encoding
        # With a rate from elsewhere, the flaws of the time column need not stop anyone.
        self._needs_time = options.rate is None and not columns.stated_rates
        self._time = columns.special.get(TIME)
        self._text = {role: n for role, n in columns.special.items() if role != TIME}
        self._numeric = columns.channels + ([] if self._time is None else [self._time])
        used = {*columns.channels, *columns.special.values()}
        self._others = [position for position in range(len(table.names)) if position not in used]
        self._repeated = {row[0] for row in table.preamble if row[0].endswith("=")}

    def chunks(self) -> Iterator[Chunk]:
        source, last = self._table.text or self._path, self._table.last_line
        ends: list[_End] = []
        with open_text(source, self._encoding) as file:
            line, size = self._table.skipped_lines + 1, source.stat().st_size
            for _ in range(self._table.skipped_lines):
                file.readline()
            while lines := file.readlines(CHUNK_CHARACTERS)[: last and max(last - line + 1, 0)]:
                text = "".join(lines)
                if text.count('"') % 2:  # a quoted cell goes on in the next line
                    lines += file.readlines(1)
                chunk = None if ends else self._plain_chunk(lines, text, line)
                chunk = chunk or self._any_chunk(lines, line, ends)
                line, chunk.done = line + len(lines), file.buffer.tell() / size
                if len(chunk.samples):
                    yield chunk
        if ends and ends[0].is_early:
            self._explain_end(ends[0], line)

    def _explain_end(self, end: _End, last_line: int) -> None:
        names = self._table.names
        said = f"{column_titles(names, end.position)} ends before line {end.line}"
        unnamed = end.position in self._columns.unnamed_channels
        if unnamed and not names_a_muscle(names[end.position]) and end.line < 0.9 * last_line:
            raise UserError(
                f"{self._path}: {said}, long before the others, so it may be a slower signal. "
                "Give --columns, with 'skip' to leave it out, or 'emg' to end with it."
            )
        note(self._path, f"{said}, and the EMG is cut there.")

    def _plain_chunk(self, lines: list[str], text: str, first_line: int) -> Chunk | None:
        separator, width = self._table.separator, len(self._table.names)
        if self._table.decimal == ",":
            if separator == "," or "." in text:
                return None
            lines = [line.replace(",", ".") for line in lines]
        if not text.strip() or not text.endswith("\n") or ' "' in text:
            return None
        found = width if '"' in lines[0] else max(width, lines[0].count(separator) + 1)
        numeric = set(self._numeric)
        kinds = np.dtype([(str(n), "f8" if n in numeric else "O") for n in range(found)])
        try:
            rows = np.loadtxt(
                lines,
                dtype=kinds,
                delimiter=None if separator == " " else separator,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        beyond = (cell.strip() for n in range(width, found) for cell in set(rows[str(n)]))
        if len(rows) != len(lines) or any(beyond):
            return None
        cells = {role: rows[str(n)] for role, n in self._text.items()}
        if self._table.decimal == "," and "." in "".join(set(cells.get(LABEL, ()))):
            return None
        values = np.stack([rows[str(n)] for n in self._numeric], axis=1)
        if self._time is not None and not np.isfinite(values[:, -1]).all():
            return None
        return self._chunk(range(first_line, first_line + len(rows)), values, cells)

    def _any_chunk(self, lines: list[str], first_line: int, ends: list[_End]) -> Chunk:
        width = len(self._table.names)
        numbers, values, rows = [], [], []
        try:
            split = list(split_rows(lines, self._table.separator))
        except csv.Error as error:
            raise UserError(
                f"{self._path}, after line {first_line}: a quotation mark is never closed."
            ) from error
        for offset, row in split:
            line, row = first_line + offset, without_remarks(row)
            if self._repeats_header(row) or (is_comment(row) and not self._is_data(row)):
                continue
            if offset == len(lines) - 1 and self._is_cut_short(row, lines[-1]):
                note(self._path, f"line {line}, the last, is cut short and is left out.")
                continue
            if len(row) > width:
                raise UserError(
                    f"{self._path}, line {line}: {len(row)} values where other lines have {width}. "
                    "Correct or delete that line."
                )
            if any("\n" in cell and self._table.separator in cell for cell in row):
                raise UserError(f"{self._path}, line {line}: a quotation mark is never closed.")
            if len(row) <= max(self._numeric) and not any(map(is_number, row)) and row[0].strip():
                raise UserError(
                    f"{self._path}, line {line}: {as_western(row[0])[:40]!r} is not a row of "
                    "samples. Delete that line, or start it with '#'."
                )
            row += [""] * (width - len(row))
            if not self._has_samples(row, line, ends):
                continue
            numbers.append(line)
            values.append([self._number(row, position, line) for position in self._numeric])
            rows.append(row)
        cells = {
            role: np.array([row[n] for row in rows], dtype=object) for role, n in self._text.items()
        }
        return self._chunk(numbers, np.array(values).reshape(-1, len(self._numeric)), cells)

    def _repeats_header(self, row: Row) -> bool:
        """LabChart starts each block with a header, which may state another rate."""
        if row[0] in self._repeated:
            return set(stated_rates(["\t".join(row)])) <= set(self._table.stated.common_rates)
        return row == self._table.header

    def _has_samples(self, row: Row, line: int, ends: list[_End]) -> bool:
        """Columns may end at different rows. A channel that goes on after its end has a hole."""
        channels = self._columns.channels
        empty = [position for position in channels if not row[position].strip()]
        if ends and ends[0].position not in empty:
            self._number([""] * len(row), ends[0].position, ends[0].line)
        if not empty:
            return True
        is_timed = self._time is not None and row[self._time].strip()
        of_others = is_timed and len(empty) == len(channels) and any(row[n] for n in self._others)
        if not ends and not of_others:
            ends.append(_End(line, empty[0], is_early=len(empty) < len(channels)))
        return False

    def _is_data(self, row: Row) -> bool:
        """A label in the first column may start with "#"."""
        return all(n < len(row) and is_number(row[n]) for n in self._columns.channels)

    def _is_cut_short(self, row: Row, line: str) -> bool:
        return not line.endswith("\n") and len(row) <= max(self._numeric)

    def _number(self, row: Row, position: int, line: int) -> float:
        cell = row[position]
        number = parse_number(cell, self._table.decimal)
        if position == self._time:
            number = parse_clock(cell) if number is None else number
            if number is None or not math.isfinite(number):
                number = None if self._needs_time else math.nan
        if number is not None:
            return number
        shown = as_western(cell.strip())[:40]
        problem = f"{shown!r} is not a number" if shown else "the value is missing"
        remedy = "Correct or delete that line"
        if position == self._time:
            remedy += ", or give --rate to do without the time"
        elif not shown:
            remedy += ", or give --columns with 'skip' for this column"
        if is_number(cell) and ("," in cell or "." in cell):
            problem = f"{shown!r} has another decimal mark than the other numbers"
            remedy = "Use one mark throughout, and give --decimal point or --decimal comma"
        title = column_titles(self._table.names, position)
        raise UserError(f"{self._path}, line {line}, {title}: {problem}. {remedy}.")

    def _chunk(self, lines: Sequence[int], values: NDArray[Any], cells: dict[str, Any]) -> Chunk:
        samples = self._columns.scaled(values[:, : len(self._columns.channels)])
        return Chunk(lines, samples, None if self._time is None else values[:, -1].copy(), cells)
