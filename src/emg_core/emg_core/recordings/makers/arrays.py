"""NumPy files, and the named arrays of .npz and plain .mat files."""

import dataclasses
import shutil
import tempfile
import tokenize
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError, unknown_name
from emg_core.recording import Recording
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.tables.column_names import LABEL, LEVEL, REPETITION, TIME
from emg_core.recordings.tables.row_scan import Chunk, scan_rows
from emg_core.recordings.tables.table_columns import assign_columns
from emg_core.recordings.tables.table_format import HEAD_LINES, TableFormat
from emg_core.recordings.units import signal_unit

NAMES = {
    "samples": ("emg", "samples", "data"),
    "rate": ("rate", "fs", "sfreq", "srate", "frequency", "samplingfrequency", "samplingrate"),
    "unit": ("unit",),
    TIME: ("time", "t", "timestamps"),
    LABEL: ("label", "labels", "restimulus", "stimulus", "y"),
    REPETITION: ("repetition", "repetitions", "rerepetition"),
    LEVEL: ("level", "levels"),
}
LARGEST_IN_MEMORY = 1 << 26
"""Bytes. A larger array of an .npz is unpacked to a temporary file."""
CHUNK_VALUES = 1 << 20
# NumPy parses its header as Python, and zipfile reports an unknown method as a RuntimeError.
_UNREADABLE = (
    *(ValueError, EOFError, SyntaxError, tokenize.TokenError),
    *(zipfile.BadZipFile, zlib.error, RuntimeError),
)

Array = NDArray[Any]


def read_npy(path: Path, options: ReadOptions) -> Recording:
    try:
        stored = np.lib.format.open_memmap(path, "r")
    except _UNREADABLE as error:
        raise _not_numpy(path) from error
    if stored.dtype.names:
        fields = {name: np.asarray(stored[name]) for name in stored.dtype.names}
        return from_variables(path, fields, options)
    return from_variables(path, {"emg": stored}, dataclasses.replace(options, signal=""))


def read_npz(path: Path, options: ReadOptions) -> Recording:
    try:
        with zipfile.ZipFile(path) as archive:
            variables = {
                entry.filename.removesuffix(".npy"): _unpacked(archive, entry)
                for entry in archive.infolist()
            }
    except _UNREADABLE as error:
        raise _not_numpy(path) from error
    return from_variables(path, variables, options)


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Array:
    with archive.open(entry) as member:
        if entry.file_size <= LARGEST_IN_MEMORY:
            return np.lib.format.read_array(member)
        copy = tempfile.NamedTemporaryFile(suffix=".npy")  # noqa: SIM115
        shutil.copyfileobj(member, copy)
    copy.flush()
    mapped = np.lib.format.open_memmap(copy.name, "r")
    weakref.finalize(mapped, copy.close)
    return mapped


def _not_numpy(path: Path) -> UserError:
    return UserError(
        f"{path}: not a whole NumPy file of plain arrays. Pickled objects are never loaded; "
        "save an array of numbers with numpy.save."
    )


def from_variables(path: Path, variables: Mapping[str, Any], options: ReadOptions) -> Recording:
    """One matrix with vectors such as labels beside it, or else a vector for each column."""
    arrays = dict(_flattened(variables))
    by_name = {name.rpartition(".")[2].lower().replace("_", ""): name for name in arrays}
    known = {
        role: arrays[by_name[present[0]]]
        for role, names in NAMES.items()
        if (present := [name for name in names if name in by_name])
    }
    if (rate := known.get("rate")) is not None and rate.size == 1 and _is_numeric(rate):
        options = dataclasses.replace(options, rate=options.stated_rate(path, float(rate.item())))
    stored = _choose_matrix(path, arrays, known.get("samples"), options.signal)
    if stored is None:
        length = max(array.size for array in arrays.values())
        vectors = {name: array.ravel() for name, array in arrays.items() if array.size == length}
        names = [name.rpartition(".")[2] for name in vectors]
        names = list(_given_names(path, names, options))
        recording = _recording(path, lambda: np.empty((length, 0)), names, vectors, options)
    else:
        matrix = _matrix_reader(path, stored)
        length, width = matrix().shape
        names = [""] * width
        if LABEL in known and 1 < known[LABEL].size == width != length:
            names = [str(name).strip() for name in known.pop(LABEL).ravel()]
        vectors = _vectors_beside(path, known, length)
        names = [*_given_names(path, names, options), *vectors]
        recording = _recording(path, matrix, names, vectors, options)
    if (unit := known.get("unit")) is not None and unit.size == 1:
        recording.unit = signal_unit(str(unit.item())) or recording.unit
    return recording


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Array]]:
    """The fields of a MATLAB struct are named as in MATLAB: trial.emg."""
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, np.asanyarray(value, object if isinstance(value, list) else None)


def _is_numeric(array: Array) -> bool:
    return array.dtype.kind in "iuf"


