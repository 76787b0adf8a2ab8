"""What an emulator plays, and how that becomes a converter's counts."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recording import ImuSample, Recording
from emg_drivers.emulators.faults import Faults
from emg_drivers.playback import Chunks, recording_chunks
from emg_drivers.synthetic import Intent, Step, SyntheticMuscles, SyntheticWearer, load_script
from emg_drivers.synthetic.forearm import SyntheticForearm

MICROVOLTS_PER_UNIT = {"V": 1e6, "mV": 1e3, "uV": 1.0, "": 1.0}
HUM = 30.0
CHUNK_TIME = 0.02


class Signal(NamedTuple):
    chunks: Callable[[float, int], Chunks]
    """Endless, from the start. Takes the device's rate and channel count, which it may ignore."""
    unit: str = ""


def recorded_signal(recording: Recording) -> Signal:
    """Played sample for sample at the device's rate, over and over."""
    if not recording.length:
        raise UserError(f"{recording.name}: it holds no EMG samples.")
    return Signal(
        lambda rate, _: recording_chunks(recording, _chunk_size(rate), loop=True), recording.unit
    )


def synthetic_signal(
    script: Sequence[Step] = (), on_wearer: Callable[[SyntheticWearer], None] = lambda _: None
) -> Signal:
    """A wearer with the layout ring:8, grid:8x8, or as many columns of that grid as fit.

    Each start of the device makes a new one, which `on_wearer` is given.
    """
    steps = script or load_script("demo")

    def chunks(rate: float, channels: int) -> Chunks:
        layout = "ring:8" if channels < 16 else f"grid:8x{min(8, channels // 8)}"
        on_wearer(wearer := SyntheticWearer(SyntheticMuscles(layout, rate), steps))
        return wearer.chunks(_chunk_size(rate))

    return Signal(chunks)


def _chunk_size(rate: float) -> int:
    return max(1, round(rate * CHUNK_TIME))


class Converter(NamedTuple):
    rate: float
    channels: int
    bits: int
    microvolts: float = 0.0
    """For each count; 0 takes the signal's values as counts."""
    first: int = 0
    """The channel that gets the signal's first. The signal repeats across all the others."""


class Player:
    """One run of a signal through a device's converter, paced by the device's crystal."""

    def __init__(self, signal: Signal, converter: Converter, faults: Faults) -> None:
        self._chunks = signal.chunks(converter.rate, converter.channels)
        self._converter, self._faults = converter, faults
        physical = converter.microvolts and signal.unit in MICROVOLTS_PER_UNIT
        self._gain = MICROVOLTS_PER_UNIT[signal.unit] / converter.microvolts if physical else 1.0
        self._limit = 2 ** (converter.bits - 1)
        self._forearm = SyntheticForearm()
        self._reading: ImuSample | None = None
        self._waiting = self._next_samples()
        # Electrode offsets that would clip are removed, as the amplifier's high-pass would.
        means = self._waiting.mean(axis=0)
        self._offsets = means * (bool(physical) and np.abs(means).max() > self._limit / 2)
        self._columns = (np.arange(converter.channels) - converter.first) % len(means)
        self._began = math.nan
        self.played = 0

    def due(self, now: float, burst: float = 0.0) -> int:
        """How many samples are waiting to be taken. The first call starts the clock."""
        if math.isnan(self._began):
            self._began = now
        elapsed = now - self._began
        if burst := self._faults.burst or burst:
            elapsed -= elapsed % burst
        rate = self._converter.rate * (1 + self._faults.drift / 100)
        return int(elapsed * rate + 1e-6) - self.played

    def take(self, count: int) -> NDArray[np.int32]:
        parts = [self._waiting]
        while sum(map(len, parts)) < count:
            parts.append(self._next_samples())
        samples, self._waiting = np.split(np.concatenate(parts), [count])
        counts = self._spoiled(samples - self._offsets)[:, self._columns]
        self.played += count
        return np.clip(np.rint(counts), -self._limit, self._limit - 1).astype(np.int32)

    def imu(self) -> ImuSample:
        """The signal's newest reading. What it lacks comes from a forearm held still."""
        still = self._forearm.read(Intent(), 0.0)
        if self._reading is None:
            return still
        if self._reading.acceleration is None:
            return still._replace(orientation=self._reading.orientation)
        return self._reading

    def close(self) -> None:
        self._chunks.close()

    def _next_samples(self) -> NDArray[np.float64]:
        chunk = next(self._chunks)
        if chunk.imu:
            self._reading = chunk.imu[-1]
        return np.nan_to_num(chunk.samples).astype(np.float64) * self._gain

    def _spoiled(self, counts: NDArray[np.float64]) -> NDArray[np.float64]:
        faults = self._faults
        if faults.mains:
            times = (self.played + np.arange(len(counts))) / self._converter.rate
            hum = HUM / (self._converter.microvolts or 1.0)
            counts += hum * np.sin(math.tau * faults.mains * times + 1.0)[:, None]
        counts[:, max(0, faults.flat - 1) : faults.flat] = 0
        counts[:, max(0, faults.saturate - 1) : faults.saturate] *= self._limit
        return counts
