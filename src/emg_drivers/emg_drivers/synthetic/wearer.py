"""A wearer who follows a script, until cues or steering take over."""

import itertools
import json
import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from emg_core.errors import UserError
from emg_core.files.yaml_file import check_keys
from emg_core.recording import REST
from emg_drivers.playback import Chunk, Chunks
from emg_drivers.source import Cue
from emg_drivers.synthetic.forearm import SyntheticForearm
from emg_drivers.synthetic.muscles import Muscles
from emg_drivers.synthetic.script import EFFORTS, MODERATE, TO_IGNORE, Intent, Step, read_intent

STEERING_TIMEOUT = 0.5


class SyntheticWearer:
    """Its clock is its own sample count. `cue` and `steer` may be called from another thread.

    A cue with a label outranks steering. Either ends the script for good, and the wearer then
    rests whenever neither says otherwise.
    """

    def __init__(
        self,
        muscles: Muscles,
        script: Sequence[Step] = (),
        *,
        loop: bool = True,
        reaction_time: float = 0.25,
        seed: int = 0,
    ) -> None:
        self.muscles = muscles
        self.finished = False
        """A script that does not loop has run out."""
        self._forearm = SyntheticForearm(seed)
        self._reaction_time = reaction_time
        self._index = 0
        self._steps = _repeated(script) if loop and script else iter(script)
        self._scripted = bool(script)
        self._step, self._step_end = Step(0.0), 0
        self._directed = False
        self._coming_cues: deque[tuple[float, Intent | None]] = deque()
        self._cued: Intent | None = None
        self._steered = (-math.inf, Intent())
        self._silent_until = -math.inf

    @property
    def time(self) -> float:
        return self._index / self.muscles.rate

    @property
    def silent(self) -> bool:
        """The radio has a gap, so the newest samples are lost."""
        return self.time <= self._silent_until

    def cue(self, label: str, level: str = "") -> None:
        intent = Intent(label, EFFORTS.get(level, MODERATE)) if label else None
        if label == REST:
            intent = TO_IGNORE.get(level, intent)
        self._coming_cues.append((self.time + self._reaction_time, intent))
        self._directed = True

    def steer(self, intent: Intent) -> None:
        """Do this from now on, but for no more than half a second unless it is repeated."""
        self._steered = (self.time + STEERING_TIMEOUT, intent)
        self._directed = True
        self._begin_gap(intent)

    def steer_json(self, text: str) -> None:
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise UserError(f"steering is not valid JSON: {error}.") from error
        fields = check_keys(fields, Intent._fields, "steering")
        self.steer(read_intent(fields, "steering", half_turn=math.pi))

    def advance(self, count: int) -> Chunk:
        """The next `count` samples, or fewer where a script ends."""
        first, end = self._index, self._index + count
        parts = [np.empty((0, self.muscles.channels), np.float32)]
        imu, cues = [], list[Cue]()
        while self._index < end:
            intent, until = self._follow_script(cues) or (self._follow_directions(), end)
            if self.finished:
                break
            stop = min(end, until)
            parts.append(self.muscles.emit(intent.gesture, intent.effort, stop - self._index))
            self._index = stop
            imu += self._forearm.advance(intent, self.time)
        return Chunk(first, np.concatenate(parts), imu, cues)

    def chunks(self, size: int) -> Chunks:
        while len((chunk := self.advance(size)).samples):
            if chunk.cues or not self.silent:
                yield chunk

    def _begin_gap(self, intent: Intent) -> None:
        if intent.gap and not self.silent:
            self._silent_until = self.time + intent.gap

    def _follow_script(self, cues: list[Cue]) -> tuple[Intent, int] | None:
        """The script's intent and the index at which it changes. Announces changes in `cues`."""
        if self._scripted and self._directed:
            self._scripted = False
            if not self._coming_cues:  # else the cue that was heard has ended the step's label
                cues.append(Cue(self._index, ""))
        if not self._scripted:
            return None
        if self._index >= self._step_end:
            if (step := next(self._steps, None)) is None:
                self.finished = True
                return None
            self._step = step
            self._begin_gap(step.intent)
            self._step_end = self._index + max(1, round(step.seconds * self.muscles.rate))
            cues.append(Cue(self._index, step.intent.gesture, step.repetition, step.level))
        return self._step.intent, self._step_end

    def _follow_directions(self) -> Intent:
        while self._coming_cues and self._coming_cues[0][0] <= self.time:
            self._cued = self._coming_cues.popleft()[1]
        expiry, steered = self._steered
        return self._cued or (steered if self.time < expiry else Intent(REST))


def _repeated(script: Sequence[Step]) -> Iterator[Step]:
    for repetition in itertools.count():
        for step in script:
            yield step._replace(repetition=repetition)
