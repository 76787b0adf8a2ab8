"""What a feature may know about the signal, besides the window itself."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Features, Floats, Windows


@dataclass(frozen=True)
class Context:
    rate: float
    rows: int
    columns: int = 1
    wraps: bool = False
    noise: float = 0.0
    """RMS at rest. Thresholds and floors scale with it, so that no feature depends on the unit."""
    level: float = 1.0
    """The mean RMS of the gestures."""


Extractor = Callable[[Windows], Features]
Feature = Callable[[Context], Extractor]

_ONES = np.ones(1 << 17, dtype=np.float32)


def total(values: Floats) -> Floats:
    """Sum over the samples. A product is several times faster than `sum` on a middle axis."""
    return _ONES[: values.shape[-2]] @ values


def mean(values: Floats) -> Floats:
    return total(values) / values.shape[-2]


def rms(values: Floats) -> Floats:
    return np.sqrt(mean(values * values))


def centred(values: Floats) -> Floats:
    return values - mean(values)[..., None, :]
