"""Leads a wearer through a protocol. Its clock is the signal, so it stands still without one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.learning.onset import frame_length
from emg_core.recording import REST, Samples, Segment
from emg_recognition.calibration import prompts
from emg_recognition.calibration import protocol as protocols
from emg_recognition.calibration.finding import Finder
from emg_recognition.calibration.meter import Meter, Stretch
from emg_recognition.calibration.prompts import GO, READY, RELEASE, Live, sentence
from emg_recognition.calibration.protocol import MAXIMUM, POSTURE_SECONDS, Step

STARTING, CHECK, PREPARE, HOLD = "starting", "check", "prepare", "hold"
PAUSED, TRAINING = "paused", "training"

LONGEST_GAP = 0.25
SECONDS_TO_RECOVER = 2.0
"""The least warning of a take that comes out of turn."""
LATEST_ONSET = 0.5
RESTING_BAND = (0.0, 0.2)


@dataclass(frozen=True)
class Status:
    """The fields of the action's feedback."""

    stage: str
    gesture: str = ""
    level: str = ""
    """Or the name of a movement to ignore, whose gesture is rest."""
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
    """A check, then a pause and a hold for each step, and a last pause for the last release."""

    def __init__(
        self,
        protocol: protocols.Protocol,
        steps: Sequence[Step],
        rate: float,
        keeper: TakeKeeper,
        kind: str = "",
        trained: Mapping[str, Floats] | None = None,
    ) -> None:
        """`trained` has the patterns of the profile that is being refitted."""
        self._protocol, self._steps, self._rate, self._keeper = protocol, steps, rate, keeper
        self._trained = trained or {}
        self._meter = Meter(rate, kind)
        self.finder = Finder(self._meter, protocol)
        self._takes: dict[Step, list[Segment]] = {}
        """In the order made. One that was of no use is empty."""
        self._parts: list[Segment] = []
        """Of the take under way."""
        self._retried: set[Step] = set()
        self._expected: int | None = None
        self._relaxed_from = 0
        self._posture = ""
        self._stage = self._paused_in = ""
        self._prompt = (0, "", "")
        self._has_ended = False
        self.signal_note = ""
        """What the last check found wrong with single channels."""
        self._check()

    @property
    def is_done(self) -> bool:
        return self._has_ended

    @property
    def cue(self) -> Cue:
        if self._stage == CHECK:
            return Cue(REST)
        if self._stage != HOLD:
            return Cue()
        return Cue(self._step.gesture, self._step.repetition, self._level)

    def push(self, first_index: int, samples: Samples) -> None:
        if self._expected is not None and first_index - self._expected > LONGEST_GAP * self._rate:
            self.interrupt("Some of the signal was lost.")
        self._expected = first_index + len(samples)
        while len(samples) and not self.is_done:
            room = len(samples) if self._stage == PAUSED else self._length - self._count
            piece, samples = samples[:room], samples[room:]
            self._meter.hear(piece)
            if self._stage != PAUSED:
                self._pieces.append((first_index, piece))
                self._count += len(piece)
                if self._count >= self._length:
                    self._advance()
            first_index += len(piece)

    def interrupt(self, why: str) -> None:
        """The signal broke off. Check it again, and then repeat the take that was under way."""
        self._meter.forget_recent()
        if self._stage == PAUSED:
            self._paused_in = CHECK
        else:
            self._check(why)

    def pause(self) -> None:
        if self._stage != PAUSED:
            self._paused_in = self._stage
            self._enter(PAUSED, 0.0, "", "Paused.")

    def resume(self) -> None:
        if self._stage == PAUSED and self._paused_in == CHECK:
            self._check()
        elif self._stage == PAUSED:
            self._prepare(is_sudden=True)

    def redo(self) -> bool:
        """The take under way, or between takes the last one. False if there is none."""
        stage = self._paused_in if self._stage == PAUSED else self._stage
        if self.is_done or (stage != HOLD and not self._takes):
            return False
        if stage != HOLD:
            step, take = self._takes.popitem()
            if take:
                self._keeper.withdraw(take)
            self.finder.forget(step)
        if stage == CHECK:
            self._check()
        else:
            self._prepare("Once more.", is_sudden=True)
        return True

    def status(self) -> Status:
        protocol, step = self._protocol, self._step
        done = float(len(self._takes))
        if self._stage == HOLD:
            held = sum(seconds for _, seconds in protocol.holds(step.gesture)[: len(self._parts)])
            done += (held + self._count / self._rate) / (protocol.moderate + protocol.maximum)
        return Status(
            stage=self._stage,
            gesture=REST if self._stage == CHECK else step.gesture,
            level="" if self._stage == CHECK else self.cue.level or step.movement,
            remaining=0.0 if self._stage == PAUSED else (self._length - self._count) / self._rate,
            duration=self._length / self._rate,
            effort=self._meter.effort(),
            repetition=step.repetition + 1,
            repetitions=protocol.repetitions + protocol.validation,
            validation=step.repetition >= protocol.repetitions,
            progress=done / (len(self._takes) + len(self._waiting)),
            note=self._note or self.signal_note,
        )

    def live(self) -> Live:
        step = Step(REST, 0) if self._stage == CHECK else self._step
        meter, left_out = self._meter, self.finder.left_out
        earlier, recent = self.finder.made.get(step.gesture), meter.recent()
        trained = meter.pattern(earlier) if earlier else self._trained.get(step.gesture)
        usual = RESTING_BAND if step.gesture == REST else meter.band(earlier)
        band = (usual[1], 1.0) if self._stage == HOLD and self._level == MAXIMUM else usual
        return Live(
            prompt=self._prompt[0],
            say=self._prompt[1],
            signal=self._prompt[2],
            instruction=prompts.instruction_for(step.movement or step.gesture),
            movement=step.movement,
            posture=self._posture,
            band=None if step.movement else band,
            pattern=_scaled(meter.frames(recent).mean(axis=0), meter.effort()) if recent else [],
            trained=None if trained is None else _scaled(trained, sum(usual) / 2),
            finding=self.finder.is_finding(self._step),
            gestures=[each for each in self._protocol.gestures if each not in (REST, *left_out)],
            left_out=dict(left_out),
        )

    def _steps_left(self) -> list[Step]:
        left_out = self.finder.left_out
        if left_out.keys() >= set(self._protocol.gestures) - {REST}:
            return []
        wanted = (step for step in self._steps if step.gesture not in left_out)
        return [step for step in wanted if step not in self._takes]

    @property
    def _step(self) -> Step:
        """The one under way or coming next. After the last, the wearer rests."""
        return next(iter(self._waiting), Step(REST, self._steps[-1].repetition))

    @property
    def _level(self) -> str:
        return self._step.movement or self._protocol.holds(self._step.gesture)[len(self._parts)][0]

    def _enter(self, stage: str, seconds: float, note: str, say: str, signal: str = "") -> None:
        if self._stage == HOLD and stage != HOLD:
            signal = RELEASE
        if (stage, say) != (self._stage, self._prompt[1]):  # a repeated check is not announced
            self._prompt = (self._prompt[0] + 1, say, signal)
        self._stage, self._note = stage, note
        self._length, self._count = max(1, round(seconds * self._rate)), 0
        self._pieces: list[tuple[int, Samples]] = []
        self._before = self._meter.recent()
        if stage != HOLD:
            self._parts = []

    def _check(self, note: str = "") -> None:
        self._waiting = self._steps_left()
        self._enter(CHECK, self._protocol.check_seconds, note, f"{note} Relax.".strip())

    def _prepare(self, note: str = "", is_sudden: bool = False) -> None:
        self._waiting = self._steps_left()
        seconds = max(self._protocol.prepare, SECONDS_TO_RECOVER * is_sudden)
        say = prompts.announcement(self._step, seconds) if self._waiting else "Relax."
        posture = self._protocol.posture(self._step.repetition)
        if self._waiting and posture != self._posture:
            self._posture = posture
            if posture:
                note, seconds = f"{note} {sentence(posture)}".strip(), seconds + POSTURE_SECONDS
        self._enter(PREPARE, seconds, note, f"{note} {say}".strip(), READY)

    def _hold(self) -> None:
        level, seconds = self._protocol.holds(self._step.gesture)[len(self._parts)]
        if level == MAXIMUM:
            self._enter(HOLD, seconds, "", "Harder.", GO)
        elif self._step == Step(REST, self._step.repetition):
            self._enter(HOLD, seconds, self._note, "Stay relaxed.")
        else:
            self._enter(HOLD, seconds, self._note, "Now.", GO)

    def _advance(self) -> None:
        samples = np.concatenate([piece for _, piece in self._pieces])
        indexes = np.concatenate([first + np.arange(len(piece)) for first, piece in self._pieces])
        if self._stage == CHECK:
            # The wearer needs a moment to relax.
            quality = self._meter.check_rest(samples[len(samples) // 3 :])
            if quality.is_usable:
                self.signal_note = quality.note
                self._prepare()
            else:
                self._check(quality.note)
        elif self._stage == HOLD:
            self._end_hold(samples, indexes)
        else:
            self._end_pause(samples, indexes)

    def _end_pause(self, samples: Samples, indexes: np.ndarray) -> None:
        if self._protocol.limit:
            release = self._meter.release(self._before, Stretch.of(samples, self._rate))
            self._relaxed_from = int(
                indexes[min(release * frame_length(self._rate), len(indexes) - 1)]
            )
        if self._waiting:
            self._hold()
            return
        if self._protocol.limit and any(self._takes.values()):
            self._keeper.keep([self._rest_until(int(indexes[-1]) + 1)])
        self._has_ended = True

    def _rest_until(self, stop: int) -> Segment:
        return Segment(self._relaxed_from, stop, REST, self._step.repetition)

    def _end_hold(self, samples: Samples, indexes: np.ndarray) -> None:
        step, meter = self._step, self._meter
        if not (quality := meter.check_hold(samples, step.gesture != REST)).is_usable:
            self.interrupt(quality.note)
            return
        whole = Stretch.of(samples, self._rate)
        latest = int(LATEST_ONSET * len(meter.frames(whole)))
        onset = 0 if step.movement else meter.onset(self._before, whole, step.gesture != REST)
        held = whole.since(min(onset, latest))
        if not self._parts and self._turned_down(held, is_late=onset > latest):
            return
        if step.gesture != REST:
            meter.widen_scale(held, self._level == MAXIMUM)
            self.finder.made.setdefault(step.gesture, held)
        elif not step.movement:
            meter.rests.append(held)
        start = int(indexes[min(onset, latest) * frame_length(self._rate)])
        self._keep(Segment(start, int(indexes[-1]) + 1, *step[:2], self._level))

    def _turned_down(self, held: Stretch, is_late: bool) -> bool:
        """One more try, and no more: a weak gesture must not trap a wearer with no free hand."""
        step = self._step
        if step not in self._retried and (note := self.finder.complaint(step, held, is_late)):
            self._retried.add(step)
        elif note := self.finder.objection(step, held, self._before):
            self._takes[step] = []
        if note:
            self._prepare(note, is_sudden=True)
        return bool(note)

    def _keep(self, part: Segment) -> None:
        step = self._step
        self._parts.append(part)
        if len(self._parts) < len(self._protocol.holds(step.gesture)):
            self._hold()
            return
        take = self._parts
        if self._protocol.limit:
            take = [self._rest_until(take[0].start), *take]
        self._takes[step] = take
        self._keeper.keep(take)
        self._prepare()


def _scaled(pattern: Floats, peak: float) -> list[float]:
    return (pattern * peak / (pattern.max() + TINY)).round(3).tolist()
