"""Memory and time of `convert` on an hour of noise, in each format that needs an extra.

Needs 1 GB of disk, and 4 GB of memory to write the files.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PRODUCT, print_table, verdict
from benchmarks.long_recording import MEMORY_TARGET, measure

FORMATS = {
    "XDF": ("a.xdf", 16, 2000),
    "WFDB": ("a.hea", 16, 2000),
    "C3D": ("a.c3d", 16, 2000),
    "HDF5": ("a.h5", 16, 2000),
    "MATLAB 7.3": ("a.mat", 16, 2000),
    "xlsx": ("a.xlsx", 8, 250),  # a sheet ends at 1,048,576 rows
}
"""The name of the file, its channels and its rate."""


def make(name: str, folder: Path, minutes: float) -> None:
    import numpy as np

    from emg_core.recording import Segment

    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from support.formats import SAVERS

    file, channels, rate = FORMATS[name]
    rows = 2 * round(minutes * 30) * rate
    samples = np.random.default_rng(0).integers(-99, 99, (rows, channels), np.int16)
    segments = [Segment(0, rows // 2, "rest"), Segment(rows // 2, rows, "fist")]
    SAVERS[file](folder / file, samples.astype(np.float32), rate, segments)


def report(names: list[str], minutes: float) -> Iterator[list[str]]:
    for name in names:
        file, channels, rate = FORMATS[name]
        with tempfile.TemporaryDirectory() as scratch:
            this = [sys.executable, "-m", "benchmarks.long_formats"]
            measure(*this, "--only", name, "--make", scratch, "--minutes", minutes)
            cost = measure(*PRODUCT, "convert", Path(scratch, file), "-o", Path(scratch, "bag"))
        yield [
            name,
            f"{channels} at {rate} Hz",
            f"{cost.megabytes:.0f}",
            f"{cost.cpu_seconds:.0f}",
            f"under {MEMORY_TARGET} MB",
            verdict(cost.megabytes < MEMORY_TARGET),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60.0)
    parser.add_argument("--only", choices=FORMATS, nargs="+", default=list(FORMATS))
    parser.add_argument("--make", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.make:
        make(args.only[0], args.make, args.minutes)
    else:
        titles = ["Format", "Channels", "Peak MB", "CPU s", "Target", "Result"]
        print_table(titles, report(args.only, args.minutes))


if __name__ == "__main__":
    main()
