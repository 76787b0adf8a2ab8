"""What all emulators share: a thread, and a device that can be taken away and brought back."""

import random
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Any, ClassVar, Self

from emg_drivers.emulators.faults import Faults
from emg_drivers.emulators.signal import Signal, synthetic_signal

TICK = 0.005


class Emulator(ABC):
    offered_faults: ClassVar[tuple[str, ...]]

    def __init__(self, signal: Signal | None = None, faults: Faults | None = None) -> None:
        self.signal = signal or synthetic_signal()
        self.faults = faults or Faults()
        self.commands: deque[bytes] = deque(maxlen=1000)
        """The newest that the device was sent."""
        self.plugged = True
        self.stalled = False
        self.error: Exception | None = None
        self.closing = threading.Event()
        self.random = random.Random(0)
        self._thread = threading.Thread(target=self._run, name="emulator", daemon=True)
        self._streaming_since: float | None = None
        self._back_at: float | None = None
        self._in_transit: deque[tuple[float, Callable[[], object]]] = deque()
        self._delay = self._stepped = 0.0

    @property
    @abstractmethod
    def streaming(self) -> bool: ...

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The source's parameters that reach this emulator, once it is open."""

    @property
    def environment(self) -> dict[str, str]:
        """Environment variables that the source needs as well."""
        return {}

    def describe(self) -> str:
        if not self.plugged or self.stalled:
            return "stalled" if self.plugged else "unplugged"
        return "streaming" if self.streaming else "waiting for a driver"

    def unplug(self) -> None:
        """Vanish, in a way that the computer notices at once."""
        self.plugged = False

    def stall(self) -> None:
        """Fall silent with no notice, as when a network cable is pulled or a radio fades."""
        self.stalled = True

    def come_back(self) -> None:
        self.plugged, self.stalled = True, False

    def transmit(self, arrive: Callable[[], object]) -> None:
        """Through the link, which keeps the order, and is slow under the fault `backlog`."""
        if self._delay or self._in_transit:
            self._in_transit.append((self._stepped + self._delay, arrive))
        else:
            arrive()

    def clear_link(self) -> None:
        """What was on its way is lost."""
        self._in_transit.clear()

    def __enter__(self) -> Self:
        try:
            self.open()
        except BaseException:
            self.close()
            raise
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self._thread.join()
        self.close()
        if self.error:
            raise self.error

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def step(self, now: float) -> None:
        """Answer commands and send what is due, without blocking."""

    @abstractmethod
    def close(self) -> None: ...

    def pause(self) -> None:
        time.sleep(TICK)

    def _run(self) -> None:
        try:
            while not self.closing.is_set():
                now = time.monotonic()
                self._follow_schedule(now)
                self._run_link(now)
                self.step(now)
                self.pause()
        except Exception as error:
            self.error = error

    def _run_link(self, now: float) -> None:
        share = self.faults.backlog / 100
        grown = self._delay + (now - self._stepped) * share / (1 - share)
        self._delay = grown if share and self.streaming and self._stepped else 0.0
        self._stepped = now
        while self._in_transit and (self._in_transit[0][0] <= now or not share):
            self._in_transit.popleft()[1]()

    def _follow_schedule(self, now: float) -> None:
        if self._back_at is not None:
            if now >= self._back_at:
                self._back_at = self._streaming_since = None
                self.come_back()
        elif not self.streaming:
            self._streaming_since = None
        else:
            self._streaming_since = self._streaming_since or now
            for after, leave in (
                (self.faults.unplug, self.unplug),
                (self.faults.stall, self.stall),
            ):
                if after and now - self._streaming_since >= after:
                    self._back_at = now + self.faults.away
                    leave()
