"""Reads the messages of someone else's driver: plain arrays of numbers. Imports no rclpy."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_drivers.device import LinkError
from emg_drivers.sample_clock import CRYSTAL_TOLERANCE

NUMBER = r"(?:float|double|u?int\d+)"
NUMERIC_ARRAY = re.compile(rf"sequence<{NUMBER}(?:, ?\d+)?>|{NUMBER}\[\d+\]")


def array_field(fields: Mapping[str, str]) -> str:
    """Of a message's fields and their types: `data`, or the only array of numbers. Else empty."""
    arrays = [name for name, kind in fields.items() if NUMERIC_ARRAY.fullmatch(kind)]
    if "data" in arrays and "encoding" not in fields:  # an image is no signal
        return "data"
    return arrays[0] if len(arrays) == 1 and arrays != ["data"] else ""


def message_rows(message: Any, field: str, channels: int) -> NDArray[np.number]:
    """Shape (samples, channels). With no layout and no `channels`, a message is one sample."""
    values, layout = np.asarray(getattr(message, field)), getattr(message, "layout", None)
    values, dimensions = values[getattr(layout, "data_offset", 0) :], getattr(layout, "dim", [])
    if len(dimensions) < 2:
        width = channels or max(1, len(values))
        if len(values) % width:
            raise LinkError(f"has {len(values)} values, which are no rows of {width} channels")
        return values.reshape(-1, width)
    sizes = [each.size for each in dimensions]
    if math.prod(sizes) != len(values):
        raise LinkError(f"has {len(values)} values, but its layout says {sizes}")
    rows = values.reshape(sizes[0], math.prod(sizes[1:]))
    by_channel = dimensions[0].label.lower().startswith(("ch", "electrode", "sensor"))
    if by_channel or (channels and rows.shape[1] != channels == rows.shape[0]):
        rows = rows.T
    if channels and len(values) and rows.shape[1] != channels:
        raise LinkError(f"has the layout {sizes}, but topic.channels says {channels}")
    return rows


class Transit:
    """How long messages were on their way, by a sender's clock that may be off by any amount."""

    def __init__(self) -> None:
        self._least, self._updated = math.inf, 0.0

    def sent_at(self, stamp: float, now: float) -> float:
        """On the clock of `now`, if the promptest message so far took no time."""
        drifted = self._least + CRYSTAL_TOLERANCE * (now - self._updated)
        self._least, self._updated = min(drifted, now - stamp), now
        return stamp + self._least
