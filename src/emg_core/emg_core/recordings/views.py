"""Recordings that read their samples on demand: from a function, joined, or cut down."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recording import Block, ImuSample, Recording, Samples, Segment

BLOCK_ROWS = 4096


@dataclass(kw_only=True, eq=False)
class LazyRecording(Recording):
    read_blocks: Callable[[], Iterable[Block]]
    read_imu: Callable[[], Iterable[ImuSample]] = tuple

    def blocks(self) -> Iterator[Block]:
        return iter(self.read_blocks())

    def imu(self) -> Iterator[ImuSample]:
        return iter(self.read_imu())


def as_blocks(samples: NDArray[np.number], first_index: int = 0) -> Iterator[Block]:
    for start in range(0, len(samples), BLOCK_ROWS):
        with np.errstate(over="ignore"):
            rows = np.ascontiguousarray(samples[start : start + BLOCK_ROWS], dtype=np.float32)
        yield Block(first_index + start, rows)


def with_gaps(parts: Iterable[Samples], gaps: Sequence[tuple[int, int]]) -> Iterator[Block]:
    """`gaps` gives each row that follows a gap, and the number of samples lost there."""
    upcoming = iter(gaps)
    gap, row, lost = next(upcoming, None), 0, 0
    for samples in parts:
        while gap and gap[0] < row + len(samples):
            yield from as_blocks(samples[: gap[0] - row], row + lost)
            samples, row, lost = samples[gap[0] - row :], gap[0], lost + gap[1]
            gap = next(upcoming, None)
        yield from as_blocks(samples, row + lost)
        row += len(samples)


def join(parts: Sequence[Recording], name: str) -> Recording:
    """The parts end to end, with no gap between them."""
    first = parts[0]
    if len(parts) == 1:
        return first
    with_unit = next((part for part in parts if part.unit), first)
    for part in parts:
        if (part.rate, part.channels) != (first.rate, first.channels):
            raise _unlike(part, first)
        if part.unit not in ("", with_unit.unit):
            raise _unlike(part, with_unit)
    starts = np.cumsum([0, *(part.length for part in parts)]).tolist()
    placed = list(zip(parts, starts, strict=False))
    return replace(
        view_of(first),
        name=name,
        length=starts[-1],
        unit=with_unit.unit,
        layout=next((part.layout for part in parts if part.layout), ""),
        kind=next((part.kind for part in parts if part.kind), ""),
        segments=[_moved(segment, start) for part, start in placed for segment in part.segments],
        has_imu=any(part.has_imu for part in parts),
        read_blocks=lambda: (
            Block(start + index, samples)
            for part, start in placed
            for index, samples in part.blocks()
        ),
        read_imu=lambda: (
            sample._replace(time=sample.time + start / first.rate)
            for part, start in placed
            for sample in part.imu()
            if sample.time < part.length / first.rate
        ),
    )


def pick_channels(recording: Recording, numbers: Sequence[int]) -> Recording:
    """Only these channels, counted from 1, in this order. No numbers means all."""
    if not numbers:
        return recording
    if min(numbers) < 1 or max(numbers) > recording.channels:
        raise UserError(f"{recording.name}: --channels must be from 1 to {recording.channels}.")
    columns = [number - 1 for number in numbers]
    return replace(
        view_of(recording),
        channels=len(columns),
        layout=recording.layout if len(columns) == recording.channels else "",
        read_blocks=lambda: (
            Block(index, samples.take(columns, axis=1)) for index, samples in recording.blocks()
        ),
    )


def pick_repetitions(recordings: list[Recording], wanted: Sequence[int]) -> list[Recording]:
    """Only the parts of the recordings that belong to these repetitions. None means all."""
    if not wanted:
        return recordings
    present = {segment.repetition for recording in recordings for segment in recording.segments}
    if missing := sorted(set(wanted) - present):
        others = f"They have: {', '.join(map(str, sorted(present)))}" if present else "No labels"
        raise UserError(f"--repetitions: the recordings have no repetition {missing[0]}. {others}.")
    return [
        _cut(recording, spans) for recording in recordings if (spans := _spans(recording, wanted))
    ]


def _spans(recording: Recording, wanted: Sequence[int]) -> list[tuple[int, int]]:
    """Unlabelled samples stay with the segment before them."""
    edges = [0, *(segment.start for segment in recording.segments[1:]), recording.length]
    spans: list[tuple[int, int]] = []
    for segment, start, stop in zip(recording.segments, edges, edges[1:], strict=False):
        if segment.repetition in wanted:
            touching = spans and spans[-1][1] == start
            spans.append((spans.pop()[0] if touching else start, stop))
    return spans


def _cut(recording: Recording, spans: Sequence[tuple[int, int]]) -> Recording:
    if spans == [(0, recording.length)]:
        return recording
    new_starts = np.cumsum([0, *(stop - start for start, stop in spans)]).tolist()
    moves = [
        (start, stop, new - start) for (start, stop), new in zip(spans, new_starts, strict=False)
    ]

    def blocks() -> Iterator[Block]:
        for index, samples in recording.blocks():
            for start, stop, shift in moves:
                if start < index + len(samples) and index < stop:
                    first = max(start, index)
                    yield Block(first + shift, samples[first - index : stop - index])

    return replace(
        view_of(recording),
        length=new_starts[-1],
        segments=[
            _moved(segment, shift)
            for start, stop, shift in moves
            for segment in recording.segments
            if start <= segment.start < stop
        ],
        read_blocks=blocks,
        read_imu=lambda: (
            sample._replace(time=sample.time + shift / recording.rate)
            for sample in recording.imu()
            for start, stop, shift in moves
            if start <= sample.time * recording.rate < stop
        ),
    )


def view_of(recording: Recording) -> LazyRecording:
    """The same samples, in a form that `dataclasses.replace` can vary."""
    return LazyRecording(
        name=recording.name,
        rate=recording.rate,
        channels=recording.channels,
        length=recording.length,
        unit=recording.unit,
        layout=recording.layout,
        segments=recording.segments,
        has_imu=recording.has_imu,
        kind=recording.kind,
        read_blocks=recording.blocks,
        read_imu=recording.imu,
    )


def _moved(segment: Segment, shift: int) -> Segment:
    return segment._replace(start=segment.start + shift, stop=segment.stop + shift)


def _unlike(one: Recording, other: Recording) -> UserError:
    described = [
        f"{part.name} has {part.channels} channels at {part.rate:g} Hz"
        + (f" in {part.unit}" if part.unit else "")
        for part in (one, other)
    ]
    return UserError(f"{described[0]}, but {described[1]}. They cannot be joined; give one kind.")
