"""How many frames a second the driving view draws, and what an open page costs the console.

Headless Chromium paints in software, on the same cores as the whole graph.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.browser import NO_BROWSER, console_pid, find_browser, open_browser, serving
from benchmarks.footprint import cpu_seconds
from benchmarks.harness import print_table, verdict
from emg_console.settings import ConsoleSettings

SECONDS = 15.0
TARGET = 20.0
CASES = (("ring:8", 200), ("grid:8x8", 2048))

# The page draws in an animation frame, and only when something new has arrived.
TIMES_OF_DRAWING = """(seconds) => new Promise((resolve) => {
  const times = [];
  document.addEventListener("drawn", () => times.push(performance.now()));
  setTimeout(() => resolve(times), 1000 * seconds);
})"""


def measure(browser: Any, layout: str, rate: int) -> list[str]:
    with serving(["demo", "--headless", "--layout", layout, "--rate", rate]) as (url, parent):
        console = console_pid(parent)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(url)
        page.locator(".bar[data-tone=moving]").wait_for(timeout=60_000)
        began = cpu_seconds(console)
        gaps = np.diff(page.evaluate(TIMES_OF_DRAWING, SECONDS))
        with_page = (cpu_seconds(console) - began) / SECONDS
        page.close()
        time.sleep(1.0)
        began = cpu_seconds(console)
        time.sleep(SECONDS / 3)
        without = (cpu_seconds(console) - began) / (SECONDS / 3)
    drawn = (len(gaps) + 1) / SECONDS
    return [
        f"{layout} at {rate} Hz",
        f"{drawn:.1f} of {ConsoleSettings.frame_rate:g} sent",
        f"{np.percentile(gaps, 99):.0f} ms",
        f"{with_page:.1%} / {without:.1%}",
        f"{TARGET:g}",
        verdict(drawn >= TARGET),
    ]


def rows() -> Iterator[list[str]]:
    with open_browser() as browser:
        for layout, rate in CASES:
            yield measure(browser, layout, rate)


def main() -> None:
    if not find_browser():
        sys.exit(f"error: this benchmark {NO_BROWSER}.")
    columns = ("signal", "frames/s", "99th percentile gap", "node's CPU with / without a page")
    print_table((*columns, "target frames/s", "met?"), rows())


if __name__ == "__main__":
    main()
