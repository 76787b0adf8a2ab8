"""Headless Chromium and a graph that serves the console, for the page's tests and benchmark."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

BROWSER_VARIABLE = "EMG_TELEOP_BROWSER"
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome")
NO_BROWSER = f"needs Chromium on the PATH, or named by {BROWSER_VARIABLE}"


def find_browser() -> str | None:
    return os.environ.get(BROWSER_VARIABLE) or next(
        filter(None, map(shutil.which, BROWSER_NAMES)), None
    )


@contextlib.contextmanager
def open_browser() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        with playwright.chromium.launch(executable_path=find_browser(), args=flags) as browser:
            yield browser


@contextlib.contextmanager
def serving(arguments: Sequence[object], **options: Any) -> Iterator[tuple[str, int]]:
    """Runs a command with `--console 0`. Yields the address that it prints, and its process id."""
    command = [sys.executable, "-P", "-m", "emg_teleop", *map(str, arguments), "--console", "0"]
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    ) as process:
        assert process.stderr is not None
        relay = threading.Thread(target=sys.stderr.writelines, args=(process.stderr,))
        try:
            for line in process.stderr:
                if url := re.search(r"http://\S+", line):
                    break
                sys.stderr.write(line)
            else:
                raise RuntimeError("the command ended without serving the console")
            relay.start()
            yield url[0], process.pid
        finally:
            process.terminate()
            if relay.ident:
                relay.join()


def console_pid(parent: int) -> int:
    """Of the console node that a `serving` command started."""
    children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
    (pid,) = (
        pid for pid in children if b"emg_console" in Path(f"/proc/{pid}/cmdline").read_bytes()
    )
    return int(pid)
