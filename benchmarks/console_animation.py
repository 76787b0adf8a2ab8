"""Remakes the README's animation: `.venv/bin/python -m benchmarks.console_animation`.

The demo's frames are first recorded and then drawn one by one, so a slow computer loses none.
"""

import asyncio
import io
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import aiohttp
from PIL import Image

from benchmarks.browser import NO_BROWSER, find_browser, open_browser, serving
from emg_console.server import ConsoleServer
from emg_console.web.guard import Guard

ANIMATION = Path(__file__).parents[1] / "docs" / "images" / "console.webp"
LARGEST_FILE = 450_000
LEAD_IN, SECONDS, PERIOD = 1.0, 6.0, 0.125
WINDOW, SIZE = {"width": 1280, "height": 740}, (960, 555)
QUALITIES = (75, 65, 55, 45, 35, 25)
# A busy computer must not stop the arm.
PATIENT = ("--set", "arbiter.timeout=2", "--set", "controller.timeout=2")
TWO_DRAWINGS = """async () => {
  for (let count = 0; count < 2; count++)
    await new Promise((resolve) => document.addEventListener("drawn", resolve, { once: true }));
}"""

Sections = dict[str, Any]


class Still:
    """A server's `Backend` that shows one recorded frame."""

    def __init__(self, frame: Sections) -> None:
        self.frame = frame

    def open(self) -> None:
        pass

    def close(self) -> None:
        pass

    def sections(self, now: float) -> Mapping[str, Any]:
        return self.frame

    async def command(self, name: str, arguments: Mapping[str, Any]) -> str:
        return ""


async def record(url: str) -> list[Sections]:
    """A frame for each period. The first has the traces of the lead-in."""
    frames: list[Sections] = []
    sections: Sections = {}
    columns: list[list[int]] = []
    due = None
    async with aiohttp.ClientSession() as session, session.ws_connect(f"{url}live") as link:
        while len(frames) < SECONDS / PERIOD:
            message = await link.receive_json(timeout=60)
            await link.send_json({"seen": message["frame"]})
            sections |= message["sections"]
            columns += (message["sections"].get("traces") or {}).get("columns", [])
            if due is None and (sections["state"] or {}).get("moving"):
                due = time.monotonic() + LEAD_IN
            if due is not None and time.monotonic() >= due and columns:
                frames.append(sections | {"traces": sections["traces"] | {"columns": columns}})
                due, columns = due + PERIOD, []
    return frames


def draw(frames: Sequence[Sections]) -> Iterator[Image.Image]:
    still = Still(frames[0])
    server = ConsoleServer(still, Guard("127.0.0.1"), 0, 15.0)
    try:
        with open_browser() as browser:
            page = browser.new_page(viewport=WINDOW)
            page.set_default_timeout(120_000)
            page.goto(server.url)
            page.locator(".masthead h1").click()  # allows sound
            for still.frame in frames:
                page.evaluate(TWO_DRAWINGS)
                picture = Image.open(io.BytesIO(page.screenshot()))
                yield picture.convert("RGB").resize(SIZE, Image.Resampling.LANCZOS)
    finally:
        server.stop()


def encode(pictures: Sequence[Image.Image]) -> bytes:
    """In the best quality that is small enough."""
    for quality in QUALITIES:
        file = io.BytesIO()
        options = {"duration": round(1000 * PERIOD), "quality": quality, "minimize_size": True}
        pictures[0].save(file, "WEBP", save_all=True, append_images=pictures[1:], **options)
        if file.tell() <= LARGEST_FILE:
            return file.getvalue()
    sys.exit(f"error: the animation takes {file.tell()} bytes. Make it shorter or smaller.")


def remake() -> None:
    if not find_browser():
        sys.exit(f"error: this script {NO_BROWSER}.")
    with serving(["demo", "--headless", *PATIENT]) as (url, _):
        frames = asyncio.run(record(url))
    size = ANIMATION.write_bytes(encode(list(draw(frames))))
    print(f"{ANIMATION}: {len(frames)} frames, {size // 1000} kB")


if __name__ == "__main__":
    remake()
