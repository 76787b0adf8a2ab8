"""Processor time and memory of the whole graph while it records, from a synthetic wearer."""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import PRODUCT, print_table, synthetic_profile, verdict
from emg_core.recordings.bags.bag import read_messages

RATE = 2048.0
TENFOLD = {"64 at 20,480 Hz": ("grid:8x8", 10 * RATE), "640 at 2048 Hz": ("grid:32x20", RATE)}
SETTLING = 20.0
CPU_TARGET, MEMORY_TARGET, GROWTH_TARGET = 0.25, 500, 1.02


class Footprint(NamedTuple):
    shares: dict[str, float]
    """Of one core, by process."""
    memory_at_start: float
    memory_at_end: float
    lost_samples: int
    faults: int

    @property
    def cpu(self) -> float:
        return sum(self.shares.values())


def family(pid: int) -> dict[str, int]:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    modules = {Path(f"/proc/{each}/cmdline").read_text().split("\0")[3]: each for each in children}
    named = {name.split(".")[1].removesuffix("_node"): int(each) for name, each in modules.items()}
    return named | {"command line": pid}


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(pid: int) -> float:
    """The proportional set size, so that a shared library counts once."""
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("Pss:")) * 1024 / 1e6


def losses(bag: Path) -> tuple[int, int]:
    """Samples that the bag or the recognizer lacks, and the times that the arm was faulted."""
    missing = expected = unheard = faults = 0
    faulted = False
    for topic, _, message in read_messages(bag, ["emg/raw", "/diagnostics", "teleop/state"]):
        if topic.endswith("emg/raw"):
            missing += message.first_index - expected
            expected = message.first_index + len(message.samples) // message.channels
        elif topic.endswith("teleop/state"):
            faults, faulted = faults + (message.fault and not faulted), message.fault
        else:
            counts = (each.value for each in message.status[0].values if each.key == "lost samples")
            unheard = max([unheard, *map(int, counts)])
    return max(missing, unheard), faults


def measure(
    layout: str, rate: float, seconds: float, *, imu: bool = False, views: bool = False
) -> Footprint:
    """Without `views`, nobody listens to the topics that are there for RViz."""
    with tempfile.TemporaryDirectory() as name:
        bag, profile = Path(name, "bag"), synthetic_profile(Path(name), layout, rate)
        command = [*PRODUCT, "run", "--source", "synthetic", "--profile", profile, "--record", bag]
        command += ["--set", "controller.auto_enable=always"]
        command += ["--set", f"source.synthetic.imu={imu}"]
        command += [] if views else ["--set", "recorder.leave_out=[/tf, arm/markers]"]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
            try:
                time.sleep(SETTLING)
                pids = family(run.pid)
                before = {node: cpu_seconds(pid) for node, pid in pids.items()}
                memory_at_start = sum(map(megabytes, pids.values()))
                time.sleep(seconds)
                shares = {node: (cpu_seconds(pids[node]) - before[node]) / seconds for node in pids}
                memory_at_end = sum(map(megabytes, pids.values()))
            finally:
                run.terminate()
        return Footprint(shares, memory_at_start, memory_at_end, *losses(bag))


def row(name: str, found: Footprint, target: str, met: bool) -> list[object]:
    memory = f"{found.memory_at_start:.0f} to {found.memory_at_end:.0f} MB"
    result = f"{target}: {verdict(met and not found.lost_samples)}"
    return [name, f"{found.cpu:.1%}", memory, found.lost_samples, found.faults, result]


def rows(usual: Footprint, minutes: float) -> Iterator[list[object]]:
    fits = usual.cpu < CPU_TARGET and usual.memory_at_end < MEMORY_TARGET
    flat = usual.memory_at_end < GROWTH_TARGET * usual.memory_at_start
    yield row(f"64 at 2048 Hz, {minutes:g} min", usual, "25 %, 500 MB, flat", fits and flat)
    found = measure("grid:8x8", RATE, 60 * min(minutes, 1.0), imu=True)
    yield row("The same with an IMU as well", found, "25 %", found.cpu < CPU_TARGET)
    found = measure("grid:8x8", RATE, 60 * min(minutes, 1.0), views=True)
    yield row("The same with /tf and markers in the bag", found, "no sample lost", True)
    for name, (layout, rate) in TENFOLD.items():
        found = measure(layout, rate, 60 * min(minutes, 1.0))
        cost = found.cpu / usual.cpu
        yield row(name, found, f"{cost:.1f} times the cost, of at most 10", cost <= 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0)
    minutes = parser.parse_args().minutes
    usual = measure("grid:8x8", RATE, 60 * minutes)
    columns = (
        "Channels",
        "Of one core",
        "Memory, start to end",
        "Samples lost",
        "Faults",
        "Target",
    )
    print_table(columns, rows(usual, minutes))
    print("\nWith 64 channels:", ", ".join(f"{n} {s:.1%}" for n, s in usual.shares.items()))


if __name__ == "__main__":
    main()
