"""What the user can say about recordings that the files themselves do not."""

import codecs
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from emg_core.errors import UserError, unknown_name
from emg_core.recordings.datasets import DATASETS
from emg_core.recordings.limits import check_rate

SECONDS_PER_UNIT = {"min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
DECIMAL_MARKS = {"point": ".", "comma": ","}
UNITS = ("V", "mV", "uV", "count")
JOINS = ("time", "channels")
KINDS = ("raw", "envelope")

Progress = Callable[[float], None]
"""Takes the fraction that is done."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field but `fallback_rate` and `progress` is the command-line option of the same name."""

    rate: float | None = None
    fallback_rate: float | None = None
    """For a file that gives no rate, when `rate` does not either: the profile's."""
    unit: str = ""
    dataset: str = ""
    pattern: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    """New name for each label that is to be renamed."""
    repetitions: Sequence[int] = ()
    select: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Accepted values of fields of the pattern."""
    channels: Sequence[int] = ()
    """Counted from 1."""
    signal: str = ""
    columns: Sequence[str] = ()
    time_unit: str = ""
    decimal: str = ""
    encoding: str = ""
    salvage: bool = False
    progress: Progress = field(default=lambda _: None, compare=False, repr=False)
    """Told how far opening has come, which checks a file from end to end. Its last call has 1."""
    kind: str = ""
    join: str = ""

    def __post_init__(self) -> None:
        if self.rate is not None:
            check_rate(self.rate, "--rate")
        for kind, name, known in (
            ("data set", self.dataset, DATASETS),
            ("unit", self.unit, UNITS),
            ("kind of signal", self.kind, KINDS),
            ("way to join", self.join, JOINS),
            ("time unit", self.time_unit, SECONDS_PER_UNIT),
            ("decimal mark", self.decimal, DECIMAL_MARKS),
        ):
            if name and name not in known:
                raise UserError(unknown_name(kind, name, known))
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise UserError(
                f"unknown encoding '{self.encoding}'. Examples: utf-8, utf-16, cp1252, cp1251, gbk."
            ) from None

    def to_json(self) -> str:
        given = {name: value for name, value in vars(self).items() if value and name != "progress"}
        return json.dumps(given)

    @classmethod
    def from_json(cls, text: str) -> "ReadOptions":
        """The inverse of `to_json`. Empty text gives the defaults."""
        try:
            values = json.loads(text or "{}")
            for name in values.keys() & {"repetitions", "channels", "columns"}:
                values[name] = tuple(values[name])
            select = {name: tuple(kept) for name, kept in values.pop("select", {}).items()}
            return cls(**values, select=select)
        except (ValueError, TypeError, AttributeError) as error:
            raise UserError(f"read options {text!r} are not valid: {error}.") from error

    def rate_for(
        self, path: Path, why_unknown: str = "it does not give its sampling rate"
    ) -> float:
        """The rate of a file that has none of its own."""
        if rate := self.rate or self.fallback_rate:
            return float(rate)
        raise UserError(f"{path}: {why_unknown}. Give --rate HZ.")

    def stated_rate(self, path: Path, rate: float) -> float:
        """The rate that a file states, which `--rate` must not contradict."""
        check_rate(rate, str(path))
        if self.rate and abs(self.rate - rate) > 1e-3 * rate:
            raise UserError(
                f"{path}: it was recorded at {rate:g} Hz, but --rate says {self.rate:g}. "
                "Recordings are not resampled; leave --rate out."
            )
        return float(rate)


def note(path: Path, text: str) -> None:
    """Tell the user of a choice that was made for them, once for each folder."""
    said = _said_in(path.parent)
    if text not in said:
        said.add(text)
        logging.getLogger(__package__).warning("note: %s: %s", path, text)


@lru_cache(maxsize=64)
def _said_in(folder: Path) -> set[str]:
    return set()
