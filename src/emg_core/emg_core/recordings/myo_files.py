"""Files of Myo armbands: Myo Data Capture's tables, and two public data sets' own formats."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recording import REST, ArrayRecording, ImuSample, Recording, Segment
from emg_core.recordings.datasets import MYO_LAYOUT, MYO_RATE, MYO_UNIT
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.table_columns import Columns
from emg_core.recordings.table_format import detect_format
from emg_core.recordings.table_rows import RowReader
from emg_core.recordings.views import LazyRecording

CHANNELS = 8
GRAVITY = 9.80665
ARMBAND_GESTURES = (
    REST,
    "radial_deviation",
    "wrist_flexion",
    "ulnar_deviation",
    "wrist_extension",
    "hand_close",
    "hand_open",
)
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


def read_dat(path: Path, options: ReadOptions) -> Recording:
    """A classe_N.dat of the MyoArmbandDataset. Any other .dat is tried as a table."""
    numbered = re.fullmatch(r"classe_([0-9]+)", path.stem)
    if not numbered:
        from emg_core.recordings.table import read_table

        return read_table(path, options)
    if path.stat().st_size % (2 * CHANNELS):
        raise UserError(f"{path}: cut short; it does not hold whole rows of {CHANNELS} channels.")
    samples = np.fromfile(path, dtype="<i2").reshape(-1, CHANNELS)
    repetition, gesture = divmod(int(numbered[1]), len(ARMBAND_GESTURES))
    return ArrayRecording(
        samples,
        options.stated_rate(path, MYO_RATE),
        name=str(path),
        unit=MYO_UNIT,
        layout=MYO_LAYOUT,
        segments=[Segment(0, len(samples), ARMBAND_GESTURES[gesture], repetition)],
    )


def read_json(path: Path, options: ReadOptions) -> Recording:
    """A file of the Italian Sign Language alphabet data set."""
    try:
        content = json.loads(path.read_bytes())
        samples = np.array(content["emg"]["data"], dtype=np.float32).reshape(-1, CHANNELS)
        rate, imu = float(content["emg"]["frequency"]), content["imu"]
        motion = []
        for position, entry in enumerate(imu["data"]):
            x, y, z, w = map(float, entry["orientation"])
            rx, ry, rz = map(math.radians, entry["gyroscope"])
            ax, ay, az = (GRAVITY * value for value in entry["acceleration"])
            time = position / imu["frequency"]
            motion.append(ImuSample(time, (x, y, z, w), (rx, ry, rz), (ax, ay, az)))
    except (ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        raise UserError(
            f"{path}: the only JSON recordings that can be read are those of the myo-lis-imu "
            "data set. Save it as a table."
        ) from error
    rate = options.stated_rate(path, rate)
    return ArrayRecording(
        samples, rate, name=str(path), unit=MYO_UNIT, layout=MYO_LAYOUT, imu=motion
    )
