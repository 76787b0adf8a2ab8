"""A wearer's practice scores: one line of JSON for each test, in the wearer's folder."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from emg_core.errors import UserError

FILE_NAME = "practice.jsonl"
VERSION = 1
KEPT = {
    "holding": ("passed", "accuracy"),
    "reaching": ("reached", "seconds", "efficiency", "throughput"),
}
"""The scores of each kind of test."""
YEAR_10000 = 253402300800


def keep_score(folder: Path, test: Mapping[str, Any], when: float) -> None:
    """`test` is the view of a test that is over, and `when` a Unix time."""
    entry = {
        "version": VERSION,
        "time": round(when),
        "kind": test["kind"],
        "trials": len(test["trials"]),
        "total": test["total"],
        **{name: test[name] for name in KEPT[test["kind"]]},
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / FILE_NAME).open("a+b") as file:
            file.seek(max(0, file.tell() - 1))
            # A line that a power cut left unfinished must not swallow this one.
            start = b"" if file.read() in (b"", b"\n") else b"\n"
            file.write(start + json.dumps(entry).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise UserError(f"{FILE_NAME} could not be written: {error.strerror}.") from error


def read_scores(folder: Path) -> tuple[list[dict[str, Any]], list[int]]:
    """The scores, oldest first, and the numbers of the lines that could not be read."""
    try:
        content = (folder / FILE_NAME).read_bytes()
    except FileNotFoundError:
        return [], []
    except OSError as error:
        raise UserError(f"{FILE_NAME} could not be read: {error.strerror}.") from error
    lines = enumerate(content.decode("utf-8-sig", errors="replace").splitlines(), 1)
    entries = {number: _entry(line) for number, line in lines if line.strip()}
    scores = sorted(filter(None, entries.values()), key=lambda entry: entry["time"])
    return scores, [number for number, entry in entries.items() if entry is None]


def _entry(line: str) -> dict[str, Any] | None:
    try:
        entry = json.loads(line)
        counts = {name: entry[name] for name in ("time", "trials", "total")}
        scores = {name: entry[name] for name in KEPT[entry["kind"]]}
        is_whole = (
            entry["version"] == VERSION
            and all(map(_is_number, counts.values()))
            and all(score is None or _is_number(score) for score in scores.values())
            and entry["time"] < YEAR_10000
            and entry["trials"] > 0
        )
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        return None
    return {"kind": entry["kind"], **counts, **scores} if is_whole else None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value) and value >= 0
