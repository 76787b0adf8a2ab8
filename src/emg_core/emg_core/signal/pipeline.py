"""Everything between raw samples and features, as a profile fixes it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Windows
from emg_core.layout import Layout
from emg_core.signal.features import feature_extractor
from emg_core.signal.features.context import Context, Extractor, centred, rms
from emg_core.signal.features.spatial_maps import BIPOLAR, filter_bank
from emg_core.signal.filters import EnvelopeCarrier, StreamFilter
from emg_core.signal.montage import Montage

BRIDGED_GAP_SECONDS = 0.02
EFFORT_SECONDS = 0.125
RELEASE_SECONDS = 0.06


@dataclass(frozen=True, eq=False)
class Pipeline:
    rate: float
    layout: Layout
    window: int
    step: int
    """Both in samples."""
    features: tuple[str, ...]
    band: tuple[float, float] | None
    mains: int
    """Hz, or 0 for no notches."""
    sections: Floats
    """The filters, as designed from `band` and `mains`."""
    noise: float = 0.0
    level: float = 1.0
    """RMS at rest, and in the gestures."""
    dropped: tuple[int, ...] = ()
    """Channels that are not used, counted from 0."""
    shift: int = 0
    """Rows by which the sensor has turned round the limb since training."""
    slip: float = 0.0
    """The fraction of a row beyond `shift`, which the models allow for."""
    flipped: bool = False
    floor: tuple[float, ...] = ()
    """What each channel of an envelope reads with the muscles relaxed. Empty for raw EMG."""

    @property
    def envelope(self) -> bool:
        return bool(self.floor)

    def new_filter(self) -> StreamFilter:
        if self.envelope:
            return EnvelopeCarrier(self.sections, self.floor)
        return StreamFilter(self.sections)

    @cached_property
    def channels(self) -> int:
        return self.layout.channels

    @cached_property
    def bridged_gap(self) -> int:
        """So few lost samples, such as two Myo packets, do not restart the window."""
        return round(BRIDGED_GAP_SECONDS * self.rate)

    @cached_property
    def montage(self) -> Montage:
        return Montage(self.layout, self.dropped, self.shift, self.flipped)

    @cached_property
    def context(self) -> Context:
        shape = self.montage.rows, self.montage.columns
        return Context(self.rate, *shape, self.layout.wraps, self.noise, self.level)

    @cached_property
    def extract(self) -> Extractor:
        return feature_extractor(self.features, self.context)

    @cached_property
    def _bipolar(self) -> Floats | None:
        is_array = self.layout.is_array and self.layout.rows > 1
        return filter_bank(self.context, (BIPOLAR,)) if is_array else None

    def effort(self, windows: Windows) -> Floats:
        """Nougarou's contraction level: mean RMS of the last 125 ms, bipolar on an array."""
        return self._level(windows, EFFORT_SECONDS)

    def latest_effort(self, windows: Windows) -> Floats:
        """The same over a shorter time, which shows sooner that the wearer has let go."""
        return self._level(windows, RELEASE_SECONDS)

    def efforts(self, window: Floats) -> list[float]:
        """The two above for one window, in half the time."""
        means = self._effort_means
        signal = window[-means.shape[1] :]
        if self._bipolar is not None:
            signal = signal @ self._bipolar
        if self.band:
            powers = means.dot(signal * signal)
        else:
            signal = signal - signal[-1]  # or a large offset would cost the precision
            offsets = means.dot(signal)
            powers = np.abs(means.dot(signal * signal) - offsets * offsets)
        return [sum(levels) / len(levels) for levels in np.sqrt(powers).tolist()]

    @cached_property
    def _effort_means(self) -> Floats:
        """Rows that average the last samples of a window."""
        counts = np.array([[self._last(EFFORT_SECONDS)], [self._last(RELEASE_SECONDS)]])
        return ((np.arange(counts.max(), 0, -1) <= counts) / counts).astype(np.float32)

    def _last(self, seconds: float) -> int:
        return min(self.window, max(4, round(seconds * self.rate)))

    def _level(self, windows: Windows, seconds: float) -> Floats:
        signal = windows[:, -self._last(seconds) :]
        if self._bipolar is not None:
            signal = signal @ self._bipolar
        levels = rms(signal if self.band else centred(signal))
        return np.add.reduce(levels, axis=1) / levels.shape[1]
