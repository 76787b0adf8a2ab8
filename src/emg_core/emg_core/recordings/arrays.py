"""NumPy files, and the named arrays of .npz and plain .mat files."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError, unknown_name
from emg_core.recording import Block, Recording, Segment
from emg_core.recordings import labels
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.table_columns import TIME, ramp_kind
from emg_core.recordings.timing import find_timing
from emg_core.recordings.units import signal_unit
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording, as_blocks

NAMES = {
    "samples": ("emg", "samples", "data"),
    "rate": ("rate", "fs", "sfreq", "frequency", "samplingfrequency", "samplingrate"),
    "time": ("time", "t", "timestamps"),
    "label": ("label", "labels", "restimulus", "stimulus"),
    "repetition": ("repetition", "repetitions", "rerepetition"),
    "level": ("level", "levels"),
    "unit": ("unit",),
}
_HEAD_ROWS = 20_000
_UNREADABLE = (ValueError, EOFError, zipfile.BadZipFile, zlib.error)


def read_npy(path: Path, options: ReadOptions) -> Recording:
    try:
        return _recording(path, lambda: np.load(path, mmap_mode="r"), {}, options)
    except _UNREADABLE as error:
        raise _not_numpy(path) from error


def read_npz(path: Path, options: ReadOptions) -> Recording:
    try:
        with path.open("rb") as file:
            variables = dict(np.lib.npyio.NpzFile(file))
    except _UNREADABLE as error:
        raise _not_numpy(path) from error
    return from_variables(path, variables, options)


def from_variables(path: Path, variables: Mapping[str, Any], options: ReadOptions) -> Recording:
    by_name = {name.lower().replace("_", ""): value for name, value in variables.items()}
    known = {
        role: np.squeeze(by_name[present[0]])
        for role, names in NAMES.items()
        if (present := [name for name in names if name in by_name])
    }
    matrices = [
        name
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim == 2
    ]
    if options.signal:
        if options.signal not in variables:
            raise UserError(f"{path}: {unknown_name('array', options.signal, variables)}")
        samples = np.asarray(variables[options.signal])
    elif "samples" in known:
        samples = known["samples"]
    elif len(matrices) == 1:
        samples = variables[matrices[0]]
    else:
        raise UserError(
            f"{path}: which of its arrays ({', '.join(variables)}) is the EMG? Give --signal NAME."
        )
    return _recording(path, lambda: samples, known, options)


def _not_numpy(path: Path) -> UserError:
    return UserError(
        f"{path}: not a whole NumPy file of plain arrays. Pickled objects are never loaded; "
        "save an array of numbers with numpy.save."
    )


def _recording(
    path: Path, load: Callable[[], Any], known: Mapping[str, NDArray[Any]], options: ReadOptions
) -> Recording:
    stored = load()
    if not isinstance(stored, np.ndarray) or stored.dtype.kind not in "iuf":
        raise UserError(f"{path}: the EMG must be an array of real numbers.")
    if stored.ndim not in (1, 2) or not stored.size:
        raise UserError(f"{path}: expected samples by channels, found the shape {stored.shape}.")
    turned = stored.ndim == 2 and stored.shape[0] < stored.shape[1]
    if turned:
        note(
            path, f"its {len(stored)} rows are read as channels, as it has more columns than rows."
        )

    def matrix() -> NDArray[Any]:
        return load().T if turned else load().reshape(len(stored), -1)

    length, width = matrix().shape
    check_channels(width, str(path))
    head = np.array(matrix()[:_HEAD_ROWS])
    kinds = [ramp_kind(column) for column in head.T]
    channels = [position for position, kind in enumerate(kinds) if not kind]
    for position in sorted(set(range(width)) - set(channels)):
        note(path, f"column {position + 1} is a {kinds[position]} column, and not taken for EMG.")
    times = head[:, kinds.index(TIME)] if TIME in kinds else known.get("time")

    def blocks() -> Iterator[Block]:
        # Mapping the file afresh lets go of the pages that have been read.
        for start in range(0, length, 8 * BLOCK_ROWS):
            yield from as_blocks(matrix()[start : start + 8 * BLOCK_ROWS, channels], start)

    return LazyRecording(
        name=str(path),
        rate=_rate(path, known.get("rate"), times, options),
        channels=len(channels),
        length=length,
        unit=signal_unit(str(known.get("unit", ""))),
        segments=_segments(path, known, length),
        read_blocks=blocks,
    )


def _rate(
    path: Path, rate: NDArray[Any] | None, times: NDArray[Any] | None, options: ReadOptions
) -> float:
    if rate is not None and rate.ndim == 0 and rate.dtype.kind in "iuf":
        return options.stated_rate(path, float(rate))
    if times is not None and times.ndim == 1 and times.dtype.kind in "iuf":
        return find_timing(path, times[:_HEAD_ROWS].astype(np.float64), "", options).rate
    return options.rate_for(path)


def _segments(path: Path, known: Mapping[str, NDArray[Any]], length: int) -> list[Segment]:
    if "label" not in known:
        return []
    columns = []
    for role in ("label", "repetition", "level"):
        column = known.get(role, np.array(""))
        if column.shape not in ((), (length,)):
            raise UserError(f"{path}: it has {length} samples, but {column.size} {role}s.")
        if column.dtype.kind == "S" or (column.dtype.kind == "f" and np.isnan(column).any()):
            column = np.where(column == column, column.astype(str), "")
        columns.append(np.broadcast_to(column, length))
    changed = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    starts = []
    for row in [0, *(np.flatnonzero(changed) + 1).tolist()]:
        label, repetition, level = (str(column[row]) for column in columns)
        where = f"{path}, sample {row}"
        number, level = labels.clean_repetition(repetition, where), labels.clean_level(level, where)
        starts.append(Segment(row, 0, labels.clean_label(label), number, level))
    segments = labels.close_segments(starts, length)
    return segments if "repetition" in known else labels.count_repetitions(segments)
