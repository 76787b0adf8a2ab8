"""Turns a stream of samples into decisions. The live node and offline scoring both run this."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.deciding.deciders import StrokeDecider, WindowDecider
from emg_core.deciding.rejection import most_likely
from emg_core.errors import UserError
from emg_core.following import Sittings
from emg_core.profile import Profile
from emg_core.recording import REST, Recording, Samples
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
    """How the samples are cut into blocks never changes a decision.

    With `follow`, a profile that can do so follows its wearer. It starts from `sittings`, and keeps
    there what it learns.
    """

    def __init__(
        self, profile: Profile, follow: bool = True, sittings: Sittings | None = None
    ) -> None:
        self.profile = profile
        self.fault = ""
        """Why the signal cannot be trusted just now. It is kept up between decisions too."""
        self._pipeline = pipeline = profile.pipeline
        self._filter = pipeline.new_filter()
        self._check = SignalCheck(
            profile.rate, pipeline.montage.live, float(profile.activity.max()), pipeline.floor
        )
        memory = (sittings or Sittings()) if follow else None
        strokes = profile.gate.strokes
        self._decider = (
            StrokeDecider(profile, strokes, memory) if strokes else WindowDecider(profile)
        )
        self._next_index: int | None = None
        self._restart()

    @property
    def refit(self) -> str:
        """Why the profile no longer fits its wearer, or nothing."""
        return self._decider.refit

    def _restart(self) -> None:
        self._filter.restart()
        self._raw = _History(self._check.span)
        self._placed = _History(self._pipeline.window)
        # Counts of samples since the restart.
        self._received = self._checked_at = 0
        self._decide_at = self._pipeline.window
        self._clean_at = self._pipeline.window if self.fault else 0
        self._decider.forget()

    def push(self, samples: Samples, first_index: int) -> list[Decision]:
        """Take a block of shape (samples, channels). A gap of over 20 ms restarts the window."""
        samples = np.ascontiguousarray(samples, dtype=np.float32)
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
                decisions.append(self._decide(self._placed.ending(back), self._next_index - back))
        return decisions

    def _check_signal(self, at: int, back: int) -> None:
        if problem := self._check.problem(self._raw.ending(back), at - self._checked_at):
            # The fault stands until the bad samples have left the window.
            self.fault, self._clean_at = problem, at + self._pipeline.window
        elif at >= self._clean_at:
            self.fault = ""
        self._checked_at = at

    def _decide(self, window: Floats, end_index: int) -> Decision:
        if self.fault:
            self._decider.forget()
            return Decision(end_index, REST, REST, 0.0, fault=self.fault)
        (gesture, confidence, rejection), speed = self._decider.decide(window)
        raw_label = self.profile.labels[gesture]
        label = REST if rejection else raw_label
        return Decision(end_index, raw_label, label, confidence, speed, rejection)


def best_class(scores: Floats) -> tuple[int, float]:
    """Its index and probability."""
    return most_likely(scores.tolist())


class _History:
    """The newest block, and enough before it for a window that ends on its first sample."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._samples: Floats | None = None

    def extend(self, block: Floats) -> None:
        if self._samples is None:
            self._samples = block.copy()
        else:
            self._samples = np.concatenate((self._samples[-self._length :], block))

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
