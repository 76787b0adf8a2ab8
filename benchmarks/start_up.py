"""How long `--help` takes, and `run` until its first decision."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.harness import PRODUCT, print_table, synthetic_profile, verdict
from emg_teleop.terminal.observer import Observer

REPEATS = 7


def until_exit(*command: str) -> float:
    began = time.monotonic()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.monotonic() - began


def until_first_decision(profile: Path) -> float:
    command = [*PRODUCT, "run", "--source", "synthetic", "--profile", str(profile)]
    with Observer("/") as observer:
        began = time.monotonic()
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
            while observer.gesture is None:
                if run.poll() is not None:
                    sys.exit("error: run ended before its first decision.")
                time.sleep(0.01)
                observer.poll()
            elapsed = time.monotonic() - began
            run.terminate()
    return elapsed


def median(measure: Callable[[], float]) -> float:
    return statistics.median(measure() for _ in range(REPEATS))


def main() -> None:
    floor = median(lambda: until_exit(sys.executable, "-P", "-c", "import rclpy.node, numpy"))
    with tempfile.TemporaryDirectory() as folder:
        myo = synthetic_profile(Path(folder), "ring:8", 200.0)
        grid = synthetic_profile(Path(folder), "grid:8x8", 2048.0)
        measured = [
            ("`--help`", median(lambda: until_exit(*PRODUCT, "--help")), 0.3),
            ("`run --help`", median(lambda: until_exit(*PRODUCT, "run", "--help")), 0.3),
            ("`run` to the first decision, Myo", median(lambda: until_first_decision(myo)), 3),
            ("The same, 64 channels", median(lambda: until_first_decision(grid)), 3),
        ]
    print_table(
        ("Measure", "Time", f"Over importing rclpy and NumPy ({floor:.2f} s)", "Target"),
        (
            (name, f"{took:.2f} s", f"{took / floor:.1f}", f"{target} s: {verdict(took <= target)}")
            for name, took, target in measured
        ),
    )


if __name__ == "__main__":
    main()
