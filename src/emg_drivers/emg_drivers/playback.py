"""Signals in short chunks, and the source that plays such chunks in real time."""

import itertools
import queue
import threading
import time
from abc import abstractmethod
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from emg_core.recording import Block, ImuSample, Recording, Samples
from emg_drivers.source import Cue, EmgBlock, Sink, Source, SourceInfo


class Chunk(NamedTuple):
    first_index: int
    samples: Samples
    imu: Sequence[ImuSample] = ()
    """Timed from sample 0."""
    cues: Sequence[Cue] = ()


Chunks = Generator[Chunk, None, None]


class PacedSource(Source):
    def __init__(self, info: SourceInfo, block_period: float) -> None:
        super().__init__(info)
        assert info.rate
        self._rate = info.rate
        self._block_size = max(1, int(info.rate * block_period))

    @abstractmethod
    def chunks(self, size: int) -> Chunks: ...

    def run(self, sink: Sink) -> None:
        rate, start = self._rate, None
        with closing(self.chunks(self._block_size)) as chunks:
            for first_index, samples, imu, cues in chunks:
                start = start or time.monotonic()  # opening the file is not part of the signal
                due = start + (first_index + len(samples)) / rate
                if self.stopping.wait(max(0.0, due - time.monotonic())):
                    return
                for cue in cues:
                    sink.on_cue(cue, start + cue.first_index / rate)
                for sample in imu:
                    sink.on_imu(sample._replace(time=start + sample.time))
                when = start + first_index / rate
                sink.on_emg(EmgBlock(when, first_index, samples, rate, self.info.unit, True))


def recording_chunks(recording: Recording, size: int, *, loop: bool = False) -> Chunks:
    """A recording with its IMU and cues, in chunks of at most `size` samples."""
    rate = recording.rate
    with closing(_read_ahead(recording, loop)) as rounds:
        current = None
        for offset, block in rounds:
            if offset != current:
                current, cues, imu = offset, deque(_cues(recording)), recording.imu()
                reading = next(imu, None)
            for start in range(0, len(block.samples), size):
                samples = block.samples[start : start + size]
                first = block.first_index + start
                end = first + len(samples)
                readings, due = [], []
                while reading and reading.time < end / rate:
                    if reading.time >= 0:
                        readings.append(reading._replace(time=reading.time + offset / rate))
                    reading = next(imu, None)
                while cues and cues[0].first_index < end:
                    cue = cues.popleft()
                    due.append(cue._replace(first_index=cue.first_index + offset))
                yield Chunk(offset + first, samples, readings, due)


def _cues(recording: Recording) -> Iterator[Cue]:
    """One at the start of each segment, and one with no label wherever none applies."""
    position = 0
    for segment in recording.segments:
        if segment.start > position:
            yield Cue(position, "")
        yield Cue(segment.start, segment.label, segment.repetition, segment.level)
        position = segment.stop
    if 0 < position < recording.length:
        yield Cue(position, "")


def _read_ahead(recording: Recording, loop: bool) -> Generator[tuple[int, Block], None, None]:
    """Blocks, each with the index at which its round began. A slow disk must not stop the arm."""
    ready: queue.Queue[tuple[int, Block] | Exception | None] = queue.Queue(maxsize=16)
    abandoned = threading.Event()

    def read() -> None:
        try:
            for offset in itertools.count(0, recording.length) if loop else [0]:
                for block in recording.blocks():
                    ready.put((offset, block))
                    if abandoned.is_set():
                        return
            ready.put(None)
        except Exception as error:
            ready.put(error)

    threading.Thread(target=read, name="read ahead", daemon=True).start()
    try:
        while item := ready.get():
            if isinstance(item, Exception):
                raise item
            yield item
    finally:
        abandoned.set()
        while not ready.empty():
            ready.get()
