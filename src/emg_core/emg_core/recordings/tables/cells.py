"""Numbers and times of day as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime

_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
# Day and month come in either order, so such a date is passed over: only the steps matter.
_CLOCK = re.compile(
    r"(?:\d{1,4}[./-]\w{1,3}[./-]\d{2,4},? +|\d+ days? )?"
    r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)(?: ?([AP])M)?",
    re.IGNORECASE,
)
_MATLAB_DURATION = re.compile(r"(\d[\d.e+-]*) sec")
_MISSING = ("", "nan", "na", "n/a", "#n/a", "<na>", "null")


def parse_number(text: str, decimal: str) -> float | None:
    """None if the text is no number with this decimal mark."""
    text = text.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    other = "," if decimal == "." else "."
    if other in text or " " in text or "'" in text:
        if not _THOUSANDS[decimal].fullmatch(text):
            return None
        text = re.sub(f"[{other} ']", "", text)
    try:
        return None if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return None


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def is_missing(text: str) -> bool:
    """As R, pandas, MATLAB and spreadsheets write a cell that has no value."""
    return text.strip().lower() in _MISSING


def parse_clock(text: str) -> float | None:
    """Seconds, from "12:03:04.005", "03:04.0", "0.005 sec" or a date and time."""
    text = text.strip()
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1] or 0)
        if clock[4]:
            hours = hours % 12 + 12 * (clock[4].upper() == "P")
        return hours * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    if duration := _MATLAB_DURATION.fullmatch(text):
        return parse_number(duration[1], ".")
    if ":" not in text:
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def decimal_mark(cells: Iterable[str], doubtful_marks: str) -> tuple[str, str]:
    """The mark that most cells need, and a cell such as "1,234" if nothing settles how to read it.

    Only marks in `doubtful_marks` are suspected of separating thousands.
    """
    votes = {".": 0, ",": 0}
    either_way = ""
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in votes if parse_number(cell, mark) is not None]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
            elif fitting:
                either_way = cell.strip()
    if any(votes.values()):
        return max(votes, key=votes.__getitem__), ""
    return ".", either_way if any(mark in either_way for mark in doubtful_marks) else ""
