"""Counts `--seconds`: for the command line, and as a process of its own for a launch file."""

import signal
import sys
import time
from collections.abc import Collection, Mapping

POLL_PERIOD = 0.1
LONGEST_CONNECTING = 6.0
"""Seconds. By then the nodes have said what they are waiting for."""


class Stopwatch:
    """Starts with the first sample. Where that comes from elsewhere, it may never come."""

    def __init__(self, nodes: Collection[str], now: float) -> None:
        self._nodes, self._began = nodes, now
        self.ready_at: float | None = None
        """When all the nodes were connected."""

    def follow(self, ready: Mapping[str, float], now: float, system_time: float) -> None:
        """`ready` has the system time at which each node said that it was connected."""
        if self.ready_at is None and all(name in ready for name in self._nodes):
            # The source announces its first sample, which this process may hear of much later.
            streaming_for = system_time - ready.get("source", system_time)
            self.ready_at = now - min(max(0.0, streaming_for), now - self._began)

    def has_passed(self, seconds: float, now: float) -> bool:
        if self.ready_at is not None:
            return now - self.ready_at >= seconds
        return "source" not in self._nodes and now - self._began >= LONGEST_CONNECTING + seconds


def main(namespace: str, began: str, seconds: str, *nodes: str) -> None:
    """`began` is the monotonic time of the launch, since this process may be the last to start."""
    from emg_ros.process import end_with_parent
    from emg_teleop.terminal.observer import Observer

    signal.signal(signal.SIGINT, lambda *_: sys.exit(0))
    end_with_parent()
    stopwatch = Stopwatch(nodes, float(began))
    with Observer(namespace) as observer:
        while not stopwatch.has_passed(float(seconds), time.monotonic()):
            time.sleep(POLL_PERIOD)
            observer.poll()
            stopwatch.follow(observer.ready, time.monotonic(), time.time())


if __name__ == "__main__":
    main(*sys.argv[1:])
