"""How the public data sets name their files and gestures."""

from collections.abc import Mapping
from dataclasses import dataclass, field

MYO_RATE = 200.0
MYO_UNIT = "count"
MYO_LAYOUT = "ring:8"


@dataclass(frozen=True)
class Dataset:
    pattern: str
    rate: float | None = None
    unit: str = ""
    layout: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    levels: Mapping[str, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    arrays: Mapping[str, str] = field(default_factory=dict)
    """The array that holds the label or the repetition, in lower case."""


def _numbered(first: int, names: str) -> dict[str, str]:
    return {str(number): name for number, name in enumerate(names.split(), first)}


DATASETS = {
    "contraction-intensity": Dataset(
        "S{subject}_{level}_C{label}_R{repetition}.csv",
        rate=1000.0,
        layout="ring:8",
        labels=_numbered(
            1, "rest wrist_flexion wrist_extension pronation supination chuck_grip hand_open"
        ),
        levels={"mvc": "maximum"} | {f"{percent}p": "moderate" for percent in range(20, 90, 10)},
    ),
    "flexemg": Dataset("{subject}-{repetition}.mat"),
    "myo-armband": Dataset("classe_{file}.dat"),
    "myo-data-capture": Dataset("emg-*.csv"),
    "myo-electrode-shift": Dataset(
        "R_{repetition}_C_{label}.csv",
        MYO_RATE,
        MYO_UNIT,
        MYO_LAYOUT,
        _numbered(0, "hand_close hand_open rest wrist_extension wrist_flexion"),
    ),
    "myo-lis-imu": Dataset("{label}/*.json"),
    "myo-longterm": Dataset(
        "D{day}M{label}T{repetition}.csv",
        rate=MYO_RATE,
        layout=MYO_LAYOUT,
        labels=_numbered(
            1,
            "rest wrist_flexion wrist_extension radial_deviation ulnar_deviation "
            "pronation supination hand_close",
        ),
    ),
    "myo-readings": Dataset(
        "{subject}-{sitting}/{file}.txt",
        MYO_RATE,
        MYO_UNIT,
        MYO_LAYOUT,
        _numbered(
            0,
            "rest wrist_flexion wrist_extension radial_deviation ulnar_deviation "
            "pronation supination hand_close",
        ),
        columns=(*["emg"] * 8, "label"),
    ),
    "otb-mat": Dataset("*.mat"),
    "unibo-inail": Dataset(
        "user_{subject}_day_{day}_posture_{posture}.mat",
        rate=500.0,
        labels={"1": "rest"},
        arrays={"label": "relabel"},
    ),
}
