"""Leads a wearer through a protocol. Its clock is the signal, so it stands still without one."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.recording import REST, Samples, Segment
from emg_recognition.calibration import protocol as protocols
from emg_recognition.calibration.contact import judge
from emg_recognition.calibration.onset import envelope, find_onset, frame_length, steady_pattern
from emg_recognition.calibration.protocol import CHECK_SECONDS, MAXIMUM, MODERATE, Step

STARTING, CHECK, PREPARE, HOLD = "starting", "check", "prepare", "hold"
PAUSED, TRAINING = "paused", "training"

RECENT_SECONDS = 0.25
LONGEST_GAP = 0.25
SECONDS_TO_RECOVER = 2.0
"""The least warning of a take that comes out of turn."""
LATEST_ONSET = 0.5
ACTIVE_FACTOR = 2.0
"""A gesture raises at least one channel this far above rest."""
FIRST_FULL_SCALE = 8.0


@dataclass(frozen=True)
class Status:
    """The fields of the action's feedback."""

    stage: str
    gesture: str = ""
    level: str = ""
    remaining: float = 0.0
    duration: float = 0.0
    effort: float = 0.0
    repetition: int = 0
    repetitions: int = 0
    validation: bool = False
    progress: float = 0.0
    note: str = ""


class Cue(NamedTuple):
    label: str = ""
    repetition: int = 0
    level: str = ""


class TakeKeeper(Protocol):
    def keep(self, take: Sequence[Segment]) -> None: ...

    def withdraw(self, take: Sequence[Segment]) -> None: ...


