"""What the drivers of real devices share: timing by count, and connecting again."""

import math
from abc import abstractmethod

from emg_core.recording import Samples
from emg_drivers.sample_clock import SampleClock
from emg_drivers.source import EmgBlock, Sink, Source, SourceInfo

RETRY_PERIOD = 0.25
LONGEST_SILENCE = 1.0
# In block periods. Each of DDS's buffers keeps the size of the largest message that it has held.
LONGEST_BLOCK = 1.75


class LinkError(Exception):
    """The device is out of reach, or misbehaves. The text gives cause and remedy."""


class DeviceSource(Source):
    def __init__(self, info: SourceInfo, block_period: float) -> None:
        super().__init__(info)
        self._block_period = block_period
        self.clock = SampleClock(info.rate or 1.0)
        self.emulated = False
        """The device has shown itself to be one of this project's emulators."""
        self._delivering = False

    @abstractmethod
    def session(self, sink: Sink) -> None:
        """Connect, start, and `deliver` until `stopping` is set. Raises LinkError."""

    def run(self, sink: Sink) -> None:
        while not self.stopping.is_set():
            try:
                self.session(sink)
            except LinkError as error:
                self.report(str(error))
            self.clock.restart()
            self.stopping.wait(RETRY_PERIOD)

    def report(self, problem: str) -> None:
        """Say why no data comes. What ended a stream is kept, as retries fail in their own way."""
        if self._delivering:
            self.status.details["last failure"] = problem
        self._delivering = False
        self.status.problem = problem

    def deliver(self, sink: Sink, samples: Samples, now: float, unit: str) -> None:
        """Pass on consecutive samples, the last of which arrived at `now`."""
        if not self._delivering:
            self._delivering = True
            self.status.reconnections += bool(self.clock.index)
            self.status.problem = ""
        first, when = self.clock.stamp(len(samples), now)
        rate = self.clock.rate
        size = math.ceil(LONGEST_BLOCK * self._block_period * rate)
        for at in range(0, len(samples), size):
            part = samples[at : at + size]
            sink.on_emg(EmgBlock(when + at / rate, first + at, part, rate, unit, self.emulated))
