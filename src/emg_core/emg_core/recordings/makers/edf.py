"""EDF and BDF files, through edfio, with their annotations as labels."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from emg_core.errors import UserError
from emg_core.recording import Block, Recording, Segment
from emg_core.recordings.labels import marked_segments
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.side_by_side import read_by_rate
from emg_core.recordings.signals import Signal, pick_emg
from emg_core.recordings.views import LazyRecording, as_blocks

SLAB_BYTES = 1 << 22
_FIXED_HEADER = 256
_RECORD_COUNT = slice(236, 244)


class _Slabs:
    """Hands edfio a few data records at a time, as it would load a whole BDF file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            fixed = file.read(_FIXED_HEADER)
            signals = int(fixed[252:256])
            self._header = fixed + file.read(_FIXED_HEADER * signals)
        self._is_bdf = fixed.startswith(b"\xffBIOSEMI")
        if not (self._is_bdf or fixed.startswith(b"0 ")) or signals < 1:
            raise ValueError("unknown version")
        sizes = self._header[_FIXED_HEADER + 216 * signals :]
        samples = sum(int(sizes[8 * signal : 8 * signal + 8]) for signal in range(signals))
        self._record_bytes = samples * (3 if self._is_bdf else 2)
        self.records = (path.stat().st_size - len(self._header)) // self._record_bytes
        self.declared_records = int(fixed[_RECORD_COUNT])

    def read(self, first: int, count: int) -> Any:
        count = min(count, self.records - first)
        with self._path.open("rb") as file:
            file.seek(len(self._header) + first * self._record_bytes)
            content = bytearray(self._header + file.read(count * self._record_bytes))
        content[_RECORD_COUNT] = b"%-8d" % count
        read = edfio.read_bdf if self._is_bdf else edfio.read_edf
        return read(bytes(content), header_encoding="latin-1")

    def each(self, overlap: int = 0) -> Iterator[tuple[int, Any]]:
        count = max(1, SLAB_BYTES // self._record_bytes)
        for first in range(0, self.records, count):
            yield first, self.read(first, count + overlap)


def read_edf(path: Path, options: ReadOptions) -> Recording:
    try:
        return _recording(path, _Slabs(path), options)
    except (ValueError, IndexError, ZeroDivisionError) as error:
        raise UserError(f"{path}: not an EDF or BDF file, or its header is damaged.") from error


def _recording(path: Path, slabs: _Slabs, options: ReadOptions) -> Recording:
    if slabs.records < max(slabs.declared_records, 1):
        if not options.salvage or slabs.records < 1:
            raise UserError(f"{path}: it is cut short. Copy it again, or give --salvage.")
        note(path, f"{path.name} is cut short, and is read as far as it is sound.")
    signals = slabs.read(0, 1).signals
    described = [Signal(signal.label, signal.physical_dimension) for signal in signals]
    picked = pick_emg(path, described, options.signal)
    scales = dict(zip(picked.positions, picked.scales, strict=True))
    rates = {n: round(signals[n].sampling_frequency, 6) for n in picked.positions}
    options.stated_rate(path, max(rates.values()))

    def read(channels: list[int]) -> Recording:
        rate, rows = float(rates[channels[0]]), signals[channels[0]].samples_per_data_record

        def blocks() -> Iterator[Block]:
            for first, slab in slabs.each():
                present = slab.signals
                samples = np.column_stack([present[n].data * scales[n] for n in channels])
                yield from as_blocks(samples, first * rows)

        return LazyRecording(
            name=str(path),
            rate=rate,
            channels=len(channels),
            length=slabs.records * rows,
            unit=picked.unit,
            segments=_segments(path, slabs, rate, rows),
            read_blocks=blocks,
        )

    return read_by_rate(path, rates, read)


def _segments(path: Path, slabs: _Slabs, rate: float, rows: int) -> list[Segment]:
    """An annotation labels its duration, or else all up to the next one."""
    found = set()
    for first, slab in slabs.each(overlap=1):
        if not slab.is_continuous:
            raise UserError(f"{path}: it has pauses (EDF+D). Export each part as its own file.")
        for onset, duration, text in slab.annotations:
            start = first * rows + round(onset * rate)
            found.add((start, start + round(duration * rate) if duration else math.inf, text))
    return marked_segments(sorted(found), slabs.records * rows)
