"""An emulated arm for each real back end."""

import contextlib
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from jaco_controller.emulators import arm_emulator
from jaco_controller.emulators.body import Body
from jaco_controller.emulators.ros_robot import EmulatedRosRobot
from jaco_controller.emulators.server import HOST, ArmServer

ROBOT = "ros2_kortex"
"""The hardest case for `topic`: it has no timeout of its own."""


class Emulated(NamedTuple):
    body: Body
    parameters: dict[str, Any]
    """Those of the controller that reach it."""
    server: ArmServer | None = None


def available_arms() -> list[str]:
    if importlib.util.find_spec("kortex_api"):
        return ["jaco", "kortex", "topic"]
    print("note: kortex is left out, because kortex_api is not installed.", file=sys.stderr)
    return ["jaco", "topic"]


@contextlib.contextmanager
def emulated_arm(arm: str, node: Any) -> Iterator[Emulated]:
    if arm == "topic":
        yield Emulated(EmulatedRosRobot(node, ROBOT).body, {"robot": ROBOT})
        return
    with arm_emulator(arm, port=0) as server, mock.patch.dict(os.environ, server.environment):
        yield Emulated(server.device.body, {"host": HOST, "port": server.port}, server)


@contextlib.contextmanager
def own_node() -> Iterator[Any]:
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("benchmark", context=context)
    try:
        yield node
    finally:
        node.destroy_node()
        context.try_shutdown()


@contextlib.contextmanager
def spinning(node: Any) -> Iterator[None]:
    executor, closing = SingleThreadedExecutor(context=node.context), threading.Event()
    executor.add_node(node)

    def spin() -> None:
        while not closing.is_set():
            executor.spin_once(timeout_sec=0.1)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join()
        executor.shutdown()
