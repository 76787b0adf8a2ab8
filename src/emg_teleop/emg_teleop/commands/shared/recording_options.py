"""The options of every command that reads recordings."""

import argparse
import re

from emg_core.errors import UserError
from emg_core.recordings.datasets import DATASETS
from emg_core.recordings.limits import MAX_CHANNELS
from emg_core.recordings.options import (
    DECIMAL_MARKS,
    JOINS,
    KINDS,
    SECONDS_PER_UNIT,
    UNITS,
    ReadOptions,
)
from emg_teleop.terminal.progress import ProgressLine

_LONGEST_RANGE = 100_000


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading recordings").add_argument
    add("--rate", type=float, metavar="HZ", help="sampling rate, for files that do not give it")
    add("--unit", choices=UNITS, help="unit of the samples, for files that do not give it")
    add("--kind", choices=KINDS, help="raw EMG or a rectified envelope (default: noticed)")
    add(
        "--dataset",
        metavar="NAME",
        help=f"read the files of a public data set: {', '.join(DATASETS)}",
    )
    add("--pattern", help="label files by their names, as in 'R_{repetition}_C_{label}.csv'")
    add("--labels", metavar="OLD=NEW,...", help="rename labels; an empty new name drops one")
    add("--repetitions", metavar="LIST", help="read only these repetitions, as in 0,2-3")
    add(
        "--select",
        action="append",
        metavar="FIELD=LIST",
        help="read only files with these values in a field of the pattern, as in day=2-30",
    )
    add("--channels", metavar="LIST", help="read only these channels, from 1, as in 1-8,12")
    add("--signal", metavar="NAME", help="the topic, stream, sheet, array or channels to read")
    add("--join", choices=JOINS, help="whether a folder's files are takes, or channels of one")
    add("--columns", metavar="LIST", help="name the columns, as in 'time,emg*8,skip,label'")
    add("--time-unit", choices=list(SECONDS_PER_UNIT), help="unit of the time column")
    add("--decimal", choices=list(DECIMAL_MARKS), help="decimal mark of a table")
    add("--encoding", metavar="NAME", help="code page of a table, such as cp1251")
    add(
        "--salvage",
        action="store_true",
        help="read a damaged bag or file as far as it is sound",
    )


def read_options(args: argparse.Namespace, fallback_rate: float | None = None) -> ReadOptions:
    """`fallback_rate` is the profile's, for files that give no rate."""
    select: dict[str, tuple[str, ...]] = {}
    for entry in args.select or ():
        field, values = _pair("--select", entry, "day=1,3-5")
        select[field] = (*select.get(field, ()), *_expanded(values))
    return ReadOptions(
        rate=args.rate,
        fallback_rate=fallback_rate,
        unit=args.unit or "",
        dataset=args.dataset or "",
        pattern=args.pattern or "",
        labels=dict(_pair("--labels", item, "0=rest,1=hand_close") for item in _items(args.labels)),
        repetitions=_numbers("--repetitions", args.repetitions),
        select=select,
        channels=_numbers("--channels", args.channels),
        signal=args.signal or "",
        columns=tuple(name for item in _items(args.columns) for name in _repeated(item)),
        time_unit=args.time_unit or "",
        decimal=args.decimal or "",
        encoding=args.encoding or "",
        salvage=args.salvage,
        progress=ProgressLine("opening"),
        kind=getattr(args, "kind", None) or "",
        join=getattr(args, "join", None) or "",
    )


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]


def _pair(option: str, item: str, example: str) -> tuple[str, str]:
    name, equals, value = item.partition("=")
    if not equals:
        raise UserError(f"{option}: '{item}' has no '='. Write it as in {option} {example}.")
    return name.strip(), value.strip()


def _expanded(value: str | None) -> list[str]:
    values: list[str] = []
    for item in _items(value):
        span = re.fullmatch(r"([0-9]+)\s*-\s*([0-9]+)", item)
        if span and abs(int(span[2]) - int(span[1])) < _LONGEST_RANGE:
            step = 1 if int(span[1]) <= int(span[2]) else -1
            values += map(str, range(int(span[1]), int(span[2]) + step, step))
        else:
            values.append(item)
    return values


def _numbers(option: str, value: str | None) -> tuple[int, ...]:
    items = _expanded(value)
    for item in items:
        if not re.fullmatch(r"[0-9]+", item):
            raise UserError(f"{option}: '{item}' is no whole number or range. Write it as 1,3-5.")
    return tuple(map(int, items))


def _repeated(item: str) -> list[str]:
    name, star, count = item.partition("*")
    if star and not (count.strip().isdecimal() and int(count) <= MAX_CHANNELS):
        raise UserError(f"--columns: '{item}' needs a count up to {MAX_CHANNELS}, as in emg*8.")
    return [name.strip()] * (int(count) if star else 1)
