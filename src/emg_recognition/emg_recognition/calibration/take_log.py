"""The recording of a calibration, written as it goes."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from emg_core.recording import Recording, Samples, Segment
from emg_core.recordings.bags.writer import RecordingWriter

LEAD_IN_SECONDS = 0.5
"""Copied before each take, for the filters to settle on."""


class Signal(NamedTuple):
    rate: float
    channels: int
    unit: str


class TakeLog:
    """A bag in which only finished takes are labelled, each from its real onset."""

    def __init__(self, path: Path, signal: Signal, layout: str) -> None:
        self.signal = signal
        self.takes = 0
        self.length = 0
        self._writer = RecordingWriter(path, layout=layout, **signal._asdict())

    def add(self, samples: Samples, gap: int = 0) -> int:
        """Returns the index that they got in the recording."""
        first_index = self.length + (gap if self.length else 0)
        self._writer.add_block(first_index, samples)
        self.length = first_index + len(samples)
        return first_index

    def keep(self, take: Sequence[Segment]) -> None:
        for part in take:
            self._writer.add_cue(part.start, part.label, part.repetition, part.level)
            self._writer.add_cue(part.stop, "")
        self.takes += 1

    def withdraw(self, take: Sequence[Segment]) -> None:
        """Of two cues at one sample, the later holds."""
        for part in take:
            self._writer.add_cue(part.start, "")
        self.takes -= 1

    def copy(
        self, earlier: Recording, takes: Sequence[Sequence[Segment]], pause: float = 0.0
    ) -> None:
        """Bring takes over from another recording, so that this one alone gives the profile.

        Each comes with the `pause` after it, in seconds, which holds its release.
        """
        lead_in, tail = round(LEAD_IN_SECONDS * earlier.rate), round(pause * earlier.rate)
        waiting = sorted(takes, key=lambda take: take[0].start, reverse=True)
        copied = 0
        shift: int | None = None
        for first, samples in earlier.blocks():
            while waiting and waiting[-1][0].start - lead_in < first + len(samples):
                take = waiting[-1]
                start = max(first, copied, take[0].start - lead_in)
                end = min(take[-1].stop + tail, earlier.length)
                stop = min(first + len(samples), end)
                if start < stop:
                    shift = self.add(samples[start - first : stop - first], start - copied) - start
                    copied = stop
                if stop < end:
                    break
                if shift is not None:
                    self.keep([_moved(part, shift) for part in take])
                waiting.pop()

    def close(self) -> None:
        self._writer.close()


def _moved(segment: Segment, shift: int) -> Segment:
    return segment._replace(start=segment.start + shift, stop=segment.stop + shift)
