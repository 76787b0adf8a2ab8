"""Scores a profile on labelled recordings, by streaming them through the live decoder."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from emg_core.arrays import Integers
from emg_core.deciding.rejection import REFIT
from emg_core.decoder import Decision, check_fit, decode
from emg_core.errors import UserError
from emg_core.following import Sittings
from emg_core.learning.fingerprints import was_trained_on
from emg_core.learning.takes import Progress, check_labelled, no_progress
from emg_core.profile import Profile
from emg_core.recording import Block, Recording, Segment
from emg_core.scores import Scores, motion_figures
from emg_core.signal.filters import StreamFilter
from emg_core.stroke_scores import Strength, StrokeScores, Trace, holds_in, score_strokes

FEW_HONOURED = 0.7


@dataclass(frozen=True, eq=False)
class Evaluation:
    scores: Scores
    """Of `raw_label`, on the gestures that the profile knows."""
    acted: Integers
    """Windows by gesture made and `label` acted on. The last row is for untrained gestures."""
    speeds: dict[str, float] = field(default_factory=dict)
    """Mean speed of each gesture while it was honoured."""
    untrained: tuple[str, ...] = ()
    faults: int = 0
    """Windows in which the signal could not be trusted."""
    by_repetition: dict[int, float] = field(default_factory=dict)
    """Accuracy of each."""
    strokes: StrokeScores = field(default_factory=StrokeScores)
    trained_on: tuple[str, ...] = ()
    """The recordings that the profile learned from, in whole or in part."""
    needed_refit: bool = False

    @property
    def motion(self) -> dict[str, float | None]:
        return motion_figures(self.acted)

    def warnings(self) -> list[str]:
        """The most pressing first."""
        found = []
        if self.trained_on:
            others = f" and {len(self.trained_on) - 1} more" if self.trained_on[1:] else ""
            found.append(
                f"the profile was trained on {self.trained_on[0]}{others}, so these scores are "
                "too good. Score a recording that it has not seen."
            )
        honoured = self.motion["honoured"]
        if self.needed_refit:
            found.append("the profile did not fit, and asked for a refit. Use 'emg-teleop adapt'.")
        elif honoured is not None and honoured < FEW_HONOURED:
            found.append(
                f"only {honoured:.0%} of the gestures would move the arm. If the sensor was put "
                "on again, use 'emg-teleop adapt'. Otherwise train on more repetitions, or with a "
                "higher --tolerance."
            )
        if self.faults:
            found.append(f"the signal was faulty in {self.faults} windows, which count as rest.")
        if self.untrained:
            found.append(f"the profile does not know {', '.join(self.untrained)}.")
        return found + [
            f"{made} was taken for {taken} {share:.0%} of the time."
            for made, taken, share in self.scores.confused_pairs
        ]

    def as_json(self) -> dict[str, Any]:
        return self.scores.as_json() | {
            "strokes": self.strokes.as_json(),
            "motion": self.motion,
            "speeds": self.speeds,
            "untrained": list(self.untrained),
            "faults": self.faults,
            "trained_on": list(self.trained_on),
            "needed_refit": self.needed_refit,
            "per_repetition": self.by_repetition,
            "warnings": self.warnings(),
        }


def labelled_decisions(
    profile: Profile, recording: Recording
) -> Iterator[tuple[Segment, Decision]]:
    """The decisions whose whole window lies inside one segment."""
    find = _segment_finder(recording, profile.pipeline.window)
    for decision in decode(profile, recording):
        if segment := find(decision):
            yield segment, decision


def _segment_finder(recording: Recording, window: int) -> Callable[[Decision], Segment | None]:
    segments = sorted(recording.segments)
    starts = [segment.start for segment in segments]

    def find(decision: Decision) -> Segment | None:
        at = bisect_right(starts, decision.end_index - window) - 1
        return segments[at] if at >= 0 and decision.end_index <= segments[at].stop else None

    return find


def evaluate(
    profile: Profile,
    recordings: Sequence[Recording],
    progress: Progress = no_progress,
    follow: bool = True,
    sittings: Sittings | None = None,
) -> Evaluation:
    """A profile that follows its wearer does so from one recording to the next, in order."""
    _check(profile, recordings)
    sittings = sittings or Sittings()
    tally, strokes = _WindowTally(profile, recordings, progress), StrokeScores()
    for recording in recordings:
        decisions = decode(profile, recording, follow, sittings)
        trace = Trace.of(tally.counting(decisions, recording), recording.rate)
        strength = Strength.of(_filtered(profile, recording), recording.length, recording.rate)
        strokes += score_strokes(trace, holds_in(recording), profile.labels, strength)
    if not tally.raw[:-1].any():
        seconds = profile.pipeline.window / profile.rate
        raise UserError(f"{recordings[0].name}: no label lasts a whole window, {seconds:.2f} s.")
    learned = tuple(each.name for each in recordings if was_trained_on(profile, each))
    return replace(
        tally.evaluation(), strokes=strokes, trained_on=learned, needed_refit=tally.needed_refit
    )


def _check(profile: Profile, recordings: Sequence[Recording]) -> None:
    check_labelled(recordings)
    for recording in recordings:
        check_fit(profile, recording)
    found = dict.fromkeys(each.label for recording in recordings for each in recording.segments)
    if found.keys().isdisjoint(profile.labels):
        raise UserError(
            f"{recordings[0].name}: its labels ({', '.join(list(found)[:20])}) are none of the "
            f"profile's ({', '.join(profile.labels)}). Rename them with --labels OLD=NEW."
        )


def _filtered(profile: Profile, recording: Recording) -> Iterator[Block]:
    stream, live = StreamFilter(profile.pipeline.sections), profile.pipeline.montage.live
    for first, samples in recording.blocks():
        yield Block(first, stream(samples).take(live, axis=1))


class _WindowTally:
    """Counts the windows that lie wholly inside one segment."""

    def __init__(
        self, profile: Profile, recordings: Sequence[Recording], progress: Progress
    ) -> None:
        self._profile, self._progress = profile, progress
        self._index = {label: number for number, label in enumerate(profile.labels)}
        count = len(self._index)
        self.raw, self._acted = np.zeros((2, count + 1, count), dtype=np.int64)
        self._speeds = np.zeros(count)
        self._untrained: dict[str, None] = {}
        self._scored, self._right = Counter[int](), Counter[int]()
        self._faults = self._done = 0
        self.needed_refit = False
        self._total = sum(recording.length for recording in recordings)

    def counting(self, decisions: Iterable[Decision], recording: Recording) -> Iterator[Decision]:
        """Passes every decision on."""
        find = _segment_finder(recording, self._profile.pipeline.window)
        for decision in decisions:
            self._progress("scoring", (self._done + decision.end_index) / self._total)
            self.needed_refit |= decision.rejection == REFIT
            if segment := find(decision):
                self._count(segment, decision)
            yield decision
        self._done += recording.length

    def _count(self, segment: Segment, decision: Decision) -> None:
        made = self._index.get(segment.label, -1)
        self.raw[made, self._index[decision.raw_label]] += 1
        self._acted[made, self._index[decision.label]] += 1
        self._faults += bool(decision.fault)
        if made < 0:
            self._untrained[segment.label] = None
            return
        self._scored[segment.repetition] += 1
        self._right[segment.repetition] += decision.raw_label == segment.label
        if decision.label == segment.label:
            self._speeds[made] += decision.speed

    def evaluation(self) -> Evaluation:
        acted = self._acted
        speeds = {
            label: float(self._speeds[at] / acted[at, at])
            for label, at in self._index.items()
            if at and acted[at, at]
        }
        by_repetition = {at: self._right[at] / self._scored[at] for at in sorted(self._scored)}
        scores = Scores(self._profile.labels, self.raw[:-1])
        untrained = tuple(self._untrained)
        return Evaluation(scores, acted, speeds, untrained, self._faults, by_repetition)
