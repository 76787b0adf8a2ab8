"""Activity maps, for showing people where the muscles work."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Layout
from emg_core.signal.features.context import Context, centred, rms
from emg_core.signal.features.spatial_maps import KERNELS, SubImages, spatial_filter
from emg_core.signal.montage import Montage


class ActivityMap(NamedTuple):
    name: str
    values: Floats
    """RMS, shape (rows, columns)."""
    centres: list[tuple[float, float]]
    """Row and column of each sub-image's centre of gravity, counted from 0."""


def activity_maps(window: Floats, layout: Layout) -> list[ActivityMap]:
    """From samples of shape (samples, channels).

    An array gives Nougarou's monopolar, bipolar and inverse binomial maps. Any other layout gives
    one column of channels, with no centres.
    """
    montage = Montage(layout)
    signal = centred(montage(np.nan_to_num(window, nan=0.0, posinf=0.0, neginf=0.0)))
    if not layout.is_array:
        return [ActivityMap("channels", rms(signal)[:, None], [])]
    context = Context(0.0, montage.rows, montage.columns, layout.wraps)
    maps = []
    for name, kernel in zip(("monopolar", "bipolar", "inverse binomial"), KERNELS, strict=True):
        weights = spatial_filter(context, kernel)
        values = rms(signal @ weights.reshape(len(weights), -1))
        rows, columns, _ = SubImages(*weights.shape[1:]).describe(values).reshape(3, -1) - 1
        centres = list(zip(rows.tolist(), columns.tolist(), strict=True))
        maps.append(ActivityMap(name, values.reshape(weights.shape[1:]), centres))
    return maps
