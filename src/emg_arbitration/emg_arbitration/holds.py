"""Tells deliberate gestures from stray windows."""

from collections import deque
from collections.abc import Sequence

from emg_core.recording import REST

# A rejected window reads as rest. So short a pause interrupts a hold without ending it.
FORGIVEN_PAUSE = 0.15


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


class GestureSequence:
    """Spots given gestures made briskly one after another, as daily life seldom does."""

    SHORTEST, LONGEST, LONGEST_PAUSE = 0.12, 1.2, 0.5

    def __init__(self, gestures: Sequence[str]) -> None:
        self._wanted = list(gestures)
        self._made: deque[str] = deque(maxlen=len(gestures))
        self._hold = Hold()
        self._last_active = 0.0

    def completed_by(self, label: str, now: float) -> bool:
        self._hold.update(label, now)
        held = self._hold.seconds
        if now - self._last_active > self.LONGEST_PAUSE or held > self.LONGEST:
            self._made.clear()
        if label == REST or not self.SHORTEST <= held <= self.LONGEST:
            return False
        self._last_active = now
        if self._made and self._made[-1] == label:
            return False
        self._made.append(label)
        if not self._wanted or list(self._made) != self._wanted:
            return False
        # Forgotten, so that a wave that goes on does not undo itself at once.
        self._made.extend([label] * len(self._wanted))
        return True
