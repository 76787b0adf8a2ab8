"""Starts the product's graph, one process for each node. Needs the `domain` fixture."""

import contextlib

from emg_teleop.bringup.graph import GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor


@contextlib.contextmanager
def running_graph(**options):
    """Yields the Supervisor. Nothing here ends the graph when one node dies.

    `supervisor.process("source")` is a Popen; `supervisor.start_node("source")` starts it again.
    """
    with Supervisor(describe(GraphOptions(**options))) as supervisor:
        try:
            yield supervisor
        finally:
            print(*supervisor.new_output(), sep="\n")  # pytest shows it on a failure
