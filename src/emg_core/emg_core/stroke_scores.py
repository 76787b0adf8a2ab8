"""Scores strokes by what the arm would do. A stroke is one gesture, from rest to rest."""

from array import array
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.arrays import Floats
from emg_core.recording import REST, Block, Recording, Segment

if TYPE_CHECKING:
    from emg_core.decoder import Decision

TOP_SPEED = 0.2
"""m/s, at which travel is reckoned."""
FELT = 0.005
"""Metres of travel that a wearer notices."""
BEFORE, AFTER = 0.5, 2.0
"""Seconds round its hold that belong to a stroke."""
REACTION, ANTICIPATION = 1.0, 0.3
"""Seconds at the start and end of a hold in which the wearer may not be making the gesture."""
EFFORT_LEVELS = ("", "moderate", "maximum")
WORKING_SHARE = 0.8
STRENGTH_RATE = 200.0
SMOOTHING = 0.05
CLEAR_RISE = 2.5
STROKE_COLUMNS = ("gesture", "strokes", "as asked", "wrong motion", "gets going", "speed")


class Hold(NamedTuple):
    """What the wearer was asked for, in seconds."""

    start: float
    stop: float
    label: str


class Trace(NamedTuple):
    """What the arm was told at each decision."""

    times: Floats
    labels: NDArray[Any]
    speeds: Floats
    """Shares of top speed."""

    @classmethod
    def of(cls, decisions: Iterable["Decision"], rate: float) -> "Trace":
        ends, labels, speeds = array("q"), [], array("d")
        for decision in decisions:
            ends.append(decision.end_index)
            labels.append(decision.label)
            speeds.append(decision.speed)
        return cls(np.array(ends) / rate, np.array(labels, dtype=object), np.array(speeds))

    def between(self, start: float, stop: float) -> slice:
        return slice(self.times.searchsorted(start), self.times.searchsorted(stop, "right"))

    @property
    def step(self) -> float:
        return float(np.median(np.diff(self.times))) if len(self.times) > 1 else 0.0

    def travel(self) -> Floats:
        """Metres for each decision."""
        return np.where(self.labels != REST, self.speeds, 0.0) * self.step * TOP_SPEED


