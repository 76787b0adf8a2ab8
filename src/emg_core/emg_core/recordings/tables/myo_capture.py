"""The tables of Myo Data Capture: one of EMG, with the motion in others beside it."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recording import ImuSample
from emg_core.recordings.datasets import MYO_LAYOUT, MYO_UNIT
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.tables.table_columns import Columns
from emg_core.recordings.tables.table_format import detect_format
from emg_core.recordings.tables.table_rows import RowReader
from emg_core.recordings.views import LazyRecording

CHANNELS = 8
GRAVITY = 9.80665
_CAPTURE_NAMES = {"timestamp", *(f"emg{number}" for number in range(1, CHANNELS + 1))}


def is_capture(path: Path, names: Sequence[str]) -> bool:
    named = re.fullmatch(r"emg-\d{9,}.*", path.name, re.IGNORECASE)
    return bool(named) and {name.lower() for name in names} >= _CAPTURE_NAMES


def is_capture_companion(names: Sequence[str]) -> bool:
    header = ",".join(names).lower()
    return header in ("timestamp,x,y,z", "timestamp,x,y,z,w", "timestamp,roll,pitch,yaw")


def add_capture_motion(
    recording: LazyRecording, path: Path, first_time: float, options: ReadOptions
) -> None:
    """Give the recording the IMU of the files beside it. Times are in microseconds."""
    recording.unit, recording.layout = MYO_UNIT, MYO_LAYOUT
    orientation = _companion(path, "orientation", "xyzw", options)
    if orientation is None:
        return
    times = (orientation[:, 0] - first_time) * 1e-6
    kept = np.flatnonzero((times >= 0) & (times <= recording.length / recording.rate))
    if not len(kept) or len(np.unique(times)) < len(times) / 10:
        note(path, "the times of its orientation file are rounded or do not fit; no IMU is read.")
        return

    def nearest(kind: str, scale: float) -> NDArray[np.float64] | None:
        rows = _companion(path, kind, "xyz", options)
        if rows is None:
            return None
        positions = np.searchsorted(rows[:, 0], orientation[:, 0]).clip(max=len(rows) - 1)
        return scale * (rows if len(rows) == len(times) else rows[positions])[:, 1:]

    rates, accelerations = nearest("gyro", math.pi / 180), nearest("accelerometer", GRAVITY)
    recording.has_imu = True
    recording.read_imu = lambda: (
        ImuSample(
            float(times[row]),
            tuple(orientation[row, 1:].tolist()),
            None if rates is None else tuple(rates[row].tolist()),
            None if accelerations is None else tuple(accelerations[row].tolist()),
        )
        for row in kept
    )


def _companion(emg: Path, kind: str, axes: str, options: ReadOptions) -> NDArray[np.float64] | None:
    """The time and axes of each row of one of the other files of a capture, if it is there."""
    path = emg.with_name(kind + emg.name[len("emg") :])
    if not path.is_file():
        return None
    options = ReadOptions(encoding=options.encoding, decimal=options.decimal)
    table = detect_format(path, options)
    names = [name.lower() for name in table.names]
    if not {"timestamp", *axes} <= set(names):
        raise UserError(f"{path}: expected the columns timestamp, {', '.join(axes)}.")
    columns = Columns([names.index(axis) for axis in axes], {"time": names.index("timestamp")})
    chunks = RowReader(path, table, columns, options).chunks()
    return np.concatenate([np.column_stack([np.asarray(c.times), c.samples]) for c in chunks])
