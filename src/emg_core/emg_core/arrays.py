"""Array types, and with them the one axis order that all recognition code uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]

Windows = Floats
"""Shape (windows, samples, electrodes), float32."""

Features = Floats
"""Shape (windows, features)."""

TINY = 1e-30
"""Keeps logarithms and ratios of a silent signal finite, in any unit."""
