"""Makes a recording of the rows of a table or array, which it checks from end to end."""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.files.text_file import as_western, has_undecoded_bytes, looks_western
from emg_core.recording import ImuSample, Recording, Samples, Segment
from emg_core.recordings import labels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.tables.cells import is_missing, parse_number
from emg_core.recordings.tables.column_names import LABEL, LEVEL, QUATERNION, REPETITION
from emg_core.recordings.tables.table_columns import NAME_THE_COLUMNS, Columns, column_titles
from emg_core.recordings.timing import Timing, settle_timing
from emg_core.recordings.views import LazyRecording, with_gaps

KEPT_BYTES = 1 << 26
"""The samples of tables are kept up to this size in all. Others are parsed again for each use."""
TIMING_ROWS = 50_000
IMU_PERIOD = 0.02
_USUAL_CHANNELS = 64

_kept_sizes: "WeakKeyDictionary[Recording, int]" = WeakKeyDictionary()


@dataclass
class Chunk:
    lines: Sequence[int]
    """Of each row, counted from 1."""
    samples: Samples
    times: NDArray[np.float64] | None
    text: dict[str, NDArray[np.object_]]
    """The cells of each special column but the time."""
    done: float = 0.0
    """The fraction of the file that has been read."""


def scan_rows(
    path: Path,
    names: Sequence[str],
    columns: Columns,
    read_chunks: Callable[[], Iterator[Chunk]],
    options: ReadOptions,
    row_word: str = "line",
) -> LazyRecording:
    chunks = read_chunks()
    head = _take_rows(chunks, TIMING_ROWS)
    if not head:
        raise UserError(f"{path}: it holds no samples.")
    timed = [chunk.times for chunk in head if chunk.times is not None]
    times = np.concatenate(timed) if timed else None
    timing = settle_timing(path, times, columns.time_unit, columns.stated_rates, options)

    scan = _Scan(path, timing, len(columns.channels), row_word)
    for chunk in chain(head, chunks):
        scan.add(chunk)
        options.progress(chunk.done)
    scan.check_channels_are_signals(names, columns)
    if scan.gaps:
        seconds = sum(lost for _, lost in scan.gaps) / timing.rate
        note(path, f"its times leave gaps of {seconds:.4g} s in all, first at {scan.first_gap}.")
    segments = labels.close_segments(scan.starts, scan.length)
    if (
        segments
        and scan.length > 2 * len(segments)
        and all(s.stop == s.start + 1 for s in segments)
    ):
        note(path, "each label stands in one row, and holds for that row alone. Fill them down.")
    kept, gaps, orientations = scan.kept, scan.gaps, scan.orientations
    recording = LazyRecording(
        name=str(path),
        rate=timing.rate,
        channels=len(columns.channels),
        length=scan.length,
        unit=columns.unit,
        segments=segments if REPETITION in columns.special else labels.count_repetitions(segments),
        has_imu=bool(orientations),
        read_blocks=lambda: with_gaps(kept or (chunk.samples for chunk in read_chunks()), gaps),
        read_imu=lambda: (
            ImuSample(float(time), (float(x), float(y), float(z), float(w)))
            for time, x, y, z, w in np.reshape(orientations, (-1, 5))
        ),
    )
    _kept_sizes[recording] = sum(samples.nbytes for samples in kept)
    return recording


def _take_rows(chunks: Iterator[Chunk], rows: int) -> list[Chunk]:
    taken = []
    while rows > 0 and (chunk := next(chunks, None)):
        taken.append(chunk)
        rows -= len(chunk.samples)
    return taken


