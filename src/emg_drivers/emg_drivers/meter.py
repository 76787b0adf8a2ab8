"""Measures what a source delivers: rate, loss and silence."""

from collections import deque
from typing import NamedTuple

from emg_drivers.source import EmgBlock, SourceStatus

WINDOW = 5.0
SILENCE = 0.15
NOTABLE_LOSS = 0.01
NOTABLE_RATE_ERROR = 0.1
LOW_BATTERY = 15


class Mark(NamedTuple):
    time: float
    received: int
    lost: int
    dropped: int = 0


class Verdict(NamedTuple):
    failed: bool
    """No data is coming."""
    warning: str
    """Empty when all is well. Holds no changing figure, so that it can be logged on change."""


class StreamMeter:
    """One thread adds blocks, and any may read."""

    def __init__(self) -> None:
        self.received = 0
        self.lost = 0
        self.dropped = 0
        self.gaps = 0
        self.newest: EmgBlock | None = None
        self.arrived = 0.0
        self._marks: deque[Mark] = deque(maxlen=int(WINDOW) + 1)

    def add(self, block: EmgBlock, now: float, dropped: int = 0) -> None:
        """`dropped` counts all that the source has held back as too old, which are not lost."""
        self.dropped = dropped
        expected = self.received + self.lost + dropped
        if block.first_index > expected:
            self.lost += block.first_index - expected
            self.gaps += 1
        self.received += len(block.samples)
        mark = Mark(now, self.received, self.lost, dropped)
        if now - self.arrived > 1.5:
            # An outage has been reported as such; it says nothing about the link that follows.
            self._marks = deque([mark], self._marks.maxlen)
        elif now - self._marks[-1].time >= 1.0:
            self._marks.append(mark)
        self.arrived, self.newest = now, block

    def recent(self) -> tuple[float, float] | None:
        """Samples received per second and the share lost, over the last seconds."""
        if self.newest is None or self.arrived - (oldest := self._marks[0]).time < 1.0:
            return None
        received, lost = self.received - oldest.received, self.lost - oldest.lost
        return received / (self.arrived - oldest.time), lost / max(1, received + lost)

    def _is_off_rate(self, rate: float) -> bool:
        """Lost samples count as taken. Over less than the whole window, bursts would mislead."""
        oldest = self._marks[0]
        taken, span = (
            self.received + self.lost - oldest.received - oldest.lost,
            self.arrived - oldest.time,
        )
        return span >= WINDOW and abs(taken / (span * rate) - 1) > NOTABLE_RATE_ERROR

    def verdict(self, status: SourceStatus, now: float) -> Verdict:
        if status.problem:
            return Verdict(True, status.problem)
        if self.newest is None:
            return Verdict(False, "")
        if now - self.arrived > SILENCE:
            return Verdict(True, "the sensor has fallen silent")
        if self.dropped > self._marks[0].dropped:
            return Verdict(False, "the signal has been arriving late, and some was dropped")
        recent = self.recent()
        if recent and recent[1] > NOTABLE_LOSS:
            return Verdict(False, "samples are being lost between the sensor and this computer")
        if self._is_off_rate(self.newest.rate):
            return Verdict(False, f"the sensor does not keep its {self.newest.rate:g} Hz")
        battery = status.details.get("battery")
        if isinstance(battery, int) and battery <= LOW_BATTERY:
            return Verdict(False, "the sensor's battery is low")
        return Verdict(False, "")
