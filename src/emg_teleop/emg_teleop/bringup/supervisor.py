"""Starts a graph with one process for each node, and ends it in a safe order."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Self

from emg_teleop.bringup.claims import claim
from emg_teleop.bringup.graph import Graph

# The arm stops first, and the recorder goes last so that the stop is in the bag.
FIRST, LAST = "controller", "recorder"
GRACE_SECONDS = {FIRST: 5.0, "source": 5.0, LAST: 20.0}  # a band takes 3 s to let go
DEFAULT_GRACE_SECONDS = 3.0


class Supervisor:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._processes: dict[str, subprocess.Popen[str]] = {}
        self._readers: list[threading.Thread] = []
        self._output: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._claims = contextlib.ExitStack()
        self._folder = tempfile.TemporaryDirectory(prefix="emg-teleop-")

    def __enter__(self) -> Self:
        try:
            self._claims = claim(self.graph)
            for name in self.graph.nodes:
                self.start_node(name)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def command(self, name: str) -> list[str]:
        spec = self.graph.nodes[name]
        command = [sys.executable, "-P", "-m", spec.kind.module, "--ros-args"]
        command += ["--disable-external-lib-logs", "-r", f"__ns:={self.graph.namespace}"]
        if spec.parameters:
            command += ["--params-file", str(spec.write_parameters(Path(self._folder.name)))]
        return command

    def start_node(self, name: str) -> None:
        """The node ends when the calling thread does, so call this from a lasting one."""
        environment = os.environ | self.graph.environment(os.environ)
        environment |= {
            "EMG_TELEOP_PARENT": str(os.getpid()),
            "PYTHONUNBUFFERED": "1",
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "{name}: {message}",
        }
        # In a session of its own, Ctrl-Z cannot freeze a controller while its arm is moving.
        process = subprocess.Popen(
            self.command(name),
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        )
        self._processes[name] = process
        reader = threading.Thread(target=self._collect, args=(process.stdout,), daemon=True)
        self._readers.append(reader)
        reader.start()

    def process(self, name: str) -> subprocess.Popen[str]:
        return self._processes[name]

    def ended(self) -> dict[str, int]:
        """Exit codes of the nodes that are no longer running."""
        codes = {name: process.poll() for name, process in self._processes.items()}
        return {name: code for name, code in codes.items() if code is not None}

    def new_output(self) -> list[str]:
        """Lines that the nodes have printed since the last call."""
        return [self._output.get() for _ in range(self._output.qsize())]

    def stop_arm(self) -> None:
        """Safe in a signal handler, so that a blocked terminal cannot delay the stop."""
        self._interrupt([FIRST])

    def stop(self) -> None:
        others = [name for name in self._processes if name not in (FIRST, LAST)]
        for stage in ([FIRST], others, [LAST]):
            self._interrupt(stage)
            self._await_end(stage)
        for reader in self._readers:
            reader.join(timeout=1.0)
        self._claims.close()
        self._folder.cleanup()

    def _interrupt(self, names: Iterable[str]) -> None:
        for name in self._processes.keys() & names:
            # Unlike SIGINT, this ends a node that is still importing without a traceback.
            self._processes[name].send_signal(signal.SIGTERM)
            self._processes[name].send_signal(signal.SIGCONT)

    def _await_end(self, names: Iterable[str]) -> None:
        started = time.monotonic()
        for name in self._processes.keys() & names:
            deadline = started + GRACE_SECONDS.get(name, DEFAULT_GRACE_SECONDS)
            try:
                self._processes[name].wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                self._output.put(f"{name}: did not end when asked to, and was killed")
                self._processes[name].kill()
                self._processes[name].wait()

    def _collect(self, stream: IO[str]) -> None:
        with stream:
            for line in stream:
                self._output.put(line.rstrip())
