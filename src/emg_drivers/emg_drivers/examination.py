"""Listens to a source for a few seconds, and reports on its link and its signal."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emg_core.recording import ImuSample
from emg_core.signal.signal_quality import SignalQuality, assess
from emg_drivers.device import LinkError
from emg_drivers.meter import StreamMeter
from emg_drivers.source import Cue, EmgBlock, Source, streaming

KEPT_SECONDS = 10.0
FEWEST_BLOCKS = 3
STARTING_TIME = 3.0
RISES_PER_FALL = 50


@dataclass(frozen=True)
class Examination:
    channels: int
    unit: str
    simulated: bool
    nominal_rate: float
    clock_rate: float
    """Samples that the device takes in a second, lost ones included."""
    rate: float
    """Samples that arrive in a second."""
    samples: int
    lost_samples: int
    gaps: int
    longest_pause: float
    """Between two blocks, s."""
    imu_rate: float | None
    reconnections: int
    device: dict[str, object]
    quality: SignalQuality
    delay: float = 0.0
    """By which the promptest blocks were behind their stamps at the end, s."""
    delay_growth: float = 0.0
    """How much of that was added while listening."""
    upward: str = ""
    """The IMU's axis that pointed up most nearly at the end, such as "-x"."""
    counting: tuple[int, ...] = ()
    """Channels, from 1, that only ever rise, as a time or a counter does."""


class _Listener:
    def __init__(self) -> None:
        self.meter = StreamMeter()
        self.blocks: deque[EmgBlock] = deque()
        self.arrivals: list[tuple[float, int]] = []
        self.delays: list[float] = []
        self.imu_count = 0
        self.acceleration: tuple[float, float, float] | None = None

    def on_emg(self, block: EmgBlock) -> None:
        self.meter.add(block, now := time.monotonic())
        self.arrivals.append((now, block.first_index + len(block.samples)))
        self.delays.append(now - block.time - len(block.samples) / block.rate)
        self.blocks.append(block)
        while block.time - self.blocks[0].time > KEPT_SECONDS:
            self.blocks.popleft()

    def on_imu(self, sample: ImuSample) -> None:
        self.imu_count += 1
        self.acceleration = sample.acceleration

    def on_cue(self, cue: Cue, when: float) -> None:
        pass


def examine(
    source: Source,
    seconds: float,
    patience: float,
    progress: Callable[[float], None],
    kind: str = "",
) -> Examination:
    """Raises LinkError if no signal comes within `patience` seconds.

    A connection that is under way is waited for. An empty `kind` is noticed from the signal.
    """
    heard, source.drops_late = _Listener(), False
    with streaming(source, heard) as thread:
        deadline = time.monotonic() + patience
        while thread.is_alive() and (now := time.monotonic()) < deadline:
            if heard.arrivals:
                deadline = heard.arrivals[0][0] + seconds
                progress(1 - (deadline - now) / seconds)
            elif source.status.connecting and not source.status.problem:
                deadline = max(deadline, now + STARTING_TIME)
            thread.join(0.05)
        ended, problem = min(time.monotonic(), thread.ended_at or deadline), source.status.problem
    if len(heard.arrivals) < FEWEST_BLOCKS:
        raise LinkError(problem or "too little signal came to judge it")
    meter, newest = heard.meter, heard.blocks[-1]
    times, ends = np.array(heard.arrivals).T
    clock_rate = _clock_rate(times, ends)
    indices = [block.first_index + np.arange(len(block.samples)) for block in heard.blocks]
    samples = np.concatenate([block.samples for block in heard.blocks])
    at_first, _, at_last = (float(part.min()) for part in np.array_split(heard.delays, 3))
    return Examination(
        channels=samples.shape[1],
        unit=newest.unit,
        simulated=newest.simulated,
        nominal_rate=newest.rate,
        clock_rate=clock_rate,
        rate=clock_rate * meter.received / (meter.received + meter.lost),
        samples=meter.received,
        lost_samples=meter.lost,
        gaps=meter.gaps,
        longest_pause=float(np.diff(times, append=ended).max()),
        imu_rate=heard.imu_count / float(times[-1] - times[0]) if source.info.has_imu else None,
        reconnections=source.status.reconnections,
        device=dict(source.status.details),
        quality=assess(samples, np.concatenate(indices), newest.rate, kind),
        delay=max(0.0, at_last),
        delay_growth=max(0.0, at_last) - max(0.0, at_first),
        upward=_upward(heard.acceleration),
        counting=_counting(samples),
    )


def _upward(acceleration: tuple[float, float, float] | None) -> str:
    if not acceleration or not any(acceleration):
        return ""
    axis = int(np.abs(acceleration).argmax())
    return "+-"[acceleration[axis] < 0] + "xyz"[axis]


def _counting(samples: np.ndarray) -> tuple[int, ...]:
    """A counter may wrap now and then."""
    steps = np.diff(np.nan_to_num(samples).astype(np.float64), axis=0)
    rises, falls = (steps > 0).sum(axis=0), (steps < 0).sum(axis=0)
    return tuple((np.flatnonzero(rises > RISES_PER_FALL * (falls + 1)) + 1).tolist())


def _clock_rate(times: np.ndarray, ends: np.ndarray) -> float:
    """Between the promptest arrivals of the first and last third, so bursts do not bend it."""
    delays = times - ends * (times[-1] - times[0]) / (ends[-1] - ends[0])
    third = (times[-1] - times[0]) / 3
    first = np.where(times <= times[0] + third, delays, np.inf).argmin()
    last = np.where(times >= times[-1] - third, delays, np.inf).argmin()
    return float((ends[last] - ends[first]) / (times[last] - times[first]))
