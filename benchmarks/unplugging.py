"""How soon the arm stops when an emulated sensor goes mid-gesture, and how soon data resumes.

The whole graph runs, with the simulated arm. A sensor is unplugged, which the computer notices,
or falls silent, which it does not. It stays away for a random 1.5 to 3 s.
"""

import argparse
import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import rclpy
from rclpy.executors import SingleThreadedExecutor

from benchmarks.harness import print_table, synthetic_profile, verdict
from emg_drivers.emulators import emulator_type
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.signal import synthetic_signal
from emg_drivers.synthetic import Intent, Step
from emg_ros import topics
from emg_ros.node import ERROR
from emg_ros.qos import PROFILES
from emg_teleop.bringup.graph import GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor

SENSORS = {
    "myo": ("ring:8", 200.0),
    "myo-dongle": ("ring:8", 200.0),
    "quattrocento": ("grid:8x8", 2048.0),
    "sessantaquattro": ("grid:8x8", 2000.0),
    "muovi": ("grid:8x4", 2000.0),
    "otbiolab": ("grid:8x8", 2048.0),
    "otbiolab-light": ("grid:8x8", 2048.0),
}
# Each connection starts it afresh, so the arm can be enabled at rest before it moves.
SCRIPT = [
    step
    for gesture in ("wrist_flexion", "wrist_extension")
    for step in (Step(1.6), Step(1.0, Intent(gesture)))
]
MAPPING = "gestures: {wrist_flexion: tool:+rz, wrist_extension: tool:-rz}"
STOP_TARGET, RESUME_TARGET = 0.2, 3.0
NAMESPACE = "/unplugging_benchmark"


class Watcher:
    def __init__(self) -> None:
        self.node = rclpy.create_node("watcher", namespace=NAMESPACE)
        self.moving = False
        self.blocks = 0
        self.cause = ""
        for topic, callback in (
            (topics.ARM_TWIST, self._on_twist),
            (topics.EMG, self._on_block),
            (topics.DIAGNOSTICS, self._on_diagnostics),
        ):
            qos = PROFILES[topic.qos]
            self.node.create_subscription(topic.message_type, topic.name, callback, qos)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)

    def seconds_until(self, condition: Callable[[], object]) -> float:
        began = time.monotonic()
        while not condition():
            if time.monotonic() - began > 60:
                raise SystemExit(f"error: the graph is stuck. {self.cause}")
            self._executor.spin_once(timeout_sec=0.01)
        return time.monotonic() - began

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.seconds_until(lambda: time.monotonic() >= end)

    def _on_twist(self, message: Any) -> None:
        turn = message.twist.angular
        self.moving = any((turn.x, turn.y, turn.z))

    def _on_block(self, _: Any) -> None:
        self.blocks += 1

    def _on_diagnostics(self, message: Any) -> None:
        status = message.status[0]
        if status.name == f"{NAMESPACE}/source" and status.level == ERROR:
            self.cause = status.message


def trial(watcher: Watcher, emulator: Emulator, leave: str) -> tuple[float, float]:
    """Seconds until the stop is heard, and from the return until the first block is."""
    while not watcher.moving:
        watcher.seconds_until(lambda: watcher.moving)
        watcher.wait(random.uniform(0.1, 0.3))
    getattr(emulator, leave)()
    stop = watcher.seconds_until(lambda: not watcher.moving)
    watcher.wait(random.uniform(1.5, 3.0) - stop)
    blocks = watcher.blocks
    emulator.come_back()
    return stop, watcher.seconds_until(lambda: watcher.blocks > blocks)


def rows(sensor: str, trials: int, folder: Path) -> Iterator[list[str]]:
    watcher, networked = Watcher(), not sensor.startswith("myo")
    (mapping := folder / "mapping.yaml").write_text(MAPPING)
    profile = synthetic_profile(folder, *SENSORS[sensor])
    port: dict[str, Any] = {"port": 0} if networked else {}
    with (
        emulator_type(sensor)(synthetic_signal(SCRIPT), **port) as emulator,
        mock.patch.dict(os.environ, emulator.environment),
    ):
        scale = {"ot.microvolts_per_count": 5e6 / 4096 / 500} if sensor == "otbiolab" else {}
        options = GraphOptions(
            source=sensor,
            profile=str(profile),
            arm="sim",
            mapping=str(mapping),
            namespace=NAMESPACE,
            parameters={
                "source": emulator.parameters | scale,
                "controller": {"auto_enable": "always"},
            },
        )
        with Supervisor(describe(options)):
            for leave in ("unplug", "stall"):
                times = [trial(watcher, emulator, leave) for _ in range(trials)]
                stop, resume = map(max, zip(*times, strict=True))
                met = stop <= STOP_TARGET and resume <= RESUME_TARGET
                yield [sensor, leave, f"{1000 * stop:.0f} ms", f"{resume:.2f} s", verdict(met)]
    watcher.node.destroy_node()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5)
    parser.add_argument("--sensor", action="append", choices=list(SENSORS))
    args = parser.parse_args()
    random.seed(0)
    rclpy.init(args=[])
    columns = ["Sensor", "Fault", "Slowest stop (200 ms)", "Slowest resumption (3 s)", "Met?"]
    with tempfile.TemporaryDirectory() as folder:
        sensors = args.sensor or SENSORS
        print_table(columns, (r for each in sensors for r in rows(each, args.trials, Path(folder))))
    rclpy.shutdown()


if __name__ == "__main__":
    main()
