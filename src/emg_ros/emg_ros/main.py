"""Runs one node so that every way out calls its `close` first."""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, NoReturn

import rclpy
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from emg_ros.node import TeleopNode
from emg_ros.process import apply_default_environment, end_with_parent, missing_package
from emg_ros.process.priority import LEVELS, raise_priority
from emg_ros.process.reach import NETWORK, RANGE
from emg_ros.schema import ParameterError

REFUSED = 2
"""Exit code of a node that has printed why it will not run."""

ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
DELIVERY_SECONDS = 0.3


def make_executor() -> Any:
    """The events executor costs a fraction of the CPU; early Jazzy releases lack it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def spin(executor: Any, until: Future) -> None:
    """In long stretches, since each call goes through all of the node's entities again.

    With no timeout at all, the events executor of rclpy 7.1.6 runs no callback.
    """
    while not until.done():
        executor.spin_until_future_complete(until, timeout_sec=10.0)


def run_node(make_node: Callable[[], TeleopNode[Any]], *refusals: type[Exception]) -> NoReturn:
    """Spin until a signal or `finish`. Errors of the `refusals` types print as one message."""
    inherited_range = os.environ.get(RANGE)
    apply_default_environment()
    if inherited_range and inherited_range != os.environ[RANGE]:
        print(
            f"note: {RANGE} is taken as {os.environ[RANGE]}. Other computers get in only with "
            f"ROS_STATIC_PEERS or {NETWORK}=true.",
            file=sys.stderr,
        )
    signalled: list[int] = []
    # rclpy's own handlers would shut the context down before a last stop could be published.
    for number in ENDING_SIGNALS:
        signal.signal(number, lambda received, _: signalled.append(received))
    end_with_parent()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    refusals = (ParameterError, *refusals)
    try:
        exit_code = _spin(make_node(), signalled)
    except refusals as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        exit_code = REFUSED
    except ModuleNotFoundError as error:
        print(f"error: {missing_package(error)}", file=sys.stderr, flush=True)
        exit_code = REFUSED
    finally:
        rclpy.try_shutdown()
    sys.exit(exit_code)


def _await_delivery(node: TeleopNode[Any]) -> None:
    """A busy reader can lose the last messages, even a stop, if their publisher goes first."""
    deadline = time.monotonic() + DELIVERY_SECONDS
    for publisher in node.publishers:
        publisher.wait_for_all_acked(Duration(seconds=max(0.0, deadline - time.monotonic())))


def _spin(node: TeleopNode[Any], signalled: list[int]) -> int:
    executor = make_executor()
    try:
        executor.add_node(node)
        gc.freeze()  # a full collection over everything imported would pause the loop for 30 ms
        if node.stage in LEVELS and node.common_settings.real_time:
            node.priority = raise_priority(LEVELS[node.stage])  # now that the imports are done
        for number in ENDING_SIGNALS:
            signal.signal(number, lambda *_: node.finish())
        if signalled:
            node.finish()
        spin(executor, node.finished)
    finally:
        node.close()
        _await_delivery(node)
        executor.shutdown()
        node.destroy_node()
    return node.exit_code or 0
