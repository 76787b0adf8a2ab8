"""A status line that stays below scrolling messages, and single key presses."""

import contextlib
import os
import select
import shutil
import sys
import termios
import time
import tty
from typing import Any, Self

ERASE_BELOW = "\r\x1b[J"
LOG_PERIOD = 1.0


class Terminal:
    """Where the output is a file or a pipe, the status is a plain line each second."""

    def __init__(self) -> None:
        self._live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._rows = 0
        self._logged_at = -LOG_PERIOD
        self._modes: list[Any] | None = None

    def __enter__(self) -> Self:
        if _in_foreground():
            self._modes = termios.tcgetattr(sys.stdin)
            tty.setcbreak(sys.stdin)
            # Ctrl-S would freeze the output, and with it the stop key.
            modes = termios.tcgetattr(sys.stdin)
            modes[tty.IFLAG] &= ~termios.IXON
            termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError, termios.error):  # the terminal may have been closed
            if self._modes:
                termios.tcsetattr(sys.stdin, termios.TCSADRAIN, self._modes)
            if self._rows:
                print()

    @property
    def has_keys(self) -> bool:
        return self._modes is not None

    def wait_for_keys(self, timeout: float) -> str:
        if not select.select([sys.stdin] if self.has_keys else [], [], [], timeout)[0]:
            return ""
        return os.read(sys.stdin.fileno(), 64).decode(errors="ignore").lower()

    def say(self, message: str) -> None:
        self._erase()
        print(_printable(message), file=sys.stderr, flush=True)

    def show(self, status: str) -> None:
        status = _printable(status)
        if self._live:
            self._erase()
            width = shutil.get_terminal_size().columns - 1
            rows = [status[start : start + width] for start in range(0, len(status), width)]
            self._rows = len(rows)
            print("\n".join(rows), end="", flush=True)
        elif time.monotonic() - self._logged_at >= LOG_PERIOD:
            self._logged_at = time.monotonic()
            print(status, flush=True)

    def _erase(self) -> None:
        if self._rows:
            print("\x1b[A" * (self._rows - 1) + ERASE_BELOW, end="", flush=True)
            self._rows = 0


def _in_foreground() -> bool:
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, ValueError, AttributeError):
        return False


def _printable(text: str) -> str:
    """A gesture's name must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
