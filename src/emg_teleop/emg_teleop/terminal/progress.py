"""Shows on stderr how far long work has come."""

import sys
import time
from typing import Self

QUIET_AT_FIRST = 1.0
"""Seconds. Work that ends sooner shows nothing."""
TERMINAL_PERIOD, LOG_PERIOD = 0.2, 5.0


class ProgressLine:
    """Call it with the fraction that is done. On a terminal the line is erased at the end."""

    def __init__(self, title: str = "") -> None:
        self._title = title
        self._on_terminal = sys.stderr.isatty()
        self._shown = False
        self._due = time.monotonic() + QUIET_AT_FIRST

    def __call__(self, fraction: float) -> None:
        if fraction < 1:
            self.show(self._title, fraction)
        else:
            self._erase()

    def show(self, task: str, fraction: float) -> None:
        """For work in several stages."""
        if (now := time.monotonic()) >= self._due:
            self._due = now + (TERMINAL_PERIOD if self._on_terminal else LOG_PERIOD)
            self._shown = True
            end = "\x1b[K\r" if self._on_terminal else "\n"
            print(f"{task}: {fraction:.0%}", end=end, file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._erase()

    def _erase(self) -> None:
        if self._on_terminal and self._shown:
            print("\x1b[K", end="", file=sys.stderr, flush=True)