class Guide:
    def __init__(
        self, protocol: protocols.Protocol, steps: Sequence[Step], rate: float, keeper: TakeKeeper
    ) -> None:
        self._protocol, self._steps, self._rate, self._keeper = protocol, steps, rate, keeper
        self._takes: list[list[Segment]] = []
        self._parts: list[Segment] = []
        """Of the take under way."""
        self._retried: set[Step] = set()
        self._recent: deque[Samples] = deque()
        self._expected: int | None = None
        self._resting: Floats | None = None
        self._full_scale = 0.0
        self._paused_in = ""
        self.signal_note = ""
        """What the last check found wrong with single channels."""
        self._enter(CHECK, CHECK_SECONDS)

    @property
    def is_done(self) -> bool:
        return len(self._takes) == len(self._steps)

    @property
    def cue(self) -> Cue:
        if self._stage == CHECK:
            return Cue(REST)
        if self._stage != HOLD or self.is_done:
            return Cue()
        return Cue(*self._step, self._level)

    def push(self, first_index: int, samples: Samples) -> None:
        if self._expected is not None and first_index - self._expected > LONGEST_GAP * self._rate:
            self.interrupt("Some of the signal was lost.")
        self._expected = first_index + len(samples)
        while len(samples) and not self.is_done:
            room = len(samples) if self._stage == PAUSED else self._length - self._count
            piece, samples = samples[:room], samples[room:]
            self._remember(piece)
            if self._stage != PAUSED:
                self._pieces.append((first_index, piece))
                self._count += len(piece)
                if self._count >= self._length:
                    self._advance()
            first_index += len(piece)

    def interrupt(self, why: str) -> None:
        """The signal broke off. Check it again, and then repeat the take that was under way."""
        self._recent.clear()
        if self._stage == PAUSED:
            self._paused_in = CHECK
        else:
            self._enter(CHECK, CHECK_SECONDS, why)

    def pause(self) -> None:
        if self._stage != PAUSED:
            self._paused_in = self._stage
            self._enter(PAUSED, 0.0)

    def resume(self) -> None:
        if self._stage == PAUSED and self._paused_in == CHECK:
            self._enter(CHECK, CHECK_SECONDS)
        elif self._stage == PAUSED:
            self._again("")

    def redo(self) -> bool:
        """The take under way, or between takes the last one. False if there is none."""
        stage = self._paused_in if self._stage == PAUSED else self._stage
        if self.is_done or (stage != HOLD and not self._takes):
            return False
        if stage != HOLD:
            self._keeper.withdraw(self._takes.pop())
        if stage == CHECK:
            self._enter(CHECK, CHECK_SECONDS)
        else:
            self._again("Once more.")
        return True

    def status(self) -> Status:
        protocol, step = self._protocol, self._step
        progress = float(len(self._takes))
        if self._stage == HOLD and not self.is_done:
            held = sum(seconds for _, seconds in protocol.holds(step.gesture)[: len(self._parts)])
            progress += (held + self._count / self._rate) / (protocol.moderate + protocol.maximum)
        return Status(
            stage=self._stage,
            gesture=REST if self._stage == CHECK else step.gesture,
            level=self._level if self._stage == HOLD else "",
            remaining=0.0 if self._stage == PAUSED else (self._length - self._count) / self._rate,
            duration=self._length / self._rate,
            effort=self._effort(),
            repetition=step.repetition + 1,
            repetitions=protocol.repetitions + protocol.validation,
            validation=step.repetition >= protocol.repetitions,
            progress=progress / len(self._steps),
            note=self._note or self.signal_note,
        )

    @property
    def _step(self) -> Step:
        return self._steps[min(len(self._takes), len(self._steps) - 1)]

    @property
    def _level(self) -> str:
        return self._protocol.holds(self._step.gesture)[len(self._parts)][0]

    def _enter(self, stage: str, seconds: float, note: str = "") -> None:
        self._stage, self._note = stage, note
        self._length, self._count = max(1, round(seconds * self._rate)), 0
        self._pieces: list[tuple[int, Samples]] = []
        self._before = self._recent_frames()
        if stage != HOLD:
            self._parts = []

    def _again(self, note: str) -> None:
        self._enter(PREPARE, max(self._protocol.prepare, SECONDS_TO_RECOVER), note)

    def _advance(self) -> None:
        samples = np.concatenate([piece for _, piece in self._pieces])
        if self._stage == CHECK:
            self._end_check(samples[len(samples) // 3 :])  # the wearer needs a moment to relax
        elif self._stage == PREPARE:
            self._enter(HOLD, self._protocol.holds(self._step.gesture)[0][1], self._note)
        else:
            self._end_hold(samples)

    def _end_check(self, samples: Samples) -> None:
        resting = np.median(envelope(samples, self._rate), axis=0)
        quality = judge(samples, resting)
        if not quality.is_usable:
            self._enter(CHECK, CHECK_SECONDS, quality.note)
            return
        self._resting, self.signal_note = resting, quality.note
        self._enter(PREPARE, self._protocol.prepare)

    def _end_hold(self, samples: Samples) -> None:
        if not (quality := judge(samples[-len(samples) // 4 :])).is_usable:
            self.interrupt(quality.note)
            return
        step, level, frames = self._step, self._level, envelope(samples, self._rate)
        # A wearer who is still letting go of the last gesture passes through rest on the way.
        earlier = [np.median(self._before, axis=0)] if len(self._before) else []
        if step.gesture != REST and self._resting is not None:
            earlier.append(self._resting)
        onset, pattern = find_onset(earlier, frames), steady_pattern(frames)
        latest = int(LATEST_ONSET * len(frames))
        # One more try, and no more: a weak gesture must not trap a wearer who cannot press a key.
        complaint = self._complaint(step.gesture, pattern, onset > latest)
        if complaint and level == MODERATE and step not in self._retried:
            self._retried.add(step)
            self._again(complaint)
            return
        self._learn_scale(step.gesture, level, pattern)
        indexes = np.concatenate([first + np.arange(len(piece)) for first, piece in self._pieces])
        start = indexes[min(onset, latest) * frame_length(self._rate)]
        self._parts.append(Segment(int(start), int(indexes[-1]) + 1, *step, level))
        holds = self._protocol.holds(step.gesture)
        if len(self._parts) < len(holds):
            self._enter(HOLD, holds[len(self._parts)][1])
        else:
            self._takes.append(self._parts)
            self._keeper.keep(self._parts)
            self._enter(PREPARE, self._protocol.prepare)

    def _complaint(self, gesture: str, pattern: Floats, is_late: bool) -> str:
        if gesture == REST or self._resting is None:
            return ""
        if not (pattern > ACTIVE_FACTOR * self._resting + TINY).any():
            return "No effort showed. Once more, a little stronger."
        return "That began late. Once more." if is_late else ""

    def _learn_scale(self, gesture: str, level: str, pattern: Floats) -> None:
        if gesture == REST and self._resting is not None:
            self._resting = np.minimum(self._resting, pattern)
        else:
            headroom = 1.0 if level == MAXIMUM else 1.5
            self._full_scale = max(self._full_scale, headroom * float(pattern.mean()))

    def _remember(self, piece: Samples) -> None:
        self._recent.append(piece)
        while sum(map(len, self._recent)) - len(self._recent[0]) >= RECENT_SECONDS * self._rate:
            self._recent.popleft()

    def _recent_frames(self) -> Floats:
        if not self._recent:
            return np.zeros((0, 0))
        newest = np.concatenate(self._recent)[-round(RECENT_SECONDS * self._rate) :]
        return envelope(newest, self._rate)

    def _effort(self) -> float:
        """From rest to the strongest so far, on a square-root scale so that weak gestures show."""
        frames = self._recent_frames()
        if self._resting is None or not len(frames):
            return 0.0
        rest = float(self._resting.mean())
        top = max(self._full_scale, 2 * rest) if self._full_scale else FIRST_FULL_SCALE * rest
        share = (frames.mean() ** 0.5 - rest**0.5) / (top**0.5 - rest**0.5 + TINY)
        return float(np.clip(share, 0.0, 1.0))
