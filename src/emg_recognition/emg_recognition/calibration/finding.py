"""Finds which gestures a wearer can make and keep apart, while the first round is recorded.

It spares the wearer takes that are plainly no use. Doubtful ones are for training to judge.
"""

from collections.abc import Iterable

import numpy as np

from emg_core.arrays import Floats
from emg_core.recording import REST
from emg_recognition.calibration.meter import Meter, Stretch
from emg_recognition.calibration.prompts import sentence, spoken
from emg_recognition.calibration.protocol import Protocol, Step

ALIKE = 1.5
"""Patterns nearer than this many times their own scatter are the same."""
CLEAR = 3.0
NOT_MADE = "showed no effort"


def separation(one: Floats, other: Floats) -> float:
    """Of two sets of frames, along the line between them, in units of their scatter."""
    one, other = np.sqrt(one), np.sqrt(other)
    between = np.median(one, axis=0) - np.median(other, axis=0)
    scatter = np.sqrt(((one @ between).var() + (other @ between).var()) / 2)
    distance = float(between @ between)
    return distance / float(scatter + 1e-6 * distance) if distance else 0.0


class Finder:
    def __init__(self, meter: Meter, protocol: Protocol) -> None:
        self._meter, self._protocol = meter, protocol
        self.made: dict[str, Stretch] = {}
        """The first take of each gesture."""
        self.left_out: dict[str, str] = {}
        """Gestures, each with words that follow its name to say why."""
        self.not_ignored: dict[str, str] = {}
        """Movements that cannot be ignored, each with the gesture that it is like."""

    def is_finding(self, step: Step) -> bool:
        return not step.repetition and not self._protocol.refit

    def complaint(self, step: Step, take: Stretch, is_late: bool) -> str:
        """Why the take is worth another try, or nothing."""
        if step.gesture == REST:
            return ""
        if not self._is_clear(take):
            return "No effort showed. Once more, a little stronger."
        if self.is_finding(step) and (twin := self._twin(step, take)):
            return f"That was just like {spoken(twin)}. Once more."
        return "That began late. Once more." if is_late and not self._protocol.limit else ""

    def objection(self, step: Step, take: Stretch, before: Stretch | None) -> str:
        """Why the take would spoil the profile, or nothing. A first one leaves its gesture out."""
        if step.repetition >= self._protocol.repetitions:  # it is scored, however it went
            return ""
        if step.movement and (twin := self._twin(step, take)):
            self.not_ignored[step.movement] = twin
            return f"That was just like {spoken(twin)}, so it cannot be ignored."
        if step.gesture == REST:
            return ""
        rests = [*self._meter.rests, *([before] if before else [])]
        if not self._is_clear(take) and self._from(rests, take) < ALIKE:
            why = NOT_MADE
        elif self.is_finding(step) and (twin := self._twin(step, take)):
            why = f"could not be told from {twin}"
        else:
            return ""
        if step.repetition:
            return "That take is left out."
        self.left_out[step.gesture] = why
        return sentence(f"{spoken(step.gesture)} is left out")

    def forget(self, step: Step) -> None:
        """Its take is to be made again."""
        if not step.repetition:
            for found in (self.made, self.left_out, self.not_ignored):
                found.pop(step.movement or step.gesture, None)

    def _is_clear(self, take: Stretch) -> bool:
        """An envelope on an offset never doubles, yet stands well out of its scatter."""
        meter = self._meter
        is_stronger = meter.pattern(take).mean() > meter.resting.mean()
        return meter.shows_effort(take) or (is_stronger and self._from(meter.rests, take) > CLEAR)

    def _twin(self, step: Step, take: Stretch) -> str:
        """Another gesture that the take cannot be told from, or nothing."""
        others = self.made.keys() - {step.gesture}
        apart = [(self._from([self.made[name]], take), name) for name in others]
        distance, nearest = min(apart, default=(ALIKE, ""))
        return nearest if distance < ALIKE else ""

    def _from(self, others: Iterable[Stretch], take: Stretch) -> float:
        frames = self._meter.frames
        return min(separation(frames(each), frames(take)) for each in others)
