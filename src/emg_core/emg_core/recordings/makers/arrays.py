"""NumPy files, and the named arrays of .npz, .mat and HDF5 files."""

import dataclasses
import shutil
import tempfile
import tokenize
import weakref
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.moved import names_that_left
from emg_core.recording import Recording
from emg_core.recordings.makers.variables import Contents, Stored, find_contents
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.side_by_side import read_by_rate
from emg_core.recordings.tables.column_names import TIME
from emg_core.recordings.tables.row_scan import Chunk, scan_rows
from emg_core.recordings.tables.table_columns import Columns, assign_columns, narrowed, paces
from emg_core.recordings.tables.table_format import HEAD_LINES, TableFormat

LARGEST_IN_MEMORY = 1 << 26
"""Bytes. A larger array of an .npz is unpacked to a temporary file."""
CHUNK_VALUES = 1 << 20
# NumPy parses its header as Python, and zipfile reports an unknown method as a RuntimeError.
_UNREADABLE = (
    *(ValueError, EOFError, SyntaxError, tokenize.TokenError),
    *(zipfile.BadZipFile, zlib.error, RuntimeError),
)

Array = NDArray[Any]
__getattr__ = names_that_left(__name__)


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
    contents = find_contents(path, variables, options)
    names = contents.names
    if options.columns:
        width = len(names) - (0 if contents.matrix is None else len(contents.vectors))
        if len(options.columns) != width:
            raise UserError(
                f"{path}: it has {width} columns; --columns names {len(options.columns)}."
            )
        names = [*options.columns, *names[width:]]
    if contents.matrix is not None and contents.name == options.signal:
        options = dataclasses.replace(options, signal="")
    cells = map(_as_text, _slab(contents, 0, HEAD_LINES)[1])
    head = [list(row) for row in zip(*cells, strict=True)]
    table = TableFormat(names, head, header=names, stated=contents.stated)
    columns = assign_columns(path, table, options)

    def read(channels: list[int]) -> Recording:
        own = narrowed(table, columns, channels)
        return scan_rows(path, names, own, lambda: _chunks(path, contents, own), options, "row")

    return read_by_rate(path, paces(table, columns), read)


def rows_of(stored: Stored, start: int, stop: int) -> Array:
    """As rows by columns. Time runs along the longest axis."""
    # Mapping the file afresh lets go of the pages that have been read.
    if isinstance(stored, np.memmap) and stored.filename:
        stored = np.lib.format.open_memmap(stored.filename, "r")
    axis = stored.shape.index(max(stored.shape))
    index = tuple(
        slice(start, stop) if n == axis else slice(None) for n in range(len(stored.shape))
    )
    part = np.moveaxis(np.asarray(stored[index]), axis, 0)
    return part.reshape(len(part), -1)


def _slab(contents: Contents, start: int, rows: int) -> tuple[Array, list[Array]]:
    """Some rows of the matrix, and of every column."""
    stop = min(start + rows, contents.length)
    matrix = contents.matrix
    part = np.empty((stop - start, 0)) if matrix is None else rows_of(matrix, start, stop)
    return part, [*part.T, *(rows_of(vector, start, stop)[:, 0] for vector in contents.vectors)]


def _chunks(path: Path, contents: Contents, columns: Columns) -> Iterator[Chunk]:
    step, time = CHUNK_VALUES // len(contents.names), columns.special.get(TIME)
    for start in range(0, contents.length, step):
        part, each = _slab(contents, start, step)
        text = {role: _as_text(each[n]) for role, n in columns.special.items() if role != TIME}
        try:
            samples = columns.scaled(
                part.take(columns.channels, axis=1)
                if max(columns.channels) < part.shape[1]
                else np.column_stack([each[n] for n in columns.channels])
            )
            times = None if time is None else each[time].astype(np.float64)
        except (ValueError, TypeError) as error:
            raise UserError(f"{path}: its EMG and times must be real numbers.") from error
        rows = range(start + 1, start + 1 + len(part))
        yield Chunk(rows, samples, times, text, start / contents.length)


def _as_text(vector: Array) -> NDArray[np.object_]:
    if vector.dtype.kind == "S":
        vector = np.char.decode(vector, errors="replace")
    if vector.dtype.kind == "O":  # MATLAB's empty cell is an empty array
        cells = (c.decode(errors="replace") if isinstance(c, bytes) else c for c in vector)
        return np.array([str(cell) if np.size(cell) else "" for cell in cells], dtype=object)
    distinct, positions = np.unique(vector, return_inverse=True)
    return distinct.astype(str).astype(object)[positions]
