"""The formats in which two public data sets keep their Myo recordings."""

import json
import math
import re
from pathlib import Path

import numpy as np

from emg_core.errors import UserError
from emg_core.moved import names_that_left
from emg_core.recording import REST, ArrayRecording, ImuSample, Recording, Segment
from emg_core.recordings.datasets import MYO_LAYOUT, MYO_RATE, MYO_UNIT
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.tables.myo_capture import CHANNELS, GRAVITY
from emg_core.recordings.tables.table import read_table

ARMBAND_GESTURES = (
    REST,
    "radial_deviation",
    "wrist_flexion",
    "ulnar_deviation",
    "wrist_extension",
    "hand_close",
    "hand_open",
)
__getattr__ = names_that_left(__name__)


def read_dat(path: Path, options: ReadOptions) -> Recording:
    """A classe_N.dat of the MyoArmbandDataset. Any other .dat is tried as a table."""
    numbered = re.fullmatch(r"classe_([0-9]+)", path.stem)
    if not numbered:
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
