"""A program that offers EMG on the Lab Streaming Layer, through a real outlet."""

import os
import time
from functools import partial
from typing import Any

import numpy as np

from emg_core.recordings.limits import check_channels, check_rate
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.faults import OF_SIGNAL
from emg_drivers.emulators.signal import Converter, Player
from emg_drivers.streams.lsl import EMULATOR_MARK, load_pylsl

NAME = "emulator"
MICROVOLTS = 0.125


class LslEmulator(Emulator):
    """It plays from the start whenever it finds a first listener."""

    offered_faults = ("unplug", "stall", "away", "burst", "backlog", *OF_SIGNAL)

    def __init__(self, *arguments: Any, rate: float = 200, channels: int = 8) -> None:
        check_rate(rate, "--rate")
        check_channels(channels, "--stream-channels")
        super().__init__(*arguments)
        self._pylsl = load_pylsl()
        self._in_counts = self.signal.unit == "count"
        self._converter = Converter(rate, channels, 24, 0 if self._in_counts else MICROVOLTS)
        self._outlet: Any = None
        self._player: Player | None = None

    @property
    def streaming(self) -> bool:
        return self._player is not None

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": f"lsl:{NAME}"}

    def open(self) -> None:
        rate, channels = self._converter[:2]
        identity = f"{EMULATOR_MARK} {os.getpid()}"
        info = self._pylsl.StreamInfo(NAME, "EMG", channels, rate, "float32", identity)
        info.set_channel_units("counts" if self._in_counts else "microvolts")
        self._outlet = self._pylsl.StreamOutlet(info)

    def close(self) -> None:
        self._stop()
        self._outlet = None

    def step(self, now: float) -> None:
        if not self.plugged:
            self.close()
            return
        if self._outlet is None:
            self.open()
        if not self._outlet.have_consumers():
            self._stop()
            return
        player = self._player = self._player or Player(self.signal, self._converter, self.faults)
        counts = player.take(player.due(now))
        if len(counts) and not self.stalled:
            samples = (counts * (self._converter.microvolts or 1)).astype(np.float32, order="C")
            stamp = now + self._pylsl.local_clock() - time.monotonic()
            self.transmit(partial(self._outlet.push_chunk, samples, stamp))

    def _stop(self) -> None:
        if self._player:
            self._player.close()
        self._player = None
        self.clear_link()