class Strength(NamedTuple):
    """The rectified signal, averaged over the channels."""

    levels: Floats
    rate: float

    @classmethod
    def of(cls, blocks: Iterable[Block], length: int, rate: float) -> "Strength":
        """From filtered blocks. It is thinned out, so that a long recording takes little room."""
        size = max(1, round(rate / STRENGTH_RATE))
        levels = np.zeros(length // size + 1, dtype=np.float32)
        for first, samples in blocks:
            places = (first + np.arange(len(samples))) // size
            np.add.at(levels, places, np.nan_to_num(np.abs(samples).mean(axis=1), posinf=0.0))
        return cls(levels, rate / size)

    def onset(self, hold: Hold) -> float | None:
        """When the muscles have made a quarter of their rise, if they rise clearly from rest."""
        width = max(1, round(SMOOTHING * self.rate))
        first = max(0, round((hold.start - BEFORE - AFTER) * self.rate))
        early, start, stop = (
            max(0, round(each * self.rate) - first)
            for each in (hold.start - BEFORE, hold.start, hold.stop)
        )
        levels = self.levels[first : first + stop]
        if len(levels) <= start or early < width:
            return None
        levels = np.convolve(levels, np.ones(width) / width)[: len(levels)]
        low, high = np.median(levels[:early]), np.quantile(levels[start:], 0.9)
        if not high > CLEAR_RISE * low:
            return None
        return float(first + early + np.argmax(levels[early:] > low + (high - low) / 4)) / self.rate


class Stroke(NamedTuple):
    hold: Hold
    is_trained: bool
    unasked: float
    """Metres of travel by other gestures."""
    works: bool = False
    pace: float | None = None
    onset: float | None = None

    @property
    def went_astray(self) -> bool:
        """Whether the arm noticeably moved in a way that was not asked for."""
        return self.unasked >= FELT


@dataclass(frozen=True)
class StrokeScores:
    """A measure is None where there was nothing to take it from."""

    strokes: tuple[Stroke, ...] = ()
    rest_seconds: float = 0.0
    """Of rest and fidgeting, away from any stroke."""
    rest_travel: float = 0.0

    def __add__(self, other: "StrokeScores") -> "StrokeScores":
        return StrokeScores(
            self.strokes + other.strokes,
            self.rest_seconds + other.rest_seconds,
            self.rest_travel + other.rest_travel,
        )

    @property
    def trained(self) -> list[Stroke]:
        return [each for each in self.strokes if each.is_trained]

    @property
    def others(self) -> list[Stroke]:
        return [each for each in self.strokes if not each.is_trained]

    @property
    def works(self) -> float | None:
        """Share of strokes that move the arm as asked for most of the hold."""
        return _share([each.works for each in self.trained])

    @property
    def wrong(self) -> float | None:
        """Share of strokes in which another gesture moves the arm noticeably."""
        return _share([each.went_astray for each in self.trained])

    @property
    def untrained(self) -> float | None:
        """Share of other movements that move the arm noticeably."""
        return _share([each.went_astray for each in self.others])

    @property
    def strays(self) -> float | None:
        """Metres of travel in a minute of rest."""
        return 60 * self.rest_travel / self.rest_seconds if self.rest_seconds else None

    @property
    def onset(self) -> float | None:
        """Median seconds from the muscles' onset until the arm has noticeably moved as asked."""
        return _median(each.onset for each in self.strokes)

    @property
    def pace(self) -> float | None:
        """Median share of top speed in the strokes that work."""
        return _median(each.pace for each in self.strokes)

    def by_gesture(self) -> dict[str, "StrokeScores"]:
        found: dict[str, list[Stroke]] = {}
        for stroke in self.trained:
            found.setdefault(stroke.hold.label, []).append(stroke)
        return {label: StrokeScores(tuple(strokes)) for label, strokes in found.items()}

    def sentences(self) -> list[str]:
        """The measures in plain words, the most telling first."""
        found = []
        if trained := self.trained:
            working = sum(each.works for each in trained)
            wrong = sum(each.went_astray for each in trained)
            found.append(f"{working} of {len(trained)} strokes moved the arm as asked.")
            found.append(f"{wrong} of {len(trained)} moved it in a way that was not asked for.")
        if others := self.others:
            moving = sum(each.went_astray for each in others)
            found.append(f"{moving} of {len(others)} other movements moved the arm.")
        if self.strays is not None:
            distance = f"{1000 * self.strays:.0f}"
            found.append(
                "At rest the arm stood still."
                if distance == "0"
                else f"At rest the arm strayed by {distance} mm a minute."
            )
        if self.onset is not None:
            found.append(f"The arm got going {1000 * self.onset:.0f} ms after the muscles did.")
        if self.pace is not None:
            found.append(f"It moved at {self.pace:.0%} of its top speed.")
        return found

    def rows(self) -> list[tuple[str, ...]]:
        """One for each gesture, under STROKE_COLUMNS."""
        return [
            (
                label,
                str(len(own.strokes)),
                str(sum(each.works for each in own.strokes)),
                str(sum(each.went_astray for each in own.strokes)),
                "-" if own.onset is None else f"{1000 * own.onset:.0f} ms",
                "-" if own.pace is None else f"{own.pace:.0%}",
            )
            for label, own in self.by_gesture().items()
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "count": len(self.trained),
            "works": self.works,
            "wrong": self.wrong,
            "untrained": self.untrained,
            "strays": self.strays,
            "onset": self.onset,
            "pace": self.pace,
            "per_gesture": {label: each.works for label, each in self.by_gesture().items()},
        }


def movement_of(segment: Segment) -> str:
    """A movement to ignore is labelled as rest, and named by its level. Empty for all else."""
    is_movement = segment.label == REST and segment.level not in EFFORT_LEVELS
    return segment.level if is_movement else ""


def holds_in(recording: Recording) -> list[Hold]:
    """A moderate and a maximum part of one take are one hold."""
    holds: list[Hold] = []
    before = None
    for each in sorted(recording.segments):
        label = movement_of(each) or each.label
        start = each.start / recording.rate
        if before == (each.start, label, each.repetition):
            start = holds.pop().start
        holds.append(Hold(start, each.stop / recording.rate, label))
        before = (each.stop, label, each.repetition)
    return holds


def score_strokes(
    trace: Trace,
    holds: Iterable[Hold],
    gestures: Collection[str],
    strength: Strength | None = None,
) -> StrokeScores:
    """A hold of anything but rest and `gestures` is a movement that should not move the arm."""
    holds = sorted(holds)
    made = [hold for hold in holds if hold.label != REST]
    travel, at_rest = trace.travel(), np.zeros(len(trace.times), dtype=bool)
    for hold in holds:
        if hold.label == REST:
            at_rest[trace.between(hold.start, hold.stop)] = True
    strokes = []
    for at, hold in enumerate(made):
        span = trace.between(*_span(made, at))
        at_rest[span] = False
        near = Trace(*(each[span] for each in trace))
        excused = near.labels == hold.label
        if at:  # the wearer may still be letting go of the gesture before
            before = made[at - 1]
            excused |= (near.labels == before.label) & (near.times <= before.stop + REACTION)
        stroke = Stroke(hold, hold.label in gestures, float(travel[span][~excused].sum()))
        if len(near.times):
            strokes.append(_timed(stroke, near, travel[span], strength))
    rest_seconds = trace.step * int(at_rest.sum())
    return StrokeScores(tuple(strokes), rest_seconds, float(travel[at_rest].sum()))


def _span(made: Sequence[Hold], at: int) -> tuple[float, float]:
    """Strokes that follow closely share out the time between them."""

    def begins(at: int) -> float:
        return max(made[at].start - BEFORE, made[at - 1].stop) if at else made[at].start - BEFORE

    end = made[at].stop + AFTER
    return begins(at), min(end, begins(at + 1)) if at + 1 < len(made) else end


def _timed(stroke: Stroke, near: Trace, travel: Floats, strength: Strength | None) -> Stroke:
    """With whether it works, and if so how promptly and how fast."""
    start, stop, label = stroke.hold
    length = stop - start
    held = near.between(start + min(REACTION, length / 2), stop - min(ANTICIPATION, length / 8))
    asked = np.where(near.labels == label, travel, 0.0)
    if asked.sum() < FELT or (_share((asked[held] > 0).tolist()) or 0.0) < WORKING_SHARE:
        return stroke
    began = strength.onset(stroke.hold) if strength else None
    felt_at = float(near.times[np.argmax(asked.cumsum() >= FELT)])
    onset = None if began is None else felt_at - began
    return stroke._replace(works=True, pace=float(near.speeds[held].mean()), onset=onset)


def _share(marks: Sequence[bool]) -> float | None:
    return fmean(marks) if marks else None


def _median(values: Iterable[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return median(known) if known else None
