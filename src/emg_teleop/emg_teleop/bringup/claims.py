"""Keeps two graphs on one computer from feeding each other's arm."""

import contextlib
import errno
import hashlib
import os
import socket
import sys

from emg_core.errors import UserError
from emg_teleop.bringup.graph import Graph


def claim(graph: Graph) -> contextlib.ExitStack:
    """Holds the names of the control path's nodes until it is closed, or the process dies.

    Asking DDS instead would take a second, by when the new source would be heard.
    """
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    with contextlib.ExitStack() as claims:
        for name, spec in graph.nodes.items():
            if not spec.kind.critical or sys.platform != "linux":
                continue
            key = hashlib.sha256(f"{domain} {graph.namespace} {name}".encode()).hexdigest()
            try:
                claims.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0emg-teleop-{key}")
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
                raise UserError(
                    f"another {name} is already running in the namespace {graph.namespace}. "
                    "End it, or give another --namespace."
                ) from error
        return claims.pop_all()
