"""Long streams from an emulated Quattrocento, through the source node, to a subscriber.

The signal is seeded noise, and every value that arrives on emg/raw is compared with the one sent.
Takes 11 minutes. An emulator that a busy computer holds up for a second counts as unplugged.
"""

import argparse
import os
import re
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rclpy
from emg_teleop_msgs.msg import EmgBlock
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import String

from benchmarks.harness import print_table, verdict
from emg_core.recording import ArrayRecording
from emg_drivers.emulators.amplifiers import QuattrocentoEmulator
from emg_drivers.emulators.signal import recorded_signal
from emg_drivers.ot.quattrocento import MICROVOLTS
from emg_ros import topics
from emg_ros.convert import block_samples
from emg_ros.qos import PROFILES
from emg_teleop.bringup.graph import GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor
from emg_teleop.terminal.progress import ProgressLine

RATE = 2048
PERIOD = 10007
"""Samples after which the signal repeats. A prime, so that no block or counter lines up with it."""
WARM_UP = 0.15
"""Share of the run after which memory is first read."""
GROWTH_TARGET = 2.0
"""MB"""
LONGEST_SILENCE = 30.0
NAMESPACE = "/streaming_benchmark"


class Stream(NamedTuple):
    channels: int
    inputs: str
    first_position: int
    """Of its first channel, counted from MULTIPLE IN1, where the emulator begins the signal."""
    seconds: float


STREAMS = (Stream(64, "MULTIPLE IN1", 0, 600), Stream(384, "all", -128, 60))


class Checker:
    def __init__(self, expected: np.ndarray) -> None:
        self._expected = expected
        self.received = self.lost = self.wrong = 0
        self.heard = time.monotonic()
        self.longest_pause = 0.0

    def on_block(self, block: EmgBlock) -> None:
        if self.received:
            self.longest_pause = max(self.longest_pause, time.monotonic() - self.heard)
        counts = np.rint(block_samples(block) / MICROVOLTS)
        rows = (block.first_index + np.arange(len(counts))) % PERIOD
        self.wrong += int((counts != self._expected[rows]).any(axis=1).sum())
        self.lost = block.first_index - self.received
        self.received += len(counts)
        self.heard = time.monotonic()


class Usage(NamedTuple):
    time: float
    cpu_seconds: float
    megabytes: float


def usage_of(pid: int) -> Usage:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    kilobytes = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    cpu_seconds = (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
    return Usage(time.monotonic(), cpu_seconds, int(kilobytes) * 1024 / 1e6)


def measure(stream: Stream) -> tuple[Checker, list[Usage]]:
    """The usage is the source node's, once a second after the warm-up."""
    counts = np.random.default_rng(0).integers(-32768, 32768, (PERIOD, stream.channels))
    signal = recorded_signal(ArrayRecording(counts, RATE, unit="count"))
    checker = Checker(np.roll(counts, -stream.first_position, axis=1))
    node = rclpy.create_node("checker", namespace=NAMESPACE)
    blocks = node.create_subscription(
        EmgBlock, topics.EMG.name, checker.on_block, PROFILES[topics.EMG.qos]
    )
    ready = node.create_publisher(String, topics.READY.name, PROFILES[topics.READY.qos])
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    goal, usages = stream.seconds * RATE, list[Usage]()
    with QuattrocentoEmulator(signal, port=0) as emulator:
        source = emulator.parameters | {"ot.inputs": [stream.inputs], "wait_for": ["checker"]}
        options = GraphOptions(
            source="quattrocento", namespace=NAMESPACE, parameters={"source": source}
        )
        with (
            Supervisor(describe(options)) as graph,
            ProgressLine(f"{stream.channels} channels") as progress,
        ):
            while (done := (checker.received + checker.lost) / goal) < 1:
                if graph.ended() or time.monotonic() - checker.heard > LONGEST_SILENCE:
                    raise SystemExit("\n".join(["The stream ended early.", *graph.new_output()]))
                if not checker.received and blocks.get_publisher_count():
                    ready.publish(String(data="checker"))
                executor.spin_once(timeout_sec=0.1)
                if done > WARM_UP and (not usages or time.monotonic() - usages[-1].time >= 1):
                    usages.append(usage_of(graph.process("source").pid))
                progress(done)
            usages.append(usage_of(graph.process("source").pid))
    node.destroy_node()
    return checker, usages


def rows(stream: Stream) -> list[tuple[str, str, str, str]]:
    checker, usages = measure(stream)
    first, last = usages[0], usages[-1]
    growth = max(usage.megabytes for usage in usages) - first.megabytes
    cpu = (last.cpu_seconds - first.cpu_seconds) / (last.time - first.time)
    name, lost, wrong = (
        f"{stream.channels} channels, {stream.seconds:g} s",
        checker.lost,
        checker.wrong,
    )
    return [
        (f"{name}: samples lost", f"{lost} of {checker.received + lost}", "0", verdict(not lost)),
        (f"{name}: samples with a wrong value", str(wrong), "0", verdict(not wrong)),
        (
            f"{name}: growth of the source's memory",
            f"{growth:.1f} MB, from {first.megabytes:.0f}",
            f"under {GROWTH_TARGET:g} MB",
            verdict(growth < GROWTH_TARGET),
        ),
        (f"{name}: longest pause between blocks", f"{checker.longest_pause:.2f} s", "", ""),
        (f"{name}: the source's share of a core", f"{100 * cpu:.1f} %", "", ""),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help="of each stream, instead of 600 and 60")
    parser.add_argument("--channels", type=int, choices=(64, 384), help="only this stream")
    args = parser.parse_args()
    rclpy.init(args=[])
    streams = [
        each._replace(seconds=args.seconds or each.seconds)
        for each in STREAMS
        if args.channels in (None, each.channels)
    ]
    columns = [f"Measure, emulated at {RATE} Hz", "Ours", "Target", "Met?"]
    print_table(columns, [row for stream in streams for row in rows(stream)])
    rclpy.shutdown()


if __name__ == "__main__":
    main()
