"""Scores a profile on labelled recordings, by streaming them through the live decoder."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emg_core.arrays import Integers
from emg_core.decoder import Decision, check_fit, decode
from emg_core.errors import UserError
from emg_core.learning.takes import Progress, check_labelled, no_progress
from emg_core.profile import Profile
from emg_core.recording import Recording, Segment
from emg_core.scores import Scores, motion_figures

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

    @property
    def motion(self) -> dict[str, float | None]:
        return motion_figures(self.acted)

    def warnings(self) -> list[str]:
        found = [
            f"{made} was taken for {taken} {share:.0%} of the time."
            for made, taken, share in self.scores.confused_pairs
        ]
        if self.untrained:
            found.append(f"the profile does not know {', '.join(self.untrained)}.")
        if self.faults:
            found.append(f"the signal was faulty in {self.faults} windows, which count as rest.")
        honoured = self.motion["honoured"]
        if honoured is not None and honoured < FEW_HONOURED:
            found.append(
                f"only {honoured:.0%} of the gestures would move the arm. If the sensor was put "
                "on again, use 'emg-teleop adapt'. Otherwise train on more repetitions, or with a "
                "higher --tolerance."
            )
        return found

    def as_json(self) -> dict[str, Any]:
        return self.scores.as_json() | {
            "motion": self.motion,
            "speeds": self.speeds,
            "untrained": list(self.untrained),
            "faults": self.faults,
            "per_repetition": self.by_repetition,
            "warnings": self.warnings(),
        }


def labelled_decisions(
    profile: Profile, recording: Recording
) -> Iterator[tuple[Segment, Decision]]:
    """The decisions whose whole window lies inside one segment."""
    segments = sorted(recording.segments)
    starts = [segment.start for segment in segments]
    for decision in decode(profile, recording):
        found = bisect_right(starts, decision.end_index - profile.pipeline.window) - 1
        if found >= 0 and decision.end_index <= segments[found].stop:
            yield segments[found], decision


def evaluate(
    profile: Profile, recordings: Sequence[Recording], progress: Progress = no_progress
) -> Evaluation:
    check_labelled(recordings)
    for recording in recordings:
        check_fit(profile, recording)
    index = {label: number for number, label in enumerate(profile.labels)}
    count = len(index)
    found = dict.fromkeys(each.label for recording in recordings for each in recording.segments)
    if not found.keys() & index.keys():
        raise UserError(
            f"{recordings[0].name}: its labels ({', '.join(list(found)[:20])}) are none of the "
            f"profile's ({', '.join(index)}). Rename them with --labels OLD=NEW."
        )
    raw, acted = np.zeros((2, count + 1, count), dtype=np.int64)
    speeds, untrained = np.zeros(count), {}
    scored, right = Counter[int](), Counter[int]()
    faults = done = 0
    total = sum(recording.length for recording in recordings)
    for recording in recordings:
        for segment, decision in labelled_decisions(profile, recording):
            progress("scoring", (done + decision.end_index) / total)
            made = index.get(segment.label, count)
            raw[made, index[decision.raw_label]] += 1
            acted[made, index[decision.label]] += 1
            faults += bool(decision.fault)
            if made == count:
                untrained[segment.label] = True
                continue
            scored[segment.repetition] += 1
            right[segment.repetition] += decision.raw_label == segment.label
            if decision.label == segment.label:
                speeds[made] += decision.speed
        done += recording.length
    if not raw[:-1].any():
        seconds = profile.pipeline.window / profile.rate
        raise UserError(f"{recordings[0].name}: no label lasts a whole window, {seconds:.2f} s.")
    mean_speeds = {
        label: float(speeds[at] / acted[at, at])
        for label, at in index.items()
        if at and acted[at, at]
    }
    by_repetition = {number: right[number] / scored[number] for number in sorted(scored)}
    scores = Scores(profile.labels, raw[:-1])
    return Evaluation(scores, acted, mean_speeds, tuple(untrained), faults, by_repetition)
