"""What every source of EMG is: a description, and a loop that feeds a sink."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Protocol

from emg_core.recording import ImuSample, Samples

# BlueZ takes 2 s to disconnect.
LONGEST_CLOSING = 3.5


@dataclass(frozen=True)
class SourceInfo:
    """What is known before any device is opened."""

    rate: float | None
    """None, like `channels`, when only the device knows."""
    channels: int | None
    unit: str = ""
    layout: str = ""
    has_imu: bool = False
    simulated: bool = False
    has_cues: bool = False
    """A simulated source may give cues in any case."""


class EmgBlock(NamedTuple):
    time: float
    """Of the first sample, on the clock of `time.monotonic`."""
    first_index: int
    samples: Samples
    rate: float
    unit: str
    simulated: bool


class Cue(NamedTuple):
    first_index: int
    label: str
    repetition: int = 0
    level: str = ""


class Sink(Protocol):
    """Called from the source's thread. Times are on the clock of `time.monotonic`."""

    def on_emg(self, block: EmgBlock) -> None: ...

    def on_imu(self, sample: ImuSample) -> None: ...

    def on_cue(self, cue: Cue, when: float) -> None: ...


@dataclass
class SourceStatus:
    """Written by the source's thread, and read by any."""

    problem: str = ""
    """Why no data comes, with the remedy. Empty while it does, and before the first attempt."""
    reconnections: int = 0
    details: dict[str, object] = field(default_factory=dict)
    """What the device says of itself, such as `battery` in percent."""
    dropped: int = 0
    """Samples that arrived, but too late to be passed on."""
    connecting: bool = False
    """The device was found, and a connection that may take long is being made."""


class Source(ABC):
    """The constructor takes SourceSettings, opens no device, and raises UserError on bad ones."""

    takes_columns: ClassVar[bool] = False

    def __init__(self, info: SourceInfo) -> None:
        self.info = info
        self.status = SourceStatus()
        self.stopping = threading.Event()
        self.drops_late = True
        """Off only for a listener that measures the link, and acts on nothing."""

    @abstractmethod
    def run(self, sink: Sink) -> None:
        """Stream until `stopping` is set or the data ends, and leave the device stopped.

        Raises UserError for a problem that trying again cannot mend.
        """

    def notify_wearer(self, event: str) -> None:  # noqa: B027
        """Signal an event of `feedback.PULSES`, if the device can. Must not block."""


class SourceThread(threading.Thread):
    def __init__(
        self, source: Source, sink: Sink, on_end: Callable[[], None] = lambda: None
    ) -> None:
        """`on_end` is called from the thread, unless the source ends with an error."""
        super().__init__(name="source", daemon=True)
        self.source, self._sink, self._on_end = source, sink, on_end
        self.error: Exception | None = None
        self.ended_at: float | None = None

    def run(self) -> None:
        try:
            self.source.run(self._sink)
            self._on_end()
        except Exception as error:
            self.error = error
        self.ended_at = time.monotonic()

    def stop(self) -> None:
        self.source.stopping.set()
        if self.is_alive():
            self.join(timeout=LONGEST_CLOSING)


@contextmanager
def streaming(source: Source, sink: Sink) -> Iterator[SourceThread]:
    """Run a source in the background, with no ROS. Its error is raised on the way out."""
    thread = SourceThread(source, sink)
    thread.start()
    try:
        yield thread
    finally:
        thread.stop()
    if thread.error:
        raise thread.error
