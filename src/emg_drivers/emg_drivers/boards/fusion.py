"""An orientation for a band that measures only how it turns and accelerates."""

import numpy as np
from numpy.typing import NDArray

from emg_core.extras import require
from emg_core.recording import ImuSample

GRAVITY = 9.80665


class Fusion:
    """Tilt follows gravity. Heading has no reference, and drifts slowly, as a Myo's does."""

    def __init__(self, rate: float, forearm_axis: str) -> None:
        self._filter = require("vqf", "mindrove").VQF(1 / rate)
        # Rotating the three axes keeps them right-handed, and makes the forearm's the first.
        self._axes = np.roll(np.arange(3), -"xyz".index(forearm_axis))

    def update(
        self, degrees_per_second: NDArray[np.float64], g: NDArray[np.float64], when: float
    ) -> ImuSample | None:
        """Takes consecutive readings of shape (n, 3), and gives the last, at the time `when`."""
        sound = np.isfinite(degrees_per_second).all(axis=1) & np.isfinite(g).all(axis=1)
        if not sound.any():  # one NaN would stay in the filter for ever
            return None
        turning = np.ascontiguousarray(np.radians(degrees_per_second[sound][:, self._axes]))
        acceleration = np.ascontiguousarray(GRAVITY * g[sound][:, self._axes])
        result = self._filter.updateBatch(turning, acceleration)
        w, x, y, z = result["quat6D"][-1].tolist()
        rx, ry, rz = (turning[-1] - result["bias"][-1]).tolist()
        ax, ay, az = acceleration[-1].tolist()
        return ImuSample(when, (x, y, z, w), (rx, ry, rz), (ax, ay, az))
