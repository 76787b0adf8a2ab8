"""Cuts labelled recordings into filtered takes, and takes into windows."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emg_core.arrays import Floats, Integers, Windows
from emg_core.errors import UserError
from emg_core.learning.alignment import aligned
from emg_core.recording import REST, Recording, Samples, Segment
from emg_core.signal.filters import LARGEST_SAMPLE
from emg_core.signal.pipeline import Pipeline

MAX_VALUES = 1 << 26
"""256 MB. Of more than this, the middle of each segment is kept."""
MAX_WINDOWS = 30_000
MIN_WINDOWS = 4
BATCH_VALUES = 1 << 18

Progress = Callable[[str, float], None]
"""Called with what is being done, and how much of it is done, from 0 to 1."""


def no_progress(task: str, done: float) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Take:
    """Filtered samples with one label, repetition and level, and no gap."""

    samples: Samples
    label: str
    repetition: int
    level: str = ""


def check_labelled(recordings: Sequence[Recording]) -> None:
    if not recordings:
        raise UserError("no recording was given.")
    for recording in recordings:
        if not recording.segments:
            raise UserError(
                f"{recording.name} has no labels. A table needs a 'label' column and a bag needs "
                "cues; --pattern or --dataset labels files by their names."
            )


def load_takes(
    recordings: Sequence[Recording],
    pipeline: Pipeline,
    progress: Progress = no_progress,
    align: bool = False,
    only: Collection[str] = (),
) -> list[Take]:
    """With `align`, the takes follow the muscles, and some are onsets and returns.

    With `only`, they are those of these labels.
    """

    def chosen(segments: Sequence[Segment]) -> list[Segment]:
        return [each for each in segments if not only or each.label in only]

    labelled = sum(
        each.stop - each.start for found in recordings for each in chosen(found.segments)
    )
    share = min(1.0, MAX_VALUES / max(1, labelled * pipeline.channels))
    takes = []
    for done, (recording, segments) in enumerate(
        zip(recordings, _numbered(recordings), strict=True)
    ):
        progress("reading", done / len(recordings))
        if not chosen(segments):
            continue
        found = aligned(recording, segments, pipeline) if align else segments
        wanted = [_middle(segment, share, 2 * pipeline.window) for segment in chosen(found)]
        takes += [
            take
            for take in _cut(recording, wanted, pipeline)
            if len(take.samples) >= pipeline.window
        ]
    return takes


def _numbered(recordings: Sequence[Recording]) -> list[list[Segment]]:
    """Where the files do not number the repetitions, each hold of a gesture is one."""
    given = {each.repetition for recording in recordings for each in recording.segments}
    if len(given) > 1:
        return [list(recording.segments) for recording in recordings]
    holds: Counter[str] = Counter()
    numbered: list[list[Segment]] = []
    for recording in recordings:
        numbered.append([])
        previous = None
        for segment in recording.segments:
            if not (
                previous and previous.label == segment.label and previous.level != segment.level
            ):
                holds[segment.label] += 1
            numbered[-1].append(segment._replace(repetition=holds[segment.label] - 1))
            previous = segment
    return numbered


def _middle(segment: Segment, share: float, at_least: int) -> Segment:
    length = segment.stop - segment.start
    margin = max(0, length - max(at_least, round(share * length))) // 2
    return segment._replace(start=segment.start + margin, stop=segment.stop - margin)


def _cut(recording: Recording, segments: list[Segment], pipeline: Pipeline) -> Iterator[Take]:
    stream = pipeline.new_filter()
    starts, stops = np.array([segment[:2] for segment in segments]).reshape(-1, 2).T
    pieces: dict[tuple[int, int], list[Samples]] = {}
    expected = run = 0
    for first, raw in recording.blocks():
        if not 0 <= first - expected <= pipeline.bridged_gap:
            stream.restart()
            run += 1
        expected = first + len(raw)
        # The filter hides corrupt samples, but training has to leave them out.
        filtered = np.where(np.abs(raw) < LARGEST_SAMPLE, stream(raw), np.float32("nan"))
        for index in np.flatnonzero((starts < expected) & (stops > first)).tolist():
            piece = filtered[max(0, starts[index] - first) : stops[index] - first]
            pieces.setdefault((index, run), []).append(piece.copy())
    for key in list(pieces):
        yield Take(np.concatenate(pieces.pop(key)), *segments[key[0]][2:])


def without_corrupt_samples(takes: Sequence[Take], pipeline: Pipeline) -> list[Take]:
    """Split wherever a channel in use is not a number."""
    whole = []
    for take in takes:
        breaks = np.flatnonzero(np.isnan(take.samples).take(pipeline.montage.live, 1).any(axis=1))
        for before, stop in zip([-1, *breaks], [*breaks, len(take.samples)], strict=True):
            if stop - before > pipeline.window:
                whole.append(replace(take, samples=take.samples[before + 1 : stop]))
    return whole


def labels_of(takes: Sequence[Take]) -> tuple[str, ...]:
    """Rest first, then in order of appearance."""
    return tuple(sorted(dict.fromkeys(take.label for take in takes), key=lambda name: name != REST))


class Marks(NamedTuple):
    """What each window is."""

    classes: Integers
    repetitions: Integers
    levels: np.ndarray
    takes: Integers


class WindowSet:
    """The windows of some takes. They are made in batches on demand, as they overlap."""

    def __init__(self, takes: Sequence[Take], pipeline: Pipeline, labels: Sequence[str]) -> None:
        self.takes, self.pipeline, self.labels = takes, pipeline, tuple(labels)
        total = sum(len(take.samples) for take in takes)
        self.stride = max(pipeline.step, total // MAX_WINDOWS)
        self.seconds_apart = self.stride / pipeline.rate
        self.overlap = -(-pipeline.window // self.stride) - 1
        """How many of the following windows share samples with each one."""
        counts = [(len(take.samples) - pipeline.window) // self.stride + 1 for take in takes]
        self.marks = Marks(
            np.repeat([labels.index(take.label) for take in takes], counts),
            np.repeat([take.repetition for take in takes], counts),
            np.repeat([take.level for take in takes], counts),
            np.repeat(np.arange(len(takes)), counts),
        )

    def batches(self, chosen: np.ndarray | None = None) -> Iterator[Windows]:
        for number, take in enumerate(self.takes):
            placed = self.pipeline.montage(take.samples)
            view = sliding_window_view(placed, self.pipeline.window, axis=0)[:: self.stride]
            windows, size = view.transpose(0, 2, 1), max(1, BATCH_VALUES // view[0].size)
            wanted = None if chosen is None else chosen[self.marks.takes == number]
            for start in range(0, len(windows), size):
                batch = windows[start : start + size]
                if len(batch := batch if wanted is None else batch[wanted[start : start + size]]):
                    yield batch

    def measure(
        self, function: Callable[[Windows], Floats], progress: Progress = no_progress
    ) -> Floats:
        results, done = [], 0
        for batch in self.batches():
            progress("computing features", done / len(self.marks.classes))
            results.append(function(batch))
            done += len(batch)
        return np.concatenate(results, dtype=np.float64)


def too_short(label: str, pipeline: Pipeline) -> UserError:
    seconds = (pipeline.window + MIN_WINDOWS * pipeline.step) / pipeline.rate
    return UserError(
        f"there is too little of '{label}' to learn from: it needs {seconds:.1f} s with no gap, "
        f"and 5 s is better. Record it for longer, or leave it out with --labels {label}=."
    )


def usable_windows(takes: Sequence[Take], pipeline: Pipeline, labels: Sequence[str]) -> WindowSet:
    takes = without_corrupt_samples(takes, pipeline)
    for label in labels:
        spare = [len(take.samples) - pipeline.window for take in takes if take.label == label]
        if sum(each // pipeline.step + 1 for each in spare) < MIN_WINDOWS:
            raise too_short(label, pipeline)
    return WindowSet(takes, pipeline, labels)
