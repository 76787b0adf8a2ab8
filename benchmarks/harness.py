"""What the benchmarks share."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from emg_ros.process import apply_default_environment

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
# Away from the default domain, where a real arm may be listening.
os.environ.setdefault("ROS_DOMAIN_ID", "17")
apply_default_environment()

PRODUCT = [sys.executable, "-P", "-m", "emg_teleop"]


def data_folder() -> Path:
    folder = os.environ.get("EMG_TELEOP_DATA")
    if not folder or not Path(folder).is_dir():
        sys.exit("error: set EMG_TELEOP_DATA to the public data's folder (docs/recordings.md).")
    return Path(folder)


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, and each row as soon as it is known."""
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def synthetic_profile(folder: Path, layout: str, rate: float) -> Path:
    from emg_core.profile import save_profile
    from emg_core.training import train
    from emg_drivers.synthetic import training_recording

    path = folder / f"{layout.replace(':', '-')}-{rate:g}.profile"
    save_profile(train([training_recording(layout, rate)]), path)
    return path
