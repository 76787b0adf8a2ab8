"""Cuts a byte stream into frames. A frame is one sample of every channel, with no sync word."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_drivers.device import LinkError

Counts = NDArray[np.int32]
"""Shape (frames, positions)."""

COUNTER_MODULUS = 65536
CONFIRMING_FRAMES = 8
PATIENCE = 64
WIDEST = 512

EMULATOR_MARK = 0x5EED
"""Held in a spare position of every frame, it tells a driver that its input is simulated."""


@dataclass(frozen=True, kw_only=True)
class FrameFormat:
    rate: float
    width: int
    """Positions in a frame, of every kind."""
    emg: tuple[int, ...]
    """The positions that hold EMG."""
    microvolts: float = 0.0
    """For each count; 0 when unknown."""
    big_endian: bool = True
    sample_bytes: int = 2
    counter: int | None = None
    quaternion: int | None = None
    """Position of w, which x, y and z follow."""
    spare: int | None = None
    """An auxiliary position that the driver has no use for."""
    other_microvolts: Mapping[int, float] = field(default_factory=dict, hash=False)
    """By position, for a device whose inputs differ."""

    @property
    def frame_bytes(self) -> int:
        return self.width * self.sample_bytes

    def values(self, data: bytes | bytearray) -> Counts:
        """Every whole sample in `data`, as one row."""
        count = len(data) // self.sample_bytes
        if self.sample_bytes == 2:
            return np.frombuffer(data, ">i2" if self.big_endian else "<i2", count).astype(np.int32)
        high, middle, low = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3).T
        return high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low


class Run(NamedTuple):
    missing: int
    """Frames that the counter shows to be lost before these."""
    frames: Counts


class FrameParser:
    """Frames pass at once while the counter rises by one.

    At the start and after a jump they wait until it has done so several times, because a wrong
    width scrambles the channels and nothing else would show it.
    """

    def __init__(self, frame_format: FrameFormat, remedy: str = "") -> None:
        self._format, self._remedy = frame_format, remedy
        self._pending = bytearray()
        self._counter: int | None = None

    def feed(self, data: bytes) -> list[Run]:
        """Raises LinkError if the stream is not made of these frames."""
        layout = self._format
        self._pending += data
        whole = len(self._pending) // layout.frame_bytes
        frames = layout.values(self._pending[: whole * layout.frame_bytes]).reshape(
            -1, layout.width
        )
        if layout.counter is None or not whole:
            runs, used = [Run(0, frames)] if whole else [], whole
        else:
            runs, used = self._counted_runs(frames, frames[:, layout.counter])
        del self._pending[: used * layout.frame_bytes]
        if not runs and whole - used > PATIENCE:
            raise LinkError(self._diagnosis())
        return runs

    def _counted_runs(self, frames: Counts, counter: Counts) -> tuple[list[Run], int]:
        """The runs that can be trusted, and how many frames they use up."""
        breaks = np.flatnonzero(np.diff(counter) % COUNTER_MODULUS != 1) + 1
        edges = [0, *breaks.tolist(), len(frames)]
        runs, used = [], 0
        for start, stop in pairwise(edges):
            before = int(counter[start]) - 1 if self._counter is None else self._counter
            missing = (int(counter[start]) - before - 1) % COUNTER_MODULUS
            continues = self._counter is not None and not missing and start == used
            if continues or stop - start >= CONFIRMING_FRAMES:
                runs.append(Run(missing, frames[start:stop]))
                self._counter, used = int(counter[stop - 1]), stop
        return runs, used

    def _diagnosis(self) -> str:
        expected, counter = self._format.width, self._format.counter
        values = self._format.values(self._pending[: PATIENCE * self._format.frame_bytes])
        if len(set(values[counter::expected].tolist())) == 1 and self._counter is not None:
            return f"the sample counter stands still. {self._remedy}"
        width = counting_width(self._format.values(self._pending[-65536 * 3 :]))
        if width == expected:
            return "the stream lost its frame alignment; starting it again"
        found = f"{width} channels" if width else "a stream with no sample counter in its place"
        return f"the device sends {found}, but {expected} channels were expected. {self._remedy}"


def counting_width(values: Counts) -> int | None:
    """The narrowest frame in which some position counts up by one."""
    for width in range(2, min(WIDEST, len(values) // 5) + 1):
        frames = values[len(values) - 5 * width :].reshape(5, width)
        if (np.diff(frames, axis=0) % COUNTER_MODULUS == 1).all(axis=0).any():
            return width
    return None
