"""The node through which a command looks into a graph."""

import contextlib
import os
from collections.abc import Iterator

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions


@contextlib.contextmanager
def visiting_node(namespace: str) -> Iterator[Node]:
    """Hidden, in a context of its own, and leaving signals to the caller."""
    context = rclpy.Context()
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        context=context,
        signal_handler_options=SignalHandlerOptions.NO,
    )
    node = rclpy.create_node(
        f"_command_line_{os.getpid()}",
        namespace=namespace,
        context=context,
        enable_rosout=False,
        start_parameter_services=False,
    )
    try:
        yield node
    finally:
        node.destroy_node()
        context.try_shutdown()
