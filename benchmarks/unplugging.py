"""How soon the arm stops when an emulated sensor goes mid-gesture, and how soon data resumes.

The whole graph runs, with the simulated arm. A sensor is unplugged, which the computer notices,
or falls silent, which it does not. It stays away for a random 1.5 to 3 s. Each sensor
gets a process and a network namespace of its own, since some libraries search the network.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float32MultiArray

from benchmarks.harness import print_table, synthetic_profile, verdict
from emg_drivers.emulators import ON_TCP_PORTS, emulator_type
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.signal import Converter, Player, synthetic_signal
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
    "syncstation": ("grid:8x8", 2000.0),
    "trigno": ("ring:8", 2000.0),
    "serial": ("ring:8", 200.0),
    "brainflow": ("ring:8", 250.0),
    "mindrove": ("ring:8", 500.0),
    "lsl": ("ring:8", 200.0),
    "topic": ("ring:8", 200.0),
}
IN_NAMESPACE = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
# Each connection starts it afresh, so the arm can be enabled at rest before it moves.
SCRIPT = [
    step
    for gesture in ("wrist_flexion", "wrist_extension")
    for step in (Step(1.6), Step(1.0, Intent(gesture)))
]
MAPPING = "gestures: {wrist_flexion: tool:+rz, wrist_extension: tool:-rz}"
STOP_TARGET, RESUME_TARGET = 0.2, 3.0
NAMESPACE = "/unplugging_benchmark"


class ArrayDriver(Emulator):
    """Someone else's ROS driver, with plain arrays and the usual sensor QoS."""

    offered_faults = ()
    _player: Player | None = None

    @property
    def streaming(self) -> bool:
        return self._player is not None

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": "topic:arrays", "rate": 200.0, "topic.channels": 8}

    def open(self) -> None:
        self._node = rclpy.create_node("driver", namespace=NAMESPACE)

    def close(self) -> None:
        self._node.destroy_node()

    def step(self, now: float) -> None:
        if not self.plugged:
            if self._player:
                self._node.destroy_publisher(self._publisher)
            self._player = None
            return
        if not self._player:
            self._player = Player(self.signal, Converter(200, 8, 16), self.faults)
            self._publisher: Any = self._node.create_publisher(
                Float32MultiArray, "arrays", qos_profile_sensor_data
            )
        for _ in range(self._player.due(now) // 4):
            values = self._player.take(4).astype(float).ravel().tolist()
            if not self.stalled:
                self._publisher.publish(Float32MultiArray(data=values))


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
    watcher, kind = Watcher(), ArrayDriver if sensor == "topic" else emulator_type(sensor)
    (mapping := folder / "mapping.yaml").write_text(MAPPING)
    profile = synthetic_profile(folder, *SENSORS[sensor])
    port: dict[str, Any] = {"port": 0} if sensor in ON_TCP_PORTS else {}
    with (
        kind(synthetic_signal(SCRIPT), **port) as emulator,
        mock.patch.dict(os.environ, emulator.environment),
    ):
        scale = {"ot.microvolts_per_count": 5e6 / 4096 / 500} if sensor == "otbiolab" else {}
        options = GraphOptions(
            source=emulator.parameters["source"],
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


def measure(sensor: str, trials: int) -> None:
    """In the namespace. Prints the rows as JSON."""
    random.seed(0)
    rclpy.init(args=[])
    with tempfile.TemporaryDirectory() as folder:
        print(json.dumps(list(rows(sensor, trials, Path(folder)))))
    rclpy.shutdown()


def isolated_rows(sensor: str, trials: int) -> list[list[str]]:
    code = f"from benchmarks.unplugging import measure; measure({sensor!r}, {trials})"
    result = subprocess.run([*IN_NAMESPACE, sys.executable, "-c", code], stdout=subprocess.PIPE)
    if result.returncode:
        raise SystemExit(f"error: {sensor} could not be measured.")
    return json.loads(result.stdout.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5)
    parser.add_argument("--sensor", action="append", choices=list(SENSORS))
    args = parser.parse_args()
    columns = ["Sensor", "Fault", "Slowest stop (200 ms)", "Slowest resumption (3 s)", "Met?"]
    sensors = args.sensor or SENSORS
    print_table(columns, (row for each in sensors for row in isolated_rows(each, args.trials)))


if __name__ == "__main__":
    main()
