"""Serves the page and its WebSocket, on a thread of its own."""

import asyncio
import contextlib
import json
import logging
import socket
import threading
import time
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from pathlib import Path
from typing import Any, Protocol

from aiohttp import WSMsgType, web

from emg_console.web.guard import Guard
from emg_console.web.page_link import PageLink
from emg_core.errors import UserError

STATIC = Path(__file__).parent / "static"
CONTENT_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
LONGEST_MESSAGE = 1 << 15
MOST_PAGES = 16
MOST_PENDING_COMMANDS = 32
PING_PERIOD = 20.0
STOP = "stop"

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
_log = logging.getLogger(__name__)


class Backend(Protocol):
    """Only ever called on the server's thread."""

    def open(self) -> None:
        """The first page has come."""

    def close(self) -> None:
        """The last page has gone."""

    def sections(self, now: float) -> Mapping[str, Any]: ...

    async def command(self, name: str, arguments: Mapping[str, Any]) -> str:
        """Raises UserError to refuse."""


class _Page:
    def __init__(self, websocket: web.WebSocketResponse) -> None:
        self.websocket = websocket
        self.link = PageLink()
        self.tasks: set[asyncio.Task[None]] = set()

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    async def send(self, text: str) -> None:
        with contextlib.suppress(ConnectionError):
            await self.websocket.send_str(text)


class ConsoleServer:
    """With no page open, it does nothing at all."""

    def __init__(self, backend: Backend, guard: Guard, port: int, frame_rate: float) -> None:
        self._backend, self._guard, self._period = backend, guard, 1 / frame_rate
        family = socket.AF_INET6 if guard.address.version == 6 else socket.AF_INET
        try:
            self._socket = socket.create_server((str(guard.address), port), family=family)
        except OSError as error:
            raise UserError(
                f"the console cannot listen on port {port} of {guard.address}: "
                f"{str(error.strerror).partition(' (')[0]}. Give --console another port."
            ) from error
        self.port: int = self._socket.getsockname()[1]
        self.url = guard.url(self.port)
        self._cookie = f"emg_console_{self.port}"
        self._files = {
            path.relative_to(STATIC).as_posix(): path
            for path in STATIC.rglob("*")
            if path.suffix in CONTENT_TYPES
        }
        self._pages: set[_Page] = set()
        self._frames: asyncio.Task[None] | None = None
        self._loop = asyncio.new_event_loop()
        self._ending = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="console", daemon=True)
        self._thread.start()

    @property
    def pages(self) -> int:
        return len(self._pages)

    def stop(self) -> None:
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._ending.set)
            self._thread.join(timeout=2.0)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            token = request.query.get("token") or request.cookies.get(self._cookie, "")
            host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
            if refusal := self._guard.refusal(host, origin, token):
                return web.Response(status=403, text=refusal, headers=HEADERS)
            return await handler(request)

        application = web.Application(middlewares=[guarded])
        application.add_routes([web.get("/live", self._live), web.get("/{name:.*}", self._file)])
        runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await self._ending.wait()
        await runner.cleanup()

    async def _file(self, request: web.Request) -> web.StreamResponse:
        if (path := self._files.get(request.match_info["name"] or "index.html")) is None:
            raise web.HTTPNotFound
        response = web.Response(
            body=path.read_bytes(),
            content_type=CONTENT_TYPES[path.suffix],
            charset="utf-8",
            headers=HEADERS,
        )
        if self._guard.token and "token" in request.query:
            response.set_cookie(self._cookie, self._guard.token, httponly=True, samesite="Strict")
        return response

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if len(self._pages) >= MOST_PAGES:
            raise web.HTTPServiceUnavailable(text="Too many pages are open.")
        websocket = web.WebSocketResponse(
            max_msg_size=LONGEST_MESSAGE, compress=False, heartbeat=PING_PERIOD
        )
        await websocket.prepare(request)
        page = _Page(websocket)
        if self._frames is None:
            self._backend.open()
            self._frames = asyncio.create_task(self._send_frames())
        self._pages.add(page)
        try:
            async for message in websocket:
                if message.type is WSMsgType.TEXT:
                    self._receive(page, message.data)
        finally:
            self._pages.remove(page)
            if not self._pages:
                self._frames.cancel()
                self._frames = None
                self._backend.close()
        return websocket

    async def _send_frames(self) -> None:
        due, failure = time.monotonic(), ""
        while True:
            now = time.monotonic()
            try:
                sections = {
                    name: json.dumps(value, separators=(",", ":"), allow_nan=False)
                    for name, value in self._backend.sections(now).items()
                }
            except Exception as error:  # pages say that they hear nothing, and can still stop
                if repr(error) != failure:
                    failure = repr(error)
                    _log.exception("the console could not make a frame")
            else:
                for page in self._pages:
                    if frame := page.link.frame(sections, now):
                        page.spawn(page.send(frame))
            due = max(due + self._period, time.monotonic() + self._period / 4)
            await asyncio.sleep(due - time.monotonic())

    def _receive(self, page: _Page, text: str) -> None:
        try:
            message = json.loads(text)
        except (ValueError, RecursionError):
            return
        if not isinstance(message, dict):
            return
        if type(message.get("seen")) is int:
            page.link.seen(message["seen"])
        name = message.get("do")
        # Each runs by itself, so that a stop never waits behind another command.
        if name == STOP or (isinstance(name, str) and len(page.tasks) < MOST_PENDING_COMMANDS):
            page.spawn(self._obey(page, name, message, page.link.is_current(time.monotonic())))

    async def _obey(
        self, page: _Page, name: str, message: Mapping[str, Any], is_current: bool
    ) -> None:
        try:
            if name != STOP and not is_current:
                raise UserError("this page had fallen behind, so nothing was done. Try again.")
            success, text = True, await self._backend.command(name, message)
        except UserError as error:
            success, text = False, str(error)
        if type(message.get("id")) is int:
            await page.send(json.dumps({"answer": message["id"], "ok": success, "text": text}))
