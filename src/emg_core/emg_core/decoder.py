"""Turns a stream of samples into decisions. The live node and offline scoring both run this."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats, Windows
from emg_core.deciding.rejection import Judge, newest_weight
from emg_core.errors import UserError
from emg_core.following import Sittings
from emg_core.profile import Profile
from emg_core.recording import REST, Recording, Samples
from emg_core.signal.filters import StreamFilter
from emg_core.signal.signal_check import SignalCheck


class Decision(NamedTuple):
    end_index: int
    """Number of the sample after the newest one used."""
    raw_label: str
    """The classifier's own answer for this window."""
    label: str
    """What to act on: rest when rejected."""
    confidence: float
    speed: float = 0.0
    rejection: str = ""
    fault: str = ""


class Decoder:
    """How the samples are cut into blocks never changes a decision."""

    def __init__(
        self, profile: Profile, follow: bool = True, sittings: Sittings | None = None
    ) -> None:
        self.profile = profile
        self.refit = ""
        """Why the profile no longer fits its wearer, or nothing."""
        self.fault = ""
        """Why the signal cannot be trusted just now. It is kept up between decisions too."""
        self._pipeline = pipeline = profile.pipeline
        self._filter = StreamFilter(pipeline.sections)
        self._check = SignalCheck(
            profile.rate, pipeline.montage.live, float(profile.activity.max())
        )
        self._step = pipeline.step / profile.rate
        self._judge = Judge(profile.gate, pipeline.window / profile.rate, self._step)
        self._effort = 0.0
        self._next_index: int | None = None
        self._restart()

    def _restart(self) -> None:
        self._filter.restart()
        self._raw = _History(self._check.span)
        self._placed = _History(self._pipeline.window)
        # Counts of samples since the restart.
        self._received = self._checked_at = 0
        self._decide_at = self._pipeline.window
        self._clean_at = self._pipeline.window if self.fault else 0
        self._judge.forget()

    def push(self, samples: Samples, first_index: int) -> list[Decision]:
        """Take a block of shape (samples, channels). A gap of over 20 ms restarts the window."""
        samples = np.asarray(samples, dtype=np.float32)
        if samples.ndim != 2 or samples.shape[1] != self._pipeline.channels:
            raise ValueError(f"expected (samples, {self.profile.channels}), got {samples.shape}")
        if not len(samples):
            return []
        gap = 0 if self._next_index is None else first_index - self._next_index
        if not 0 <= gap <= self._pipeline.bridged_gap:
            self._restart()
        self._next_index = first_index + len(samples)
        self._raw.extend(samples)
        self._placed.extend(self._pipeline.montage(self._filter(samples)))
        self._received += len(samples)

        decisions = []
        while (
            at := min(self._decide_at, self._checked_at + self._check.interval)
        ) <= self._received:
            back = self._received - at
            self._check_signal(at, back)
            if at == self._decide_at:
                self._decide_at += self._pipeline.step
                decisions.append(
                    self._decide(self._placed.ending(back)[None], self._next_index - back)
                )
        return decisions

    def _check_signal(self, at: int, back: int) -> None:
        if problem := self._check.problem(self._raw.ending(back), at - self._checked_at):
            # The fault stands until the bad samples have left the window.
            self.fault, self._clean_at = problem, at + self._pipeline.window
        elif at >= self._clean_at:
            self.fault = ""
        self._checked_at = at

    def _decide(self, window: Windows, end_index: int) -> Decision:
        if self.fault:
            self._judge.forget()
            return Decision(end_index, REST, REST, 0.0, fault=self.fault)
        features = self._pipeline.extract(window)
        gesture, confidence = best_class(self.profile.classifier.scores(features)[0])
        raw_label = self.profile.labels[gesture]
        if gesture == 0:
            self._judge.forget()
            return Decision(end_index, REST, REST, confidence)
        summary = self.profile.classifier.summary(features)[0]
        effort = float(self._pipeline.latest_effort(window)[0])
        if rejection := self._judge.rejection(gesture, summary, effort):
            return Decision(end_index, raw_label, REST, confidence, rejection=rejection)
        return Decision(end_index, raw_label, raw_label, confidence, self._speed(window, gesture))

    def _speed(self, window: Windows, gesture: int) -> float:
        """From the effort since the gesture began to be acted on, as one window's is unsteady."""
        weight = newest_weight(self._judge.acted_for, self._step, self.profile.gate.rules.steadying)
        self._effort += weight * (float(self._pipeline.effort(window)[0]) - self._effort)
        return self.profile.speed.speed(gesture, self._effort)


def best_class(scores: Floats) -> tuple[int, float]:
    """Its index and probability. On so few numbers, plain Python is quicker than NumPy."""
    values = scores.tolist()
    best = max(values)
    return values.index(best), 1 / sum(math.exp(value - best) for value in values)


class _History:
    """The newest block, and enough before it for a window that ends on its first sample."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._samples: Floats | None = None

    def extend(self, block: Floats) -> None:
        kept = block[:0] if self._samples is None else self._samples[-self._length :]
        self._samples = np.ascontiguousarray(np.concatenate((kept, block)))

    def ending(self, back: int) -> Floats:
        assert self._samples is not None
        stop = len(self._samples) - back
        return self._samples[max(0, stop - self._length) : stop]


def check_fit(profile: Profile, recording: Recording) -> None:
    if problem := profile.mismatch(recording.rate, recording.channels, recording.unit):
        raise UserError(
            f"{recording.name} does not fit the profile: {problem} "
            "Use a profile that was trained on this sensor."
        )


def decode(
    profile: Profile, recording: Recording, follow: bool = True, sittings: Sittings | None = None
) -> Iterator[Decision]:
    """A recording's decisions, as the live recognizer would make them. Reads no labels."""
    check_fit(profile, recording)
    decoder = Decoder(profile, follow, sittings)
    for block in recording.blocks():
        yield from decoder.push(block.samples, block.first_index)
