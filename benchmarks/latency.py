"""From the last sample's publication to the arm's back end, against an empty three-hop chain."""

import argparse
import bisect
import contextlib
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import print_table, synthetic_profile, verdict  # isort: skip

import numpy as np
import rclpy
from emg_teleop_msgs.msg import EmgBlock

from emg_core.decoder import Decoder
from emg_core.profile import load_profile
from emg_core.recording import Samples
from emg_drivers.synthetic import SyntheticMuscles
from emg_ros import topics
from emg_ros.convert import flat_samples, to_seconds, to_stamp
from emg_ros.inbox import arrivals
from emg_ros.qos import PROFILES
from emg_teleop.bringup.graph import GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor

SENSORS = {"Myo": ("ring:8", 200.0, 2), "64 channels at 2048 Hz": ("grid:8x8", 2048.0, 41)}
"""Layout, rate and samples in a block."""
ROUNDS, WARM_UP, GESTURE_SECONDS = 3, 3.0, 1.5
TOP_SPEED = 0.2
RATIO_TARGET, TAIL_TARGET = 1.5, 10.0


def stream(blocks: list[Samples], rate: float) -> tuple[list[float], list[Any]]:
    """Publishes in real time. Gives the time of each publication, and what reached the arm."""
    node = rclpy.create_node("stopwatch")
    publisher = node.create_publisher(EmgBlock, topics.EMG.name, PROFILES["stream"])
    # Never spun, so that listening costs the chain no processor time.
    arm = node.create_subscription(
        topics.ARM_TWIST.message_type, topics.ARM_TWIST.name, print, 100_000
    )
    while not (publisher.get_subscription_count() and arm.get_publisher_count()):
        time.sleep(0.05)
    sent, began, size = [], time.time(), len(blocks[0])
    for number, block in enumerate(blocks):
        message = EmgBlock(first_index=number * size, rate=rate, channels=block.shape[1])
        message.samples = flat_samples(block)
        message.header.stamp = to_stamp(began + number * size / rate)
        time.sleep(max(0.0, began + (number + 1) * size / rate - time.time()))
        sent.append(time.time())
        publisher.publish(message)
    time.sleep(0.1)
    twists = [message for message, _ in arrivals(arm)]
    node.destroy_node()
    return sent, twists


def floor(blocks: list[Samples], rate: float, executor: str) -> list[float]:
    with contextlib.ExitStack() as hops:
        for place in range(3):
            command = [sys.executable, "-m", "benchmarks.empty_hop", str(place), executor]
            hops.callback(hops.enter_context(subprocess.Popen(command)).kill)
        sent, twists = stream(blocks, rate)
    # From the end, since the first blocks are lost while the chain connects.
    pairs = zip(reversed(sent), reversed(twists), strict=False)
    return [to_seconds(twist.header.stamp) - at for at, twist in pairs if at > sent[0] + WARM_UP]


def product(blocks: list[Samples], profile_path: Path) -> list[float]:
    """Each decision has a speed of its own, by which its arrival at the arm is known."""
    profile = load_profile(profile_path)
    parameters = {
        "arbiter": {"linear_speed": TOP_SPEED},
        "controller": {"auto_enable": "always", "limits.linear_acceleration": 20.0},
    }
    options = GraphOptions(
        profile=str(profile_path), arm="sim", mapping="modes", parameters=parameters
    )
    with Supervisor(describe(options)):
        sent, twists = stream(blocks, profile.rate)
    stamps = [to_seconds(twist.header.stamp) for twist in twists]
    decoder, delays, before = Decoder(profile), [], 0.0
    for number, (block, at) in enumerate(zip(blocks, sent, strict=True)):
        for decision in decoder.push(block, number * len(block)):
            speed = decision.speed * TOP_SPEED
            # A larger step would wait for the acceleration limit.
            if at > sent[0] + WARM_UP and before and speed and 1e-6 < abs(speed - before) < 0.01:
                later = itertools.islice(twists, bisect.bisect(stamps, at), None)
                arrival = next(t for t in later if abs(abs(t.twist.linear.x) - speed) < 1e-7)
                delays.append(to_seconds(arrival.header.stamp) - at)
            before = speed
    return delays


def rows(seconds: float, folder: Path) -> Iterator[list[str]]:
    for name, (layout, rate, size) in SENSORS.items():
        muscles, profile = SyntheticMuscles(layout, rate), synthetic_profile(folder, layout, rate)
        gestures = ("wrist_flexion", "wrist_extension")
        blocks = [
            muscles.emit(gestures[int(start / rate / GESTURE_SECONDS) % 2], 0.6, size)
            for start in range(0, round((WARM_UP + seconds / ROUNDS) * rate), size)
        ]
        ours, plain, events = [], [], []
        for _ in range(ROUNDS):
            ours += product(blocks, profile)
            plain += floor(blocks, rate, "plain")
            events += floor(blocks, rate, "events")
        median, tail = 1000 * np.percentile(ours, (50, 99))
        floors = [1000 * float(np.median(each)) for each in (plain, events)]
        ratio = median / floors[0]
        yield [
            *(name, f"{median:.2f} ms", *(f"{each:.2f} ms" for each in floors)),
            f"{ratio:.2f}: {verdict(ratio <= RATIO_TARGET)}",
            f"{tail:.2f} ms: {verdict(tail < TAIL_TARGET)}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="of signal for each figure")
    seconds = parser.parse_args().seconds
    rclpy.init()
    columns = (
        *("Sensor", "Median", "Empty chain", "Empty chain, events executor"),
        *(f"Over the empty chain (target {RATIO_TARGET})", f"99 % (target {TAIL_TARGET:g} ms)"),
    )
    with tempfile.TemporaryDirectory() as folder:
        print_table(columns, rows(seconds, Path(folder)))


if __name__ == "__main__":
    main()
