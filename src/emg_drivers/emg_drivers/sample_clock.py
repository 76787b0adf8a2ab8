"""Times samples by their count, and follows the device's crystal slowly."""

import math
from collections import deque
from itertools import pairwise, takewhile
from typing import NamedTuple, Self

# Below what emg_core.deciding.freshness lets stamps drift.
SLEW = 0.015
STATED_SLEW = 0.1
# The oscillators built into converters and microcontrollers are off by up to 0.5 %.
TOLERANCE = 0.006
CRYSTAL_TOLERANCE = 0.001
IN_STEP = 0.015
MEMORY = 2.0
LARGEST_LEAD = 0.5
# Under half of the 40 ms that a Myo can lose unseen, as a burst may cut such a step in two.
LEAST_STEP = 0.018
CATCHING_UP = 0.02
UNSEEN_RISE = 0.006
"""What bursts tend to cut off a step."""
STEADY_FOR = 0.25
STEADY_SIGNAL = 0.15


class Level(NamedTuple):
    """An arrival that no later one was prompter than, and since when the lateness is as high."""

    offset: float
    heard: float
    first_offset: float
    since: float
    received: int

    def lowered(self, by: float, least: float) -> Self:
        offset = max(least, self.offset - by)
        return self._replace(offset=offset, first_offset=self.first_offset - by)


class SampleClock:
    """A sample's time is `offset + index / rate`.

    Delivery only ever adds delay, so the offset follows the earliest arrivals of the last two
    seconds. Bursts leave no mark on the stamps, and data that comes late is stamped as old.

    Lateness has three causes. A slow oscillator adds little of it, evenly, and is followed. Lost
    samples add it in one step, after which it stays level: see `shortfall`. A queue that is
    emptied too slowly adds it bit by bit, and that is neither followed nor counted as loss.
    """

    def __init__(self, rate: float, tolerance: float = TOLERANCE) -> None:
        """`tolerance` is the share by which the device may be slower than `rate`."""
        self.rate = rate
        self.index = 0
        """Of the next sample."""
        self._tolerance = tolerance
        self._offset = math.nan
        self._restarted = False
        self._received = 0
        self._floor: deque[Level] = deque()

    @property
    def time(self) -> float:
        """Of the next sample; NaN before the first."""
        return self._offset + self.index / self.rate

    def restart(self) -> None:
        """The stream was broken off, so the time until the next samples counts as a gap."""
        self._restarted = True

    def skip(self, count: int) -> None:
        self.index += count

    def stamp(self, count: int, now: float, *, stated: bool = False) -> tuple[int, float]:
        """Index and time of the first of `count` samples that have just arrived.

        `stated`: `now` is the sender's own time for them, in which no queue can hide.
        """
        if fresh := self._restarted or math.isnan(self._offset):
            if not math.isnan(self._offset):
                self.skip(max(1, round((now - self.time) * self.rate) - count))
            self._restarted = False
            self._floor.clear()
        first = self.index
        self.index += count
        offset = now - self.index / self.rate
        earliest = self._earliest_offset(offset, now)
        if fresh or earliest < self._offset - LARGEST_LEAD:
            self._offset = earliest
        else:
            # What outruns the tolerance is no oscillator, so it is hardly followed at all.
            behind, span = earliest - self._offset, count / self.rate
            slower = self._tolerance if behind < IN_STEP else CRYSTAL_TOLERANCE
            faster, slower = (STATED_SLEW, STATED_SLEW) if stated else (SLEW, slower)
            self._offset += max(-faster * span, min(slower * span, behind))
        self._received += count
        return first, self._offset + first / self.rate

    def lateness(self, now: float) -> float:
        """How much older the newest sample is at `now` than the promptest were on arrival."""
        return now - self.index / self.rate - min(self._offset, self._floor[0].offset)

    def creep(self) -> float:
        """The part of the newest arrival's lateness that did not come in steps."""
        return self.lateness(self._floor[-1].heard) - sum(height for _, height in self._steps())

    def shortfall(self) -> float:
        """Seconds of lateness that came in steps, and is not being caught up.

        For a device with no counter, this is how samples that never came show.
        """
        return sum(height for _, height in self._steady_steps())

    def skip_shortfall(self, packet: int = 1) -> int:
        """Count the shortfall as lost, in multiples of `packet` samples. Returns how many."""
        if not (seconds := self.shortfall()):
            return 0
        if lost := packet * round(
            (seconds + (UNSEEN_RISE if packet > 1 else 0)) * self.rate / packet
        ):
            levels, last = list(self._floor), self._steady_steps()[-1][0]
            since = [each.lowered(lost / self.rate, levels[0].offset) for each in levels[last:]]
            self._floor = deque([each for each in levels if each.offset < since[0].offset] + since)
            self.skip(lost)
        return lost

    def _steps(self) -> list[tuple[int, float]]:
        """Where each is in the floor, and its height."""
        rises = (after.offset - before.offset for before, after in pairwise(self._floor))
        return [(at, rise) for at, rise in enumerate(rises, 1) if rise >= LEAST_STEP]

    def _steady_steps(self) -> list[tuple[int, float]]:
        def is_steady(step: tuple[int, float]) -> bool:
            level = self._floor[step[0]]
            return (
                self._floor[-1].heard - level.since >= STEADY_FOR
                and self._received - level.received >= STEADY_SIGNAL * self.rate
            )

        return list(takewhile(is_steady, self._steps()))

    def _earliest_offset(self, offset: float, now: float) -> float:
        floor, level = self._floor, Level(offset, now, offset, now, self._received)
        undercut = None
        while floor and floor[-1].offset >= offset:
            undercut = floor.pop()
        if undercut and offset > undercut.first_offset - CATCHING_UP:
            level = undercut._replace(offset=offset, heard=now)
        floor.append(level)
        while floor[0].heard < now - MEMORY:
            floor.popleft()
        return floor[0].offset
