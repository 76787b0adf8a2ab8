"""Serves an emulated arm on loopback."""

import contextlib
import select
import socket
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Protocol, Self

from emg_core.errors import UserError
from jaco_controller.emulators.body import Body

HOST = "127.0.0.1"
TICK = 0.02


class Device(Protocol):
    name: str
    usual_port: int
    environment: Mapping[str, str]
    body: Body

    def connect(self, reply: Callable[[bytes], None]) -> Callable[[bytes, float], None]:
        """Returns what takes the client's bytes. That raises ValueError to hang up."""

    def advance(self, now: float) -> None: ...


class ArmServer:
    def __init__(self, device: Any, port: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.device, self.port, self._clock = device, port, clock
        self._device: Device = device
        self.environment = self._device.environment
        self.error: Exception | None = None
        self.lock = threading.RLock()
        """Held while the device is in use."""
        self.cut = False
        """While set, nothing passes either way. As with TCP, it all arrives afterwards."""
        self.reply_delay = 0.0
        self.replies_to_lose = 0
        self._clients: dict[socket.socket, Callable[[bytes, float], None]] = {}
        self._outbox: list[tuple[float, socket.socket, bytes]] = []
        self._closing = self._hanging_up = False
        self._thread = threading.Thread(target=self._run, name="arm emulator", daemon=True)

    @property
    def options(self) -> list[str]:
        return ["--arm", self._device.name, "--arm-host", HOST, "--arm-port", str(self.port)]

    def describe(self) -> str:
        return self._device.body.describe(self._clock())

    def hang_up(self) -> None:
        self._hanging_up = True

    def __enter__(self) -> Self:
        try:
            self._listener = socket.create_server((HOST, self.port))
        except OSError as error:
            raise UserError(
                f"port {self.port} cannot be used. Give --port 0 for a free one."
            ) from error
        self.port = self._listener.getsockname()[1]
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._thread.join()
        for connection in (self._listener, *self._clients):
            connection.close()
        if self.error:
            raise self.error

    def _run(self) -> None:
        try:
            while not self._closing:
                sockets = [] if self.cut else [self._listener, *self._clients]
                readable = select.select(sockets, [], [], TICK / (4 if self._outbox else 1))[0]
                with self.lock:
                    self._step([] if self.cut else readable, self._clock())
        except Exception as error:
            self.error = error

    def _step(self, readable: list[socket.socket], now: float) -> None:
        self._device.advance(now)
        for connection in readable:
            if connection is self._listener:
                self._accept()
            else:
                self._read(connection, now)
        while self._outbox and self._outbox[0][0] <= now and not self.cut:
            _, connection, data = self._outbox.pop(0)
            with contextlib.suppress(OSError):
                connection.sendall(data)
        if self._hanging_up:
            self._hanging_up = False
            for connection in list(self._clients):
                self._drop(connection)

    def _accept(self) -> None:
        connection, _ = self._listener.accept()
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def reply(data: bytes) -> None:
            if self.replies_to_lose:
                self.replies_to_lose -= 1
            else:
                delay = self.reply_delay
                self._outbox.append((self._clock() + delay if delay else 0.0, connection, data))

        self._clients[connection] = self._device.connect(reply)

    def _read(self, connection: socket.socket, now: float) -> None:
        with contextlib.suppress(OSError, ValueError):
            if data := connection.recv(1 << 16):
                self._clients[connection](data, now)
                return
        self._drop(connection)

    def _drop(self, connection: socket.socket) -> None:
        del self._clients[connection]
        connection.close()
