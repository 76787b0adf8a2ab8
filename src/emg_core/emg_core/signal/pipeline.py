"""Everything between raw samples and features, as a profile fixes it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Windows
from emg_core.layout import Layout
from emg_core.signal.features import feature_extractor
from emg_core.signal.features.context import Context, Extractor, centred, rms
from emg_core.signal.features.spatial_maps import BIPOLAR, filter_bank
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

    def _level(self, windows: Windows, seconds: float) -> Floats:
        signal = windows[:, -max(4, round(seconds * self.rate)) :]
        if self._bipolar is not None:
            signal = signal @ self._bipolar
        levels = rms(signal if self.band else centred(signal))
        return np.add.reduce(levels, axis=1) / levels.shape[1]