def _choose_matrix(
    path: Path, arrays: Mapping[str, Array], by_name: Array | None, signal: str
) -> Array | None:
    if signal and signal not in arrays:
        raise UserError(f"{path}: {unknown_name('array', signal, arrays)}")
    if signal:
        return arrays[signal]
    signals = {name: each for name, each in arrays.items() if _is_numeric(each) and each.size > 1}
    matrices = {name: each for name, each in signals.items() if each.squeeze().ndim > 1}
    namesakes = {name.rpartition(".")[2] for name in matrices}
    if by_name is not None and len(namesakes) == len(matrices):  # not left.emg and right.emg
        return by_name
    if not signals:
        raise UserError(
            f"{path}: it has no plain array of numbers; cells and arrays of structs are not read. "
            "Save the EMG as a matrix of samples by channels."
        )
    if len(matrices) > 1:
        raise UserError(
            f"{path}: which of its arrays ({', '.join(matrices)}) is the EMG? Give --signal NAME."
        )
    return next(iter(matrices.values()), None)


def _matrix_reader(path: Path, stored: Array) -> Callable[[], Array]:
    if not _is_numeric(stored):
        raise UserError(f"{path}: the EMG must be an array of real numbers.")
    shape = stored.squeeze().shape
    if len(shape) not in (1, 2) or not stored.size:
        raise UserError(f"{path}: expected samples by channels, found the shape {stored.shape}.")
    turned = len(shape) == 2 and shape[0] < shape[1]
    if turned:
        note(path, f"its {shape[0]} rows are read as channels, as it has more columns than rows.")
    check_channels(stored.size // max(shape), str(path))

    def matrix() -> Array:
        array = stored
        # Mapping the file afresh lets go of the pages that have been read.
        if isinstance(stored, np.memmap) and stored.filename:
            array = np.lib.format.open_memmap(stored.filename, "r")
        array = np.asarray(array).squeeze()
        return array.T if turned else array.reshape(len(array), -1)

    return matrix


def _vectors_beside(path: Path, known: Mapping[str, Array], length: int) -> dict[str, Array]:
    vectors = {}
    for role in (TIME, LABEL, REPETITION, LEVEL):
        vector = known.get(role)
        if vector is None or (role == TIME and (vector.size != length or not _is_numeric(vector))):
            continue
        if vector.size not in (1, length):
            raise UserError(f"{path}: it has {length} samples, but {vector.size} {role}s.")
        vectors[role] = np.broadcast_to(vector.ravel(), length)
    return vectors


def _given_names(path: Path, names: Sequence[str], options: ReadOptions) -> Sequence[str]:
    if options.columns and len(options.columns) != len(names):
        raise UserError(
            f"{path}: it has {len(names)} columns; --columns names {len(options.columns)}."
        )
    return options.columns or names


def _recording(
    path: Path,
    matrix: Callable[[], Array],
    names: list[str],
    vectors: Mapping[str, Array],
    options: ReadOptions,
) -> Recording:
    """`names` are those of the matrix's columns, then those of the vectors."""
    length, width = matrix().shape

    def slab(start: int, rows: int) -> tuple[Array, list[Array]]:
        part = matrix()[start : start + rows]
        return part, [*part.T, *(vector[start : start + rows] for vector in vectors.values())]

    head = [list(row) for row in zip(*map(_as_text, slab(0, HEAD_LINES)[1]), strict=True)]
    columns = assign_columns(path, TableFormat(names, head, header=names), options)
    in_matrix = max(columns.channels) < width
    step = CHUNK_VALUES // len(names)

    def chunks() -> Iterator[Chunk]:
        for start in range(0, length, step):
            part, each = slab(start, step)
            text = {role: _as_text(each[n]) for role, n in columns.special.items() if role != TIME}
            try:
                with np.errstate(over="ignore"):
                    samples = (
                        part.take(columns.channels, axis=1)
                        if in_matrix
                        else np.column_stack([each[n] for n in columns.channels])
                    ).astype(np.float32, copy=False)
                time = columns.special.get(TIME)
                times = None if time is None else each[time].astype(np.float64)
            except (ValueError, TypeError) as error:
                raise UserError(f"{path}: its EMG and times must be real numbers.") from error
            yield Chunk(
                range(start + 1, start + 1 + len(part)), samples, times, text, start / length
            )

    return scan_rows(path, names, columns, chunks, options, row_word="row")


def _as_text(vector: Array) -> NDArray[np.object_]:
    if vector.dtype.kind == "S":
        vector = np.char.decode(vector, errors="replace")
    if vector.dtype.kind == "O":  # MATLAB's empty cell is an empty array
        return np.array([str(cell) if np.size(cell) else "" for cell in vector], dtype=object)
    distinct, positions = np.unique(vector, return_inverse=True)
    return distinct.astype(str).astype(object)[positions]
