"""Tells deliberate gestures from stray windows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from emg_core.recording import REST

# A rejected window reads as rest. So short a pause interrupts a hold without ending it.
FORGIVEN_PAUSE = 0.15
FORGIVEN_REJECTION = 0.3
"""The same for a press, while the muscles are known to be still at work."""


class Hold:
    """How long the current gesture has been kept up. Only time between its decisions counts."""

    def __init__(self) -> None:
        self.label = REST
        self.seconds = 0.0
        self._last_seen = 0.0
        self._unbroken = False

    def update(self, label: str, now: float) -> None:
        gap = now - self._last_seen
        if label == REST:
            self._unbroken = False
            if gap > FORGIVEN_PAUSE:
                self.reset()
            return
        if label != self.label or (gap > FORGIVEN_PAUSE and not self._unbroken):
            self.reset()
            self.label = label
        elif self._unbroken:
            self.seconds += min(gap, FORGIVEN_PAUSE)
        self._last_seen, self._unbroken = now, True

    def reset(self) -> None:
        self.label, self.seconds = REST, 0.0


@dataclass
class Press:
    """One gesture, from its start until the hand relaxes or makes another."""

    label: str
    start: float
    end: float
    fresh: bool
    """The hand has relaxed since this gesture was last made."""
    quiet_before: float
    seconds: float = 0.0
    """For which it was accepted."""

    @property
    def span(self) -> float:
        return self.end - self.start


class Presses:
    """Cuts decisions into presses."""

    def __init__(self) -> None:
        self.current: Press | None = None
        self._since_relaxed: set[str] = set()
        self._previous, self._last_seen = REST, -math.inf

    def update(self, label: str, now: float, *, relaxed: bool) -> Press | None:
        """The press that has just ended, if one has."""
        press, gap = self.current, now - self._last_seen
        forgiven = FORGIVEN_REJECTION if self._since_relaxed else FORGIVEN_PAUSE
        over = gap > forgiven and self._previous == REST
        ended = press if press and (over or label not in (REST, press.label)) else None
        if ended:
            self.current = None
        if label != REST:
            if self.current is None:
                self.current = Press(label, now, now, label not in self._since_relaxed, gap)
            elif self._previous == label:
                self.current.seconds += min(gap, FORGIVEN_PAUSE)
            self.current.end = self._last_seen = now
            self._since_relaxed.add(label)
        elif relaxed:
            self._since_relaxed.clear()
        self._previous = label
        return ended


class GestureSequence:
    """Spots given gestures made briskly one after another, as daily life seldom does.

    Taps of a single gesture count only once they are over, and if the hand relaxed before each.
    """

    SHORTEST, LONGEST, LONGEST_PAUSE = 0.12, 1.2, 0.5
    LONGEST_PAUSE_BETWEEN_TAPS = 1.5

    def __init__(self, gestures: Sequence[str], quiet_before: float = 0.0) -> None:
        self._wanted, self._quiet_before = list(gestures), quiet_before
        self._taps = len(set(gestures)) == 1
        self._patience = self.LONGEST_PAUSE_BETWEEN_TAPS if self._taps else self.LONGEST_PAUSE
        self._presses = Presses()
        self._counted: Press | None = None
        self.progress = 0
        """How many of the gestures have been made."""

    @property
    def continues(self) -> bool:
        """Whether the gesture that is being made carries on a pattern that has begun."""
        press = self._presses.current
        if press is not None and press is self._counted:
            return self.progress > 1
        return bool(press and self.progress and press.label == self._wanted[self.progress])

    def completed_by(self, label: str, now: float, *, relaxed: bool = True) -> bool:
        ended = self._presses.update(label, now, relaxed=relaxed)
        current = self._presses.current
        candidate = ended if self._taps else current
        complete = candidate is not None and self._count(candidate)
        if current and now - current.start > self.LONGEST + FORGIVEN_PAUSE:
            self.forget()
        elif self._counted and current is not self._counted:
            resumed = current.start if current else now
            if resumed - self._counted.end > self._patience:
                self.progress = 0
        return complete

    def forget(self) -> None:
        """The gesture that is being made was a command, and so no part of a pattern."""
        self.progress, self._counted = 0, self._presses.current

    def _count(self, press: Press) -> bool:
        if press is self._counted or press.seconds < self.SHORTEST or not self._wanted:
            return False
        before, self._counted = self._counted, press
        if before and before.label == press.label and not press.fresh:
            # One gesture that was broken up is one step of a wave, and no tap.
            self.progress *= not self._taps
            return False
        if self.progress and press.label == self._wanted[self.progress]:
            self.progress += 1
        else:
            begins = press.label == self._wanted[0] and press.quiet_before >= self._quiet_before
            self.progress = int(begins)
        complete = self.progress == len(self._wanted)
        self.progress *= not complete
        return complete
