"""A recording as every command sees it, whatever file it came from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

REST = "rest"
RAW, ENVELOPE = "raw", "envelope"

Samples = NDArray[np.float32]
"""Shape (samples, channels)."""


class Block(NamedTuple):
    first_index: int
    """Counted from the recording's first sample. A jump between blocks is a gap."""
    samples: Samples


class Segment(NamedTuple):
    """Samples `start` up to `stop` share one label, repetition and level."""

    start: int
    stop: int
    label: str
    repetition: int = 0
    level: str = ""


class ImuSample(NamedTuple):
    time: float
    """Seconds from the first EMG sample."""
    orientation: tuple[float, float, float, float]
    """Quaternion in ROS order: x, y, z, w."""
    angular_velocity: tuple[float, float, float] | None = None
    """rad/s"""
    acceleration: tuple[float, float, float] | None = None
    """m/s²"""


@dataclass(kw_only=True, eq=False)
class Recording(ABC):
    """Samples are read in blocks, so that a long recording never has to fit in memory."""

    name: str
    rate: float
    channels: int
    length: int
    """Index after the last sample, gaps included."""
    unit: str = ""
    layout: str = ""
    """As `--layout` takes it, when the file says."""
    segments: Sequence[Segment] = ()
    has_imu: bool = False
    kind: str = ""
    """RAW or ENVELOPE, when the user says. Otherwise `signal.envelope.kind_of` notices it."""

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """The samples in order, from the start on every call."""

    def imu(self) -> Iterator[ImuSample]:
        return iter(())


class ArrayRecording(Recording):
    """A recording that is already in memory."""

    def __init__(
        self,
        samples: NDArray[np.number],
        rate: float,
        *,
        name: str = "array",
        unit: str = "",
        layout: str = "",
        segments: Sequence[Segment] = (),
        imu: Sequence[ImuSample] = (),
        kind: str = "",
    ) -> None:
        self.samples: Samples = np.ascontiguousarray(samples, dtype=np.float32)
        self._imu = imu
        length, channels = self.samples.shape
        super().__init__(
            name=name,
            rate=rate,
            channels=channels,
            length=length,
            unit=unit,
            layout=layout,
            segments=segments,
            has_imu=bool(imu),
            kind=kind,
        )

    def blocks(self) -> Iterator[Block]:
        for start in range(0, self.length, 4096):
            yield Block(start, self.samples[start : start + 4096])

    def imu(self) -> Iterator[ImuSample]:
        return iter(self._imu)
