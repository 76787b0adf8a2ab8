"""Times samples by their count, and follows the device's crystal slowly."""

import math
from collections import deque

# Below what emg_core.deciding.freshness lets stamps drift, and far above any crystal's error.
SLEW = 0.015
MEMORY = 2.0
LARGEST_LEAD = 0.5
STEADY_FOR = 0.25
STEADY_ARRIVALS = 15


class SampleClock:
    """A sample's time is `offset + index / rate`.

    Delivery only ever adds delay, so the offset follows the earliest arrivals of the last two
    seconds. Bursts leave no mark on the stamps, and data that comes late is stamped as old.
    """

    def __init__(self, rate: float) -> None:
        self.rate = rate
        self.index = 0
        """Of the next sample."""
        self._offset = math.nan
        self._updated = 0.0
        self._restarted = False
        self._earliest: deque[tuple[float, float]] = deque()
        self._late_since = self._late_at_first = self._least_late = math.inf
        self._late_count = 0

    @property
    def time(self) -> float:
        """Of the next sample; NaN before the first."""
        return self._offset + self.index / self.rate

    def restart(self) -> None:
        """The stream was broken off, so the time until the next samples counts as a gap."""
        self._restarted = True

    def skip(self, count: int) -> None:
        self.index += count
        self._forget_lateness()

    def stamp(self, count: int, now: float) -> tuple[int, float]:
        """Index and time of the first of `count` samples that have just arrived."""
        if fresh := self._restarted or math.isnan(self._offset):
            if self.index:
                self.skip(max(1, round((now - self.time) * self.rate) - count))
            self._restarted = False
            self._earliest.clear()
        first = self.index
        self.index += count
        offset = now - self.index / self.rate
        earliest = self._earliest_offset(offset, now)
        if fresh or earliest < self._offset - LARGEST_LEAD:
            self._offset = earliest
        else:
            most = SLEW * count / self.rate
            self._offset += max(-most, min(most, earliest - self._offset))
        self._follow_lateness(offset - self._offset, now)
        self._updated = now
        return first, self._offset + first / self.rate

    def shortfall(self) -> float:
        """Seconds by which every recent arrival was late, and not catching up.

        For a device with no counter, this is how samples that never came show.
        """
        steady = self._updated - self._late_since >= STEADY_FOR
        return self._least_late if steady and self._late_count >= STEADY_ARRIVALS else 0.0

    def _earliest_offset(self, offset: float, now: float) -> float:
        earliest = self._earliest
        while earliest and earliest[-1][1] >= offset:
            earliest.pop()
        earliest.append((now, offset))
        while earliest[0][0] < now - MEMORY:
            earliest.popleft()
        return earliest[0][1]

    def _follow_lateness(self, late: float, now: float) -> None:
        if late < 0.03:
            self._forget_lateness()
            return
        if late < self._late_at_first - 0.02:
            self._late_since, self._late_at_first, self._late_count = now, late, 0
        self._least_late = min(self._least_late, late)
        self._late_count += 1

    def _forget_lateness(self) -> None:
        self._late_since = self._late_at_first = self._least_late = math.inf
        self._late_count = 0
