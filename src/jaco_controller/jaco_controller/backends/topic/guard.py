"""A process that stops the robot if the controller hangs or dies.

Some robots repeat their last twist for ever, and others take half a second to give up.
"""

import contextlib
import json
import math
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import rclpy
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from emg_ros.intake import arrivals
from emg_ros.main import ENDING_SIGNALS
from jaco_controller.arm import STILL
from jaco_controller.backends.topic.output import Output, wall_stamp
from jaco_controller.backends.topic.robot import Robot

STOPS, STOP_PERIOD = 10, 0.02
READY, UNHEARD = b"1", b"0"


class Guard:
    """The controller's end. `robot` must hold full topic names.

    With a `clock_topic`, stops are stamped by that simulated clock.
    """

    def __init__(self, robot: Robot, namespace: str, timeout: float, clock_topic: str = "") -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        order = json.dumps([asdict(robot), namespace, timeout, clock_topic])
        with theirs:
            # Its own session keeps Ctrl-Z from freezing it together with the controller.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, order],
                stdin=theirs.fileno(),
                start_new_session=True,
            )
        self._patience = timeout
        self._ready_at = -math.inf

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def beat(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.send(b".")

    def is_ready(self, now: float) -> bool:
        with contextlib.suppress(OSError):
            self._ready_at = now if self._socket.recv(4096).endswith(READY) else -math.inf
        return now - self._ready_at <= self._patience

    def close(self) -> None:
        self._socket.close()
        try:
            self._process.wait(2.0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def watch(controller: socket.socket, output: Output, timeout: float) -> None:
    """Until the controller's end is closed, as its death does too."""
    stops_left, patience = 0, None
    with contextlib.suppress(OSError):
        while True:
            if select.select([controller], [], [], patience)[0]:
                if not controller.recv(4096):
                    break
                controller.send(READY if output.is_heard else UNHEARD, socket.MSG_DONTWAIT)
                stops_left, patience = STOPS, timeout
            else:
                output.publish(STILL)
                stops_left -= 1
                patience = STOP_PERIOD if stops_left else None
    for _ in range(STOPS):
        output.publish(STILL)
        time.sleep(STOP_PERIOD)


def _simulated_stamps(node: Any, topic: str) -> Callable[[], Any]:
    from rosgraph_msgs.msg import Clock

    qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    subscription, newest = node.create_subscription(Clock, topic, lambda _: None, qos), Clock()

    def stamp() -> Any:
        for message, _ in arrivals(subscription):
            newest.clock = message.clock
        return newest.clock

    return stamp


def main() -> None:
    for number in ENDING_SIGNALS:  # it has to outlive the controller
        signal.signal(number, signal.SIG_IGN)
    fields, namespace, timeout, clock_topic = json.loads(sys.argv[1])
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(
        "controller_guard", namespace=namespace, enable_rosout=False, start_parameter_services=False
    )
    stamp = _simulated_stamps(node, clock_topic) if clock_topic else wall_stamp
    watch(socket.socket(fileno=sys.stdin.fileno()), Output(node, Robot(**fields), stamp), timeout)
    rclpy.shutdown()


if __name__ == "__main__":
    main()
