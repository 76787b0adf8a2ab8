"""PhysioNet's WFDB records, through wfdb, with the notes of an .atr file as labels."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recording import Block, Recording, Segment
from emg_core.recordings.labels import marked_segments
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.side_by_side import read_by_rate
from emg_core.recordings.signals import Signal, pick_emg
from emg_core.recordings.views import LazyRecording, as_blocks

SLAB_VALUES = 1 << 20
LARGEST_WHOLE = 1 << 24
"""Bytes. Without a length in the header, wfdb reads only whole records."""


def read_wfdb(path: Path, options: ReadOptions) -> Recording:
    """`path` is the header. The samples are in the files that it names."""
    wfdb, record = require("wfdb", "wfdb"), str(path.absolute().with_suffix(""))
    with _explained(path):
        header = wfdb.rdheader(record)
        if not (stated := header.sig_len):
            _check_size(path, header.file_name)
        first = wfdb.rdrecord(record, sampto=1 if stated else None, smooth_frames=False)
        frames = stated or first.sig_len
        names, units, per_frame = first.sig_name, first.units, first.samps_per_frame
        signals = [Signal(name or "", unit or "") for name, unit in zip(names, units, strict=True)]
    picked = pick_emg(path, signals, options.signal)
    scales = dict(zip(picked.positions, picked.scales, strict=True))
    options.stated_rate(path, first.fs * max(per_frame[n] for n in scales))
    step = max(1, SLAB_VALUES // sum(per_frame)) if stated else frames

    def read(channels: list[int]) -> Recording:
        each = per_frame[channels[0]]

        def slab(start: int) -> np.ndarray:
            stop = min(start + step, frames) if stated else None
            with _explained(path):
                part = wfdb.rdrecord(record, start, stop, channels, smooth_frames=False)
                return np.column_stack(part.e_p_signal) * [scales[n] for n in channels]

        def blocks() -> Iterator[Block]:
            for start in range(0, frames, step):
                yield from as_blocks(slab(start), start * each)

        slab(frames - 1 if stated else 0)  # shows now whether it is cut short
        return LazyRecording(
            name=str(path),
            rate=float(first.fs * each),
            channels=len(channels),
            length=frames * each,
            unit=picked.unit,
            segments=_segments(path, wfdb, record, each, frames),
            read_blocks=blocks,
        )

    return read_by_rate(path, {n: float(first.fs * per_frame[n]) for n in scales}, read)


def _check_size(path: Path, names: list[str]) -> None:
    if sum(path.with_name(name).stat().st_size for name in set(names)) > LARGEST_WHOLE:
        raise UserError(
            f"{path}: a record above {LARGEST_WHOLE >> 20} MB must state its length. "
            "Add the number of samples to the first line, after the rate."
        )


def _segments(path: Path, wfdb: Any, record: str, per_frame: int, frames: int) -> list[Segment]:
    if not path.with_suffix(".atr").is_file():
        return []
    with _explained(path.with_suffix(".atr")):
        notes = wfdb.rdann(record, "atr")
    marks = [
        (int(frame) * per_frame, math.inf, text.lstrip("("))
        for frame, text in zip(notes.sample, notes.aux_note, strict=True)
        if text
    ]
    return marked_segments(marks, frames * per_frame)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except FileNotFoundError as error:
        raise UserError(f"{path}: its file {error.filename} is missing.") from error
    except Exception as error:  # wfdb raises plain Exceptions
        raise UserError(
            f"{path}: not a WFDB record, or one that is cut short ({error})."
        ) from error
