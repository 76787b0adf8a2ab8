"""Watchdog stops of the whole graph, at 64 channels with an IMU, while every core is overloaded."""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PRODUCT, print_table, synthetic_profile, verdict
from emg_core.recordings.bags.bag import read_messages
from emg_ros.convert import to_seconds

LOOPS_PER_CORE = 3


@contextlib.contextmanager
def busy_loops(niceness: int) -> Iterator[None]:
    """Each in a session of its own, as the nodes are: Linux shares the cores out by session."""
    command = ["nice", "-n", str(niceness), sys.executable, "-I", "-S", "-c", "while True: pass"]
    with contextlib.ExitStack() as stack:
        for _ in range(LOOPS_PER_CORE * (os.cpu_count() or 1)):
            loop = stack.enter_context(subprocess.Popen(command, start_new_session=niceness <= 0))
            stack.callback(loop.kill)
        yield


def run_graph(folder: Path, seconds: float, real_time: bool) -> list[float]:
    """Returns the load average of each second."""
    profile = synthetic_profile(folder, "grid:8x8", 2048.0)
    command = [*PRODUCT, "run", "--source", "synthetic", "--profile", str(profile)]
    command += ["--record", str(folder / "bag"), "--seconds", str(seconds)]
    command += ["--set", "controller.auto_enable=always", "--set", f"**.real_time={real_time}"]
    loads = []
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            loads.append(os.getloadavg()[0])
            time.sleep(1.0)
    if run.returncode:
        sys.exit("error: the graph ended early.")
    return loads


def read_bag(bag: Path) -> tuple[Counter[str], float, str]:
    """The reasons for the stops, the longest pause in a motion, and the priority.

    By the controller's own stamps: the recorder has no priority, and gets its messages late.
    """
    stops: Counter[str] = Counter()
    faulted, moved_at, longest, priority = False, 0.0, 0.0, "ordinary"
    for topic, _, message in read_messages(bag, ["teleop/state", "arm/twist", "/diagnostics"]):
        if topic.endswith("teleop/state"):
            stops.update([message.reason] if message.fault and not faulted else [])
            faulted = message.fault
        elif topic.endswith("arm/twist"):
            now, linear = to_seconds(message.header.stamp), message.twist.linear
            longest = max(longest, now - (moved_at or now))
            moved_at = now if any((linear.x, linear.y, linear.z)) else 0.0
        else:
            values = {each.key: each.value for each in message.status[0].values}
            priority = values.get("priority", priority)
    if not (longest or stops):
        sys.exit("error: the arm never moved.")
    return stops, longest, priority


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0)
    parser.add_argument("--niceness", type=int, default=0, help="of the busy loops")
    parser.add_argument("--ordinary", action="store_true", help="do not ask for priority")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        with busy_loops(args.niceness):
            loads = run_graph(Path(name), 60 * args.minutes, not args.ordinary)
        stops, longest, priority = read_bag(Path(name, "bag"))
    load = f"{statistics.median(loads):.1f} ({min(loads):.1f} to {max(loads):.1f})"
    columns = (
        "Minutes",
        "Cores",
        "Load",
        "Priority",
        "Longest pause in a motion",
        "Stops",
        "None?",
    )
    row = (args.minutes, os.cpu_count(), load, priority, f"{1000 * longest:.0f} ms", stops.total())
    print_table(columns, [(*row, verdict(not stops))])
    for reason, count in stops.items():
        print(f"{count} times: {reason}")


if __name__ == "__main__":
    main()
