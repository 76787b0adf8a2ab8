"""Keeps two graphs on one computer from feeding each other's arm."""

import contextlib
import errno
import hashlib
import logging
import os
import socket
import sys

from emg_core.errors import UserError
from emg_teleop.bringup.graph import Graph


def claim(graph: Graph) -> contextlib.ExitStack:
    """Holds the names of the control path's nodes until it is closed, or the process dies.

    Asking DDS instead would take a second, by when the new source would be heard.
    """
    with contextlib.ExitStack() as claims:
        for name, spec in graph.nodes.items():
            if spec.kind.critical and not _hold(f"{graph.namespace} {name}", claims):
                raise UserError(
                    f"another {name} is already running in the namespace {graph.namespace}. "
                    "End it, or give another --namespace."
                )
        prefix = _frame_prefix(graph)
        if prefix is not None and not _hold(f"frames {prefix}", claims):
            logging.getLogger(__name__).warning(
                "note: another arm has the same frames on /tf. Give each its own --frame-prefix."
            )
        return claims.pop_all()


def _frame_prefix(graph: Graph) -> str | None:
    """None if the graph publishes no frames."""
    values = graph.nodes["controller"].parameters if "controller" in graph.nodes else None
    if values is None or values["arm"] == "topic" or not values.get("describe_arm", True):
        return None
    return str(values.get("frame_prefix", ""))


def _hold(name: str, claims: contextlib.ExitStack) -> bool:
    """False if it is already held in this ROS domain."""
    if sys.platform != "linux":
        return True
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    key = hashlib.sha256(f"{domain} {name}".encode()).hexdigest()
    try:
        claims.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0emg-teleop-{key}")
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        return False
    return True
