"""Runs a graph in the foreground: status line, keys, and the end of the run."""

import argparse
import contextlib
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from emg_teleop.bringup.graph import Graph
from emg_teleop.bringup.stopwatch import Stopwatch
from emg_teleop.bringup.supervisor import Supervisor
from emg_teleop.terminal.buttons import BUTTONS
from emg_teleop.terminal.screen import Terminal
from emg_teleop.terminal.status_line import status_line

if TYPE_CHECKING:
    from emg_teleop.terminal.observer import Observer

POLL_PERIOD = 0.1
SLOW_START = 10.0
REFUSED = 2
ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)
KEYS = {button.key: name for name, button in BUTTONS.items() if button.key}
KEY_HELP = "Keys: space stop, e enable, h home, r recentre, l lock, u unlock, Ctrl-C end."

GraphMaker = Callable[[argparse.Namespace, Path], Graph]


def run_command(graph_for: GraphMaker, args: argparse.Namespace, *, browse: bool = False) -> int:
    with tempfile.TemporaryDirectory(prefix="emg-teleop-") as scratch:
        return run_graph(graph_for(args, Path(scratch)), seconds=args.seconds, browse=browse)


def run_graph(graph: Graph, *, seconds: float | None = None, browse: bool = False) -> int:
    """Until a signal, `seconds` after the source has started, or the end of a critical node."""
    supervisor = Supervisor(graph)
    if reach := graph.reach(os.environ):
        print(reach, file=sys.stderr, flush=True)
    with ending_signals(supervisor.stop_arm) as signalled:
        with supervisor, Terminal() as terminal:
            from emg_teleop.terminal.observer import Observer  # while the nodes import theirs

            with Observer(graph.namespace, watch_emg="controller" not in graph.nodes) as observer:
                session = Session(supervisor, observer, terminal, browse)
                while not signalled and not session.is_over(seconds):
                    session.step()
        return session.close()


@contextlib.contextmanager
def ending_signals(at_once: Callable[[], None] = lambda: None) -> Iterator[list[int]]:
    """Yields the list to which they are added as they come."""
    signalled: list[int] = []

    def on_signal(number: int, _: object) -> None:
        signalled.append(number)
        at_once()

    before = {number: signal.signal(number, on_signal) for number in ENDING_SIGNALS}
    try:
        yield signalled
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class Session:
    def __init__(
        self, supervisor: Supervisor, observer: "Observer", terminal: Terminal, browse: bool
    ) -> None:
        self._supervisor, self._observer, self._terminal = supervisor, observer, terminal
        self._nodes = supervisor.graph.nodes
        self._browse = browse and any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
        self._began = time.monotonic()
        self._stopwatch = Stopwatch(self._nodes, self._began)
        self._slow_start_reported = self._source_complained = False
        self._ended: dict[str, int] = {}
        self._unguarded = ""

    def is_over(self, seconds: float | None) -> bool:
        needed = self._supervisor.graph.essential if self._is_ready else set(self._nodes)
        if needed & self._ended.keys():
            return True
        return bool(seconds and self._stopwatch.has_passed(seconds, time.monotonic()))

    @property
    def _is_ready(self) -> bool:
        return self._stopwatch.ready_at is not None

    def step(self) -> None:
        observer, terminal = self._observer, self._terminal
        for key in terminal.wait_for_keys(POLL_PERIOD):
            if key in KEYS and not observer.press(KEYS[key]):
                terminal.say(f"{KEYS[key]}: no node offers this")
        observer.poll()
        while observer.answers:
            name, success, message = observer.answers.pop(0)
            terminal.say(f"{name}: {message}" if success else f"{name} refused: {message}")
        ended = self._supervisor.ended()
        self._relay_output()
        for name, code in ended.items() - self._ended.items():
            if code not in (0, REFUSED):
                cause = f"signal {signal.Signals(-code).name}" if code < 0 else f"exit code {code}"
                terminal.say(f"error: the {name} ended with {cause}.")
        self._ended = ended
        enabled = observer.state and observer.state.enabled
        if enabled and observer.arm and observer.arm.unguarded != self._unguarded:
            self._unguarded = observer.arm.unguarded
            terminal.say(f"note: {self._unguarded or 'every link of the arm is guarded'}")
        if not self._is_ready:
            self._follow_start()
        else:
            terminal.show(
                status_line(observer.state, observer.gesture, observer.pose, observer.block)
            )

    def close(self) -> int:
        """After the nodes have ended. Returns the exit code."""
        # Inputs fall silent as the nodes go one by one, which is not worth a warning.
        for line in self._supervisor.new_output():
            if _speaker(line) not in ("recognizer", "arbiter", "controller"):
                print(line, file=sys.stderr)
        if self._recorded_nothing():
            print("error: no EMG arrived, so the bag has none.", file=sys.stderr)
            return REFUSED
        codes = [*self._ended.values(), max(0, self._supervisor.ended().get("recorder", 0))]
        return REFUSED if REFUSED in codes else int(any(codes))

    def _recorded_nothing(self) -> bool:
        only_records = self._nodes.keys() == {"source", "recorder"} and not self._ended
        return only_records and self._source_complained and self._observer.block is None

    def _relay_output(self) -> None:
        for line in self._supervisor.new_output():
            # The controller's own line gives the cause of a fault that these two pass on to it.
            passed_on = self._is_ready and "controller" in self._nodes
            if passed_on and _speaker(line) in ("recognizer", "arbiter"):
                continue
            self._terminal.say(line)
            self._source_complained |= _speaker(line) == "source"
            if self._browse and (url := re.search(r"http://\S+", line)):
                self._browse = False
                _open_browser(url[0])

    def _follow_start(self) -> None:
        self._stopwatch.follow(self._observer.ready, time.monotonic(), time.time())
        waiting = self._nodes.keys() - self._observer.ready.keys()
        if not waiting:
            if self._terminal.has_keys and "controller" in self._nodes:
                self._terminal.say(KEY_HELP)
        elif time.monotonic() - self._began > SLOW_START and not self._slow_start_reported:
            self._slow_start_reported = True
            self._terminal.say(
                f"still waiting for inputs to reach: {', '.join(sorted(waiting))}. If they come "
                "from elsewhere, check ROS_DOMAIN_ID, the namespace and ROS_STATIC_PEERS."
            )


def _speaker(line: str) -> str:
    """The node that logged a line. Its logger's name starts with the namespace."""
    return line.partition(": ")[0].rpartition(".")[2]


def _open_browser(url: str) -> None:
    import threading
    import webbrowser

    threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
