"""The layers of one stage of Côté-Allard's network, written once for NumPy and PyTorch.

Each channel has its own two convolutions and two dense layers. Two more dense layers follow the
merge. The convolutions are matrix products on patches, so that both libraries can run them.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from emg_core.signal.features.spectral import SPECTROGRAM_SHAPE

KERNELS = ((4, 3), (3, 2))
STRIDES = (1, 3)
"""Along frequency."""
FILTERS = (12, 24)
CHANNEL_UNITS = (48, 24)
MERGED_UNITS = 256
CONVOLUTION_DROPOUT, CHANNEL_DROPOUT, MERGED_DROPOUT = 0.25, 0.5, 0.75


def _patch_indexes() -> list[np.ndarray]:
    """For each convolution: (places, inputs of one place), into the flattened layer before."""
    cells = np.arange(math.prod(SPECTROGRAM_SHAPE)).reshape(*SPECTROGRAM_SHAPE, 1)
    found = []
    for kernel, stride, filters in zip(KERNELS, STRIDES, FILTERS, strict=True):
        patches = np.lib.stride_tricks.sliding_window_view(cells, kernel, axis=(0, 1))[::stride]
        height, width = patches.shape[:2]
        found.append(patches.reshape(height * width, -1).copy())
        cells = np.arange(height * width * filters).reshape(height, width, filters)
    return found


PATCHES = _patch_indexes()


def layer_shapes(channels: int, outputs: int) -> list[tuple[int, ...]]:
    """Weights and offsets in turn."""
    own = [
        *zip((patches.shape[1] for patches in PATCHES), FILTERS, strict=True),
        (len(PATCHES[-1]) * FILTERS[-1], CHANNEL_UNITS[0]),
        CHANNEL_UNITS,
    ]
    merged = [
        (channels * CHANNEL_UNITS[1], MERGED_UNITS),
        (MERGED_UNITS,) * 2,
        (MERGED_UNITS, outputs),
    ]
    weights = [*((channels, *shape) for shape in own), *merged]
    return [part for shape in weights for part in (shape, (*shape[:-2], 1, shape[-1]))]


def split(weights: Any, shapes: Sequence[tuple[int, ...]]) -> list[Any]:
    layers, start = [], 0
    for shape in shapes:
        layers.append(weights[start : start + math.prod(shape)].reshape(shape))
        start += math.prod(shape)
    return layers


def forward(
    layers: Sequence[Any],
    images: Any,
    activate: Callable[[Any, float], Any] = lambda values, dropout: np.tanh(values),
) -> Any:
    """`images` has shape (windows, channels, 15, 4). `activate` is given each layer's dropout."""
    count, channels = images.shape[:2]
    pairs = list(zip(layers[::2], layers[1::2], strict=True))
    values = images.swapaxes(0, 1).reshape(channels, count, -1)
    for patches, (weights, offsets) in zip(PATCHES, pairs, strict=False):
        inputs = values[:, :, patches].reshape(channels, -1, patches.shape[1])
        values = activate(inputs @ weights + offsets, CONVOLUTION_DROPOUT).reshape(
            channels, count, -1
        )
    for weights, offsets in pairs[2:4]:
        values = activate(values @ weights + offsets, CHANNEL_DROPOUT)
    values = values.swapaxes(0, 1).reshape(count, -1)
    for weights, offsets in pairs[4:6]:
        values = activate(values @ weights + offsets, MERGED_DROPOUT)
    weights, offsets = pairs[6]
    return values @ weights + offsets
