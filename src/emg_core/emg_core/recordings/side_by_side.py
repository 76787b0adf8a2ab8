"""Makes one recording of signals that were taken together, but stored apart or at other rates."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_core.errors import UserError
from emg_core.recording import Block, Recording, Samples
from emg_core.recordings.limits import MIN_RATE
from emg_core.recordings.options import note
from emg_core.recordings.units import VOLTS_PER_UNIT
from emg_core.recordings.views import pick_channels, view_of

LOBES = 8
"""Of the Lanczos kernel. It keeps a tone at 0.36 of the rate, 450 Hz of 1259, within 1 %."""


def read_by_rate(
    path: Path, keys: Mapping[int, float | str], read: Callable[[list[int]], Recording]
) -> Recording:
    """`read` gets the positions that share a key: their rate, or what stands for it."""
    slow = [n for n, key in keys.items() if isinstance(key, float) and key < MIN_RATE]
    if 0 < len(slow) < len(keys):
        note(path, f"its channels below {MIN_RATE:g} Hz are left out.")
        keys = {n: key for n, key in keys.items() if n not in slow}
    groups: dict[float | str, list[int]] = {}
    for position, key in keys.items():
        groups.setdefault(key, []).append(position)
    whole = side_by_side([read(group) for group in groups.values()], path)
    order = [position for group in groups.values() for position in group]
    return (
        whole if order == list(keys) else pick_channels(whole, [order.index(n) + 1 for n in keys])
    )


def side_by_side(parts: Sequence[Recording], path: Path) -> Recording:
    """At the fastest part's rate, with its labels and gaps, for as long as the shortest lasts."""
    if len(parts) == 1:
        return parts[0]
    fastest = max(parts, key=lambda part: part.rate)
    lengths = [round(part.length * fastest.rate / part.rate) for part in parts]
    length = min(lengths)
    if slower := sorted({part.rate for part in parts} - {fastest.rate}):
        rates = ", ".join(f"{rate:g}" for rate in slower)
        note(path, f"the channels at {rates} Hz are resampled to {fastest.rate:g} Hz.")
    if max(lengths) - length > 0.1 * fastest.rate:
        note(path, f"it ends with its shortest channel, after {length / fastest.rate:.4g} s.")
    unit, scales = _common_unit(parts)

    def blocks() -> Iterator[Block]:
        cursors = [_Cursor(part) for part in parts]
        for first, samples in fastest.blocks():
            if first >= length:
                return
            indexes = first + np.arange(min(len(samples), length - first))
            columns = [
                samples[: len(indexes)]
                if part is fastest
                else cursor.at(indexes * (part.rate / fastest.rate))
                for part, cursor in zip(parts, cursors, strict=True)
            ]
            yield Block(first, np.hstack(columns) * scales)

    return replace(
        view_of(fastest),
        name=str(path),
        channels=len(scales),
        length=length,
        unit=unit,
        layout="",
        segments=[
            s._replace(stop=min(s.stop, length)) for s in fastest.segments if s.start < length
        ],
        read_blocks=blocks,
    )


def _common_unit(parts: Sequence[Recording]) -> tuple[str, Samples]:
    units = list(dict.fromkeys(part.unit for part in parts if part.unit)) or [""]
    if len(units) > 1 and not VOLTS_PER_UNIT.keys() >= set(units):
        raise UserError(
            f"{parts[0].name}: the channels beside it are in other units ({', '.join(units)}). "
            "Give files of one kind."
        )
    volts = VOLTS_PER_UNIT.get(units[0], 1.0)
    scales = [VOLTS_PER_UNIT.get(part.unit, volts) / volts for part in parts]
    return units[0], np.repeat(scales, [part.channels for part in parts]).astype(np.float32)


class _Cursor:
    """Goes forward through a recording. What was lost in a gap is NaN."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._blocks = recording.blocks()
        self._held: list[Block] = []

    def at(self, places: np.ndarray) -> Samples:
        """`places` are rising indexes, which may lie between samples."""
        below = np.floor(places).astype(np.int64)
        start, last = max(below[0] - LOBES, 0), self._recording.length - 1
        rows = self._rows(start, min(below[-1] + LOBES, last) + 1)
        if (below == places).all():
            return rows[below.clip(max=last) - start]
        total, weights = np.zeros((len(places), rows.shape[1])), np.zeros((len(places), 1))
        for offset in range(1 - LOBES, LOBES + 1):
            distance = (places - below - offset)[:, None]
            weight = np.sinc(distance) * np.sinc(distance / LOBES)
            total += weight * rows[(below + offset).clip(0, last) - start]
            weights += weight
        return (total / weights).astype(np.float32)

    def _rows(self, start: int, stop: int) -> Samples:
        held = self._held
        while (not held or held[-1].first_index < stop) and (block := next(self._blocks, None)):
            held = [each for each in held if each.first_index + len(each.samples) > start] + [block]
        self._held = held
        rows = np.full((stop - start, self._recording.channels), math.nan, np.float32)
        for index, samples in held:
            part = samples[max(start - index, 0) : max(stop - index, 0)]
            rows[max(index - start, 0) :][: len(part)] = part
        return rows
