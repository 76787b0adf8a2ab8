"""Each back end in real time: distance and angle, the delay of a stop, and the controller's CPU."""

import contextlib
import os
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.campaign.arms import available_arms, emulated_arm, own_node, spinning
from benchmarks.footprint import cpu_seconds
from benchmarks.harness import print_table, verdict
from emg_ros import topics
from emg_ros.convert import to_stamp
from emg_ros.qos import PROFILES
from emg_teleop.bringup.graph import GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor
from emg_teleop.terminal.observer import Observer
from jaco_controller.messages import fill_twist
from jaco_controller.model.geometry import subtract, turn_between, vector

SPEEDS = (0.04,) * 3 + (0.15,) * 3
SECONDS = 2.0
COMMAND_PERIOD = 0.035
# So that the spasm filter takes nothing off the distance.
UNFILTERED = {"limits.linear_acceleration": 20.0, "limits.angular_acceleration": 50.0}
# So that a hiccup of this process, which plays the arm, does not disable it.
PATIENT = {"timeout": 1.0, "kortex.inactivity_timeout": 1.0}


class Operator:
    def __init__(self, node: Any) -> None:
        topic = topics.CMD_TWIST
        self._publisher = node.create_publisher(topic.message_type, topic.name, PROFILES[topic.qos])
        self._message = topic.message_type()

    def hold(self, seconds: float, axis: int = 0, speed: float = 0.0) -> float:
        """Returns when the first command went out."""
        twist = [speed * (index == axis) for index in range(6)]
        fill_twist(self._message.twist, vector(twist[:3]), vector(twist[3:]))
        began = time.monotonic()
        while time.monotonic() < began + seconds:
            self._message.header.stamp = to_stamp(time.time())
            self._publisher.publish(self._message)
            time.sleep(COMMAND_PERIOD)
        return began


def cpu_with_guard(pid: int) -> float:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return sum(map(cpu_seconds, (pid, *map(int, children))))


@contextlib.contextmanager
def enabled(arm: str) -> Iterator[tuple[Operator, Any, int]]:
    with own_node() as node, emulated_arm(arm, node) as emulated, spinning(node):
        parameters = {"controller": emulated.parameters | UNFILTERED | PATIENT}
        options = GraphOptions(arm=arm, nodes=["controller"], parameters=parameters)
        with Supervisor(describe(options)) as supervisor, Observer("/") as observer:
            operator, deadline = Operator(node), time.monotonic() + 30
            while not any(success for _, success, _ in observer.answers):
                if time.monotonic() > deadline:
                    raise TimeoutError(f"{arm} was not enabled: {observer.answers[-1:]}")
                observer.press("enable")
                operator.hold(0.2)
                observer.poll()
            yield operator, emulated.body, supervisor.process("controller").pid


def measure(arm: str) -> tuple[str, ...]:
    errors, delays = [], []
    with enabled(arm) as (operator, body, pid):
        began, cpu = time.monotonic(), cpu_with_guard(pid)
        for axis, speed in ((a, sign * top) for a, top in enumerate(SPEEDS) for sign in (1, -1)):
            before = body.pose
            started = operator.hold(SECONDS, axis, speed)
            stopped = operator.hold(0.2)
            travel = subtract(body.pose.position, before.position)
            moved = travel + turn_between(before.orientation, body.pose.orientation)
            errors.append(abs(moved[axis] / (speed * (stopped - started)) - 1))
            delays.append(max(0.0, body.moved_at - stopped))
        share = (cpu_with_guard(pid) - cpu) / (time.monotonic() - began)
    figures = (100 * max(errors), 1000 * statistics.median(delays), 1000 * max(delays), 100 * share)
    return (arm, *(f"{figure:.1f}" for figure in figures), verdict(max(errors) <= 0.02))


def main() -> None:
    columns = ("back end", "worst error, %", "stop: median, ms", "worst, ms", "CPU, %", "2 %")
    load = os.getloadavg()[0]
    print_table(columns, map(measure, available_arms()))
    print(f"\nLoad before: {load:.1f}.")


if __name__ == "__main__":
    main()
