"""The analog channels of C3D files, through c3d, with their events as labels."""

import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recording import Block, Recording
from emg_core.recordings.labels import marked_segments
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.signals import NoEmgError, Signal, pick_emg
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording, as_blocks

_BLOCK_BYTES = 512
# c3d checks a file with assertions, and trusts the sizes that the file gives.
_UNREADABLE = (
    *(AssertionError, ValueError, struct.error, AttributeError),
    *(LookupError, TypeError, ArithmeticError),
)


def read_c3d(path: Path, options: ReadOptions) -> Recording:
    with _reader(path) as reader:
        if not reader.analog_used:
            raise NoEmgError(f"{path}: it has no analog channels, so no EMG.")
        picked = pick_emg(path, _signals(reader), options.signal)
        rate = options.stated_rate(path, float(f"{reader.analog_rate:.7g}"))
        per_frame = int(reader.analog_per_frame)
        frames = _whole_frames(path, reader, options)
        start = (int(reader.first_frame) - 1) / float(reader.point_rate)
        marks = [(round((time - start) * rate), math.inf, text) for time, text in _events(reader)]
    step = max(1, BLOCK_ROWS // per_frame)

    def blocks() -> Iterator[Block]:
        with _reader(path) as reader:
            each = (analog for _, _, analog in reader.read_frames(copy=False, check_nan=False))
            for first in range(0, frames, step):
                analog = np.hstack(list(islice(each, min(step, frames - first))))
                yield from as_blocks(analog[picked.positions].T * picked.scales, first * per_frame)

    return LazyRecording(
        name=str(path),
        rate=rate,
        channels=len(picked.positions),
        length=frames * per_frame,
        unit=picked.unit,
        segments=marked_segments(marks, frames * per_frame),
        read_blocks=blocks,
    )


@contextmanager
def _reader(path: Path) -> Iterator[Any]:
    c3d = require("c3d", "c3d")
    with path.open("rb") as file:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of missing markers and descriptions
                reader = c3d.Reader(file)
            yield reader
        except _UNREADABLE as error:
            raise UserError(f"{path}: not a C3D file, or a damaged one ({error}).") from error


def _texts(reader: Any, name: str) -> list[str]:
    """A list of more than 255 goes on in a second parameter."""
    parts = (reader.get(name + suffix) for suffix in ("", "2", "3", "4"))
    return [
        str(text).strip("\0 ")
        for part in parts
        if part is not None and part.num_elements
        for text in np.ravel(part.string_array)
    ]


def _signals(reader: Any) -> list[Signal]:
    count = int(reader.analog_used)
    names, units, about = (
        _texts(reader, f"ANALOG:{name}") + [""] * count
        for name in ("LABELS", "UNITS", "DESCRIPTIONS")
    )
    plates = reader.get("FORCE_PLATFORM:CHANNEL")
    if plates is not None and plates.num_elements and plates.bytes_per_element == 2:
        for number in np.ravel(plates.int16_array):
            if 1 <= number <= count:
                about[number - 1] = "force plate"
    return [Signal(names[n], units[n], about[n]) for n in range(count)]


def _whole_frames(path: Path, reader: Any, options: ReadOptions) -> int:
    words = 4 * int(reader.point_used) + int(reader.analog_used) * int(reader.analog_per_frame)
    stored = path.stat().st_size - (int(reader.header.data_block) - 1) * _BLOCK_BYTES
    present = max(0, stored // (words * (4 if reader.point_scale < 0 else 2)))
    # Some programs count one frame more than they write.
    if present < int(reader.frame_count) - 1:
        if not options.salvage:
            raise UserError(f"{path}: it is cut short. Copy it again, or give --salvage.")
        note(path, f"{path.name} is cut short, and is read as far as it is sound.")
    return min(present, int(reader.frame_count))


def _events(reader: Any) -> list[tuple[float, str]]:
    """Each time is in minutes and seconds, from the start of the capture."""
    names, times = _texts(reader, "EVENT:LABELS"), reader.get("EVENT:TIMES")
    if not names or times is None:
        return []
    seconds = np.reshape(times.float_array, (-1, 2)) @ [60.0, 1.0]
    return list(zip(seconds.tolist(), names, strict=False))
