"""Memory and time of each step on an hour of synthetic EMG, 64 channels at 2048 Hz.

Each step is a process of its own, run on a short and on the long recording. Needs 12 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import PRODUCT, print_table, verdict

LAYOUT, RATE = "grid:8x8", 2048.0
SHORTER = 6
MEMORY_TARGET = 500
"""MB"""
GROWTH_TARGET = 1.25
"""Time for each minute of the long recording, over that of the short one."""

THIS = [sys.executable, "-m", "benchmarks.long_recording"]


class Cost(NamedTuple):
    cpu_seconds: float
    megabytes: float


def make_bag(path: Path, minutes: float) -> None:
    """Rounds of all gestures, each with a repetition number of its own."""
    from emg_core.recording import Block
    from emg_core.recordings.bags.writer import write_bag
    from emg_core.recordings.views import LazyRecording
    from emg_drivers.synthetic import training_recording

    take = training_recording(LAYOUT, RATE, repetitions=1, seconds=1.5, seed=1)
    starts = range(0, round(minutes * 60 * RATE), take.length)

    def blocks() -> Iterator[Block]:
        return (Block(start, take.samples) for start in starts)

    segments = [
        each._replace(start=start + each.start, stop=start + each.stop, repetition=number)
        for number, start in enumerate(starts)
        for each in take.segments
    ]
    recording = LazyRecording(
        name="synthetic",
        rate=RATE,
        channels=take.channels,
        length=starts[-1] + take.length,
        unit=take.unit,
        layout=LAYOUT,
        segments=segments,
        read_blocks=blocks,
    )
    write_bag(recording, path)


def replay(path: Path) -> None:
    """All that the replay source does, but for waiting and publishing."""
    from emg_drivers.replay import ReplaySource
    from emg_drivers.settings import SourceSettings

    settings = SourceSettings(source=f"replay:{path}")
    for _ in ReplaySource(settings).chunks(int(RATE * settings.block_period)):
        pass


def measure(*command: object) -> Cost:
    # A child's peak starts at its parent's, which is why this process loads no NumPy.
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, cwd=Path(__file__).parents[1]
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def measure_steps(minutes: float, profile: Path, *, tables: bool) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory(dir=profile.parent) as scratch:
        bag, table, copy = (Path(scratch, name) for name in ("bag", "table.csv", "copy"))
        measure(*THIS, "--make", bag, "--minutes", minutes)
        steps = {
            "replay, unpaced": [*THIS, "--replay", bag],
            "predict": [*PRODUCT, "predict", profile, bag],
            "evaluate": [*PRODUCT, "evaluate", profile, bag],
            "convert bag to bag": [*PRODUCT, "convert", bag, "-o", copy],
        }
        if tables:
            steps["convert bag to table"] = [*PRODUCT, "convert", bag, "-o", table]
            steps["convert table to bag"] = [*PRODUCT, "convert", table, "-o", copy, "--force"]
        return {name: measure(*command) for name, command in steps.items()}


def report(minutes: float, folder: Path | None, *, tables: bool) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        training, profile = (Path(scratch, name).resolve() for name in ("training", "a.profile"))
        measure(*THIS, "--make", training, "--minutes", 0.7)
        measure(*PRODUCT, "train", training, "-o", profile)
        short = measure_steps(minutes / SHORTER, profile, tables=tables)
        long = measure_steps(minutes, profile, tables=tables)
    for step, cost in long.items():
        growth = cost.cpu_seconds / short[step].cpu_seconds / SHORTER
        yield [
            step,
            f"{short[step].megabytes:.0f}",
            f"{cost.megabytes:.0f}",
            f"{cost.cpu_seconds:.0f}",
            f"{growth:.2f}",
            f"under {MEMORY_TARGET} MB and {GROWTH_TARGET}",
            verdict(cost.megabytes < MEMORY_TARGET and growth < GROWTH_TARGET),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60.0)
    parser.add_argument("--folder", type=Path, help="for scratch files; by default the system's")
    parser.add_argument("--no-tables", action="store_true", help="leave out the two slowest steps")
    parser.add_argument("--make", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--replay", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.make:
        make_bag(args.make, args.minutes)
    elif args.replay:
        replay(args.replay)
    else:
        peaks = [f"Peak MB, {minutes:g} min" for minutes in (args.minutes / SHORTER, args.minutes)]
        times = [f"CPU s, {args.minutes:g} min", "CPU a minute, long over short"]
        rows = report(args.minutes, args.folder, tables=not args.no_tables)
        print_table(["Step", *peaks, *times, "Target", "Result"], rows)


if __name__ == "__main__":
    main()
