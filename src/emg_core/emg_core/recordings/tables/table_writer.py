"""Writes a recording as a table: UTF-8, commas, a header, and a row for each sample."""

import bisect
import csv
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.files.atomic_file import check_writable
from emg_core.recording import Recording, Samples
from emg_core.recordings.labels import spreadsheet_safe
from emg_core.recordings.options import Progress
from emg_core.recordings.outputs import replacing

_ORIENTATION_LASTS = 0.2
"""Seconds for which rows repeat an orientation. After that they leave it empty."""


def write_table(
    recording: Recording,
    path: str | Path,
    *,
    overwrite: bool = False,
    progress: Progress = lambda _: None,
) -> None:
    """Tabs separate the columns of a .tsv. The file appears only once it is whole."""
    target = Path(path)
    separator = "\t" if target.suffix.lower() == ".tsv" else ","
    unit = f" [{recording.unit}]" if recording.unit.isalpha() else ""
    names = ["time", *(f"emg{number + 1}{unit}" for number in range(recording.channels))]
    extras: list[_Spans] = []
    if recording.segments:
        extras.append(_label_spans(recording, separator))
    if recording.has_imu:
        extras.append(_orientation_spans(recording, separator))
    with (
        replacing(target, lambda: check_writable(target, overwrite)) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(
            separator.join(names + [name for extra in extras for name in extra.names]) + "\n"
        )
        for first_index, samples in recording.blocks():
            indexes = first_index + np.arange(len(samples))
            times = (f"{time:.9f}".rstrip("0").rstrip(".") for time in indexes / recording.rate)
            columns = [times, _rows(samples, separator), *(extra.at(indexes) for extra in extras)]
            file.writelines(separator.join(cells) + "\n" for cells in zip(*columns, strict=True))
            progress(first_index / recording.length)
        file.flush()
        os.fsync(file.fileno())


def _rows(samples: Samples, separator: str) -> Iterator[str]:
    """With the fewest digits, of those tried, that read back as the same float32."""
    values = samples.astype(np.float64)
    with np.errstate(all="ignore"):
        scale = 10.0 ** (5 - np.floor(np.log10(np.abs(values), where=values != 0, out=values * 0)))
        short = np.array_equal((np.rint(values * scale) / scale).astype(np.float32), samples)
    template = separator.join(["%.6g" if short else "%.9g"] * samples.shape[1])
    return (template % tuple(row) for row in values.tolist())


class _Spans:
    """Text for some columns, each piece of which holds for a span of samples."""

    def __init__(self, names: list[str], separator: str) -> None:
        self.names = names
        self._starts, self._stops = [-1], [-1]
        self._texts = [separator * (len(names) - 1)]
        self._separator = separator

    def add(self, start: int, stop: int, cells: list[str]) -> None:
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator).writerow(cells)
        self._starts.append(start)
        self._stops.append(stop)
        self._texts.append(text.getvalue().removesuffix("\r\n"))

    def at(self, indexes: NDArray[np.int64]) -> Iterator[str]:
        for index in indexes.tolist():
            span = bisect.bisect_right(self._starts, index) - 1
            yield self._texts[span if index < self._stops[span] else 0]


def _label_spans(recording: Recording, separator: str) -> _Spans:
    has_levels = any(segment.level for segment in recording.segments)
    spans = _Spans(["label", "repetition", "level"][: 2 + has_levels], separator)
    for start, stop, label, repetition, level in recording.segments:
        cells = [_text(label), str(repetition), _text(level)]
        spans.add(start, stop, cells[: len(spans.names)])
    return spans


def _text(text: str) -> str:
    """A spreadsheet may split at semicolons or tabs, and must not find a formula after one."""
    parts = re.split(r"(?<=[;,\t])", " ".join(text.splitlines()))
    return "".join(map(spreadsheet_safe, parts))


def _orientation_spans(recording: Recording, separator: str) -> _Spans:
    spans = _Spans(["qw", "qx", "qy", "qz"], separator)
    lasts = round(_ORIENTATION_LASTS * recording.rate)
    for sample in recording.imu():
        x, y, z, w = sample.orientation
        start = round(sample.time * recording.rate)
        spans.add(start, start + lasts, [f"{value:.7g}" for value in (w, x, y, z)])
    return spans
