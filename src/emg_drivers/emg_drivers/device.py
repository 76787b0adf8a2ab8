"""What the drivers of real devices share: timing by count, backlogs, and connecting again."""

import math
from abc import abstractmethod

from emg_core.errors import UserError
from emg_core.recording import Samples
from emg_drivers.sample_clock import STEADY_FOR, SampleClock
from emg_drivers.settings import TimingSettings
from emg_drivers.source import EmgBlock, Sink, Source, SourceInfo

RETRY_PERIOD = 0.25
LONGEST_SILENCE = 1.0
# In block periods. Each of DDS's buffers keeps the size of the largest message that it has held.
LONGEST_BLOCK = 1.75
# What a hiccup held up arrives within this time, and a loss is known as one.
GRACE = STEADY_FOR + 0.1
LONGEST_BACKLOG = 0.5
BACKLOG = (
    "the signal arrives late, so it is dropped. This computer or the link cannot keep up, or the "
    "sensor is slower than its stated rate"
)


class LinkError(Exception):
    """The device is out of reach, or misbehaves. The text gives cause and remedy."""


class DeviceSource(Source):
    def __init__(
        self, info: SourceInfo, block_period: float, timing: TimingSettings | None = None
    ) -> None:
        super().__init__(info)
        self._block_period = block_period
        self._timing = timing or TimingSettings()
        self.clock = SampleClock(info.rate or 1.0, self._timing.clock_tolerance)
        self.emulated = False
        """The device has shown itself to be one of this project's emulators."""
        self.behind_since: float | None = None
        """Since when samples are being dropped as too old."""
        self._late_since = math.inf
        self._delivering = False
        self._broken_off = False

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
            self.behind_since, self._late_since, self._broken_off = None, math.inf, True
            self.stopping.wait(RETRY_PERIOD)

    def report(self, problem: str) -> None:
        """Say why no data comes. What ended a stream is kept, as retries fail in their own way."""
        if self._delivering:
            self.status.details["last failure"] = problem
        self._delivering = False
        self.status.problem = problem

    def keep_rate(self, rate: float, device: str) -> None:
        """For a device that states its rate on each connection."""
        if self.clock.index and self.clock.rate != rate:
            raise UserError(f"{device} went from {self.clock.rate:g} to {rate:g} Hz. Start again.")
        self.clock.rate = rate

    def skip_shortfall(self, packet: int = 1) -> int:
        """For a link that loses samples and has no counter. Returns how many count as lost."""
        if lost := self.clock.skip_shortfall(packet):
            self._late_since = math.inf
        return lost

    def deliver(
        self, sink: Sink, samples: Samples, now: float, unit: str, taken: float | None = None
    ) -> None:
        """Pass on consecutive samples, the last of which arrived at `now`, unless they are old.

        `taken` is when the last was taken, if the device says so.
        """
        first, when = self.clock.stamp(len(samples), taken or now, stated=taken is not None)
        if self.drops_late and self.is_overdue(now):
            self.behind_since = self.behind_since or now
            self.status.dropped += len(samples)
            self.report(BACKLOG)
            return
        if not self._delivering:
            self.status.reconnections += bool(self._broken_off and first)
            self._delivering, self._broken_off, self.behind_since = True, False, None
            self.status.problem = ""
        rate = self.clock.rate
        size = math.ceil(LONGEST_BLOCK * self._block_period * rate)
        for at in range(0, len(samples), size):
            part = samples[at : at + size]
            sink.on_emg(EmgBlock(when + at / rate, first + at, part, rate, unit, self.emulated))

    def is_overdue(self, now: float) -> bool:
        """Whether the newest samples are too old to be passed on.

        Stamps cannot be left to say so, because receivers allow for drift and for a clock that
        was set, and so get used to any delay that grows slowly or lasts.
        """
        late, limit = self.clock.lateness(now), self._timing.max_delay
        if self.behind_since is not None:
            return late > limit / 2
        if late <= limit:
            self._late_since = math.inf
            return False
        self._late_since = min(self._late_since, now)
        if not self._delivering:  # receivers would take this delay for the usual one
            return True
        return now - self._late_since > GRACE or self.clock.creep() > limit

    def check_backlog(self, now: float) -> None:
        """Raises LinkError if dropping does not catch up. A new connection has empty queues."""
        if self.behind_since is not None and now - self.behind_since > LONGEST_BACKLOG:
            raise LinkError(BACKLOG)