class _Scan:
    """Gathers all but the samples of a long table, chunk by chunk."""

    def __init__(self, path: Path, timing: Timing, channels: int, row_word: str) -> None:
        self._path, self._timing, self._row_word = path, timing, row_word
        self.length = 0
        self.gaps: list[tuple[int, int]] = []
        self.first_gap = ""
        self.starts: list[Segment] = []
        self.orientations = array("d")
        self.kept: list[Samples] = []
        self._room = KEPT_BYTES - sum(_kept_sizes.values())
        self._rows = 0
        self._last_time = math.nan
        self._next_orientation = 0.0
        self._changes = np.zeros(channels, dtype=np.int64)
        self._whole = np.ones(channels, dtype=bool)
        self._all_finite = True

    def add(self, chunk: Chunk) -> None:
        samples = chunk.samples
        indexes = self.length + np.arange(len(samples))
        if chunk.times is not None:
            lost = self._timing.missing_samples(chunk.times, self._last_time)
            if not self.gaps and lost.any():
                self.first_gap = f"{self._row_word} {chunk.lines[int(np.flatnonzero(lost)[0])]}"
            self.gaps += [(self._rows + int(row), int(lost[row])) for row in np.flatnonzero(lost)]
            indexes += np.cumsum(lost)
            self._last_time = chunk.times[-1]
        self._rows += len(samples)
        self.length = int(indexes[-1]) + 1
        self.kept.append(samples)
        self._room -= samples.nbytes
        if self._room < 0:
            self.kept.clear()
        self._changes += np.count_nonzero(samples[1:] != samples[:-1], axis=0)
        self._whole &= (samples == np.rint(samples)).all(axis=0)
        if self._all_finite and not (finite := np.isfinite(samples).all(axis=1)).all():
            self._all_finite = False
            row = f"{self._row_word} {chunk.lines[int(finite.argmin())]}"
            note(self._path, f"{row} is the first with a sample that is NaN or infinite.")
        if LABEL in chunk.text:
            self._add_labels(chunk, indexes)
        if "qw" in chunk.text:
            self._add_orientations(chunk, indexes)

    def check_channels_are_signals(self, names: Sequence[str], columns: Columns) -> None:
        """Doubts a column that stays at whole numbers while other channels keep moving."""
        if len(columns.unnamed_channels) > max(_USUAL_CHANNELS, 2 * self._rows):
            raise UserError(
                f"{self._path}: it has {len(columns.channels)} columns and only {self._rows} rows. "
                "Save it with a row for each sample and a column for each channel."
            )
        still = self._whole & (self._changes < self._changes.max() / 40)
        dead = []
        for channel, position in enumerate(columns.channels):
            if still[channel] and position in columns.unnamed_channels:
                if self._changes[channel]:
                    raise UserError(
                        f"{self._path}: {column_titles(names, position)} looks like labels or "
                        f"markers. {NAME_THE_COLUMNS}"
                    )
                dead.append(position)
        if dead:
            titles = column_titles(names, *dead)
            note(self._path, f"never changing, but taken for EMG: {titles}. {NAME_THE_COLUMNS}")

    def _place(self, chunk: Chunk, row: int) -> str:
        return f"{self._path}, {self._row_word} {chunk.lines[row]}"

    def _add_labels(self, chunk: Chunk, indexes: NDArray[np.int64]) -> None:
        blank = np.full(len(indexes), "", dtype=object)
        cells = [chunk.text.get(role, blank) for role in (LABEL, REPETITION, LEVEL)]
        changed = np.logical_or.reduce([column[1:] != column[:-1] for column in cells])
        for row in [0, *(np.flatnonzero(changed) + 1)]:
            label, repetition, level = ("" if is_missing(c[row]) else c[row] for c in cells)
            if cells[0][row].strip().lower() == "null":  # a usual name for the neutral class
                label = "null"
            where = self._place(chunk, row)
            if has_undecoded_bytes(label):
                label = self._western_label(label, where)
            start = Segment(int(indexes[row]), 0, labels.written_label(label))
            if start.label:
                start = start._replace(
                    repetition=labels.clean_repetition(as_western(repetition), where),
                    level=labels.clean_level(as_western(level), where, start.label),
                )
            if not self.starts or start[2:] != self.starts[-1][2:]:
                self.starts.append(start)

    def _western_label(self, cell: str, where: str) -> str:
        label = as_western(cell)
        if not looks_western(label):
            raise UserError(
                f"{where}: the label is in a Windows code page that the file does not name. "
                "Save it as UTF-8, or give --encoding, such as cp1251, gbk, cp932 or cp949."
            )
        note(self._path, f"not UTF-8, so read as cp1252: '{label}'. If wrong, give --encoding.")
        return label

    def _add_orientations(self, chunk: Chunk, indexes: NDArray[np.int64]) -> None:
        """Rows usually repeat the last orientation, so they are thinned to an IMU's rate."""
        cells = [chunk.text[name] for name in QUATERNION]
        filled = np.flatnonzero(np.logical_or.reduce([column != "" for column in cells]))
        times = indexes[filled] / self._timing.rate
        while (position := int(np.searchsorted(times, self._next_orientation))) < len(times):
            row, time = filled[position], float(times[position])
            texts = [column[row].strip() for column in cells]
            values = [parse_number(text.replace(",", "."), ".") for text in texts]
            self._next_orientation = time + 1e-7
            if all(map(is_missing, texts)):
                continue
            if None in values:
                raise UserError(
                    f"{self._place(chunk, row)}: qw, qx, qy and qz must be four "
                    "numbers, or all empty. Correct or delete it."
                )
            self.orientations.extend([time, *(value or 0.0 for value in values)])
            sparse = row + 1 < len(indexes) and not cells[0][row + 1].strip()
            self._next_orientation += 0 if sparse else IMU_PERIOD - 1e-6
