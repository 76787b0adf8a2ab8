"""A sheet of an .xlsx workbook, through openpyxl. It is read as the table that it shows."""

import csv
import re
import tempfile
import warnings
import weakref
import zipfile
import zlib
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recording import Recording
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.tables.table import read_table

LARGEST_TEXT = 1 << 25
"""Bytes of a workbook's table of texts, which openpyxl holds in memory."""
MOST_FORMATTED_ROWS = 300_000
"""openpyxl also holds each row's height and style, where a row states them."""
_FORMATTED_ROW = re.compile(rb"<row [^>]*\b(ht|s|hidden)=")
_COUNTED_ROWS = 1000
# A broken XML file raises a kind of SyntaxError.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, LookupError, ValueError)


def read_xlsx(path: Path, options: ReadOptions) -> Recording:
    """Parsing a sheet is slow, so it is done once, into a text file with a line for each row."""
    openpyxl = require("openpyxl", "xlsx")
    text = tempfile.NamedTemporaryFile("w", encoding="utf-8", newline="")  # noqa: SIM115
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            archive = zipfile.ZipFile(file)
            _check_text_size(path, archive)
            is_formatted = _has_formatted_rows(archive)
            warnings.simplefilter("ignore")  # of styles and extensions
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                sheet = _sheet(path, book.worksheets, options.signal)
                rows = sheet.max_row or 1
                sheet.reset_dimensions()  # some programs state too few
                writer = csv.writer(text, delimiter="\t", lineterminator="\n")
                for number, row in enumerate(sheet.values):
                    writer.writerow(map(_as_text, row))
                    if is_formatted and number >= MOST_FORMATTED_ROWS:
                        raise UserError(
                            f"{path}: a sheet whose rows are formatted may have "
                            f"{MOST_FORMATTED_ROWS:,} of them. Save it as CSV."
                        )
                    if not number % 1000:
                        options.progress(min(number / rows, 1.0))
    except _UNREADABLE as error:
        text.close()
        raise UserError(f"{path}: not an .xlsx workbook, or a damaged one ({error}).") from error
    text.flush()
    signal = "" if options.signal.lower() == sheet.title.lower() else options.signal
    as_text = replace(options, signal=signal, encoding="utf-8", progress=lambda _: None)
    recording = read_table(path, as_text, Path(text.name))
    weakref.finalize(recording, text.close)
    return recording


def _check_text_size(path: Path, archive: zipfile.ZipFile) -> None:
    texts = [entry for entry in archive.infolist() if "sharedstrings" in entry.filename.lower()]
    if sum(entry.file_size for entry in texts) > LARGEST_TEXT:
        raise UserError(
            f"{path}: it holds over {LARGEST_TEXT >> 20} MB of text, perhaps numbers that are "
            "stored as text. Save the sheet as CSV."
        )


def _has_formatted_rows(archive: zipfile.ZipFile) -> bool:
    """LibreOffice formats every row, and others often just the header."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as sheet:
                start = sheet.read(1 << 18)
            if 2 * len(_FORMATTED_ROW.findall(start)) > max(start.count(b"<row "), 20):
                return True
    return False


def _sheet(path: Path, sheets: list[Any], signal: str) -> Any:
    """The one that `--signal` names, or else the longest, of those with EMG in their name."""
    if named := [sheet for sheet in sheets if sheet.title.lower() == signal.lower()]:
        return named[0]
    marked = [sheet for sheet in sheets if "emg" in sheet.title.lower()]
    # A sheet need not state its size.
    rows = {s: s.max_row or len(list(islice(s.values, _COUNTED_ROWS))) for s in sheets}
    sheet = max(marked or sheets, key=rows.__getitem__)
    if others := [f"'{each.title}'" for each in sheets if each is not sheet and rows[each] > 1]:
        note(path, f"its sheet '{sheet.title}' is read, not {', '.join(others)}. See --signal.")
    return sheet


def _as_text(value: object) -> str:
    """On one line, so that messages name the row."""
    return "" if value is None else " ".join(str(value).splitlines())
