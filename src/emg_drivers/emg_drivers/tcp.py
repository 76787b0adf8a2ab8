"""A TCP connection to a device, whose every failure is a LinkError that names the device."""

import contextlib
import errno
import socket
import threading
import time
from collections.abc import Iterator

from emg_core.errors import UserError
from emg_drivers.device import LinkError

POLL_PERIOD = 0.1
TIMEOUT = 1.0
LARGEST_READ = 1 << 18


class Link:
    def __init__(self, connection: socket.socket, device: str, peer: str) -> None:
        self._socket, self._device, self.peer = connection, device, peer
        self._unread = b""
        # The maker's server takes each read as one command, so none may wait for the next.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(POLL_PERIOD)

    def send(self, data: bytes) -> None:
        with self._errors():
            self._socket.sendall(data)

    def receive(self, most: int = LARGEST_READ) -> bytes:
        """Empty after a short silence."""
        if self._unread:
            data, self._unread = self._unread, b""
            return data
        with self._errors():
            try:
                data = self._socket.recv(most)
            except TimeoutError:
                return b""
        if not data:
            raise LinkError(f"{self._device} closed the connection")
        return data

    def unread(self, data: bytes) -> None:
        """The next `receive` returns all of this."""
        self._unread = data

    def receive_exactly(self, count: int, silence: str) -> bytes:
        data, deadline = b"", time.monotonic() + 2 * TIMEOUT
        while len(data) < count:
            if time.monotonic() > deadline:
                raise LinkError(silence)
            data += self.receive(count - len(data))
        return data

    def drain(self) -> None:
        """Discard what arrives until the device falls silent."""
        deadline = time.monotonic() + TIMEOUT
        while self.receive():
            if time.monotonic() > deadline:
                raise LinkError(f"{self._device} goes on sending after it was told to stop")

    def close(self, last_command: bytes) -> None:
        with self._socket, contextlib.suppress(LinkError):
            self.send(last_command)
            # Closing with data unread resets the connection, which can overtake the command.
            self.drain()

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise LinkError(f"the connection to {self._device} broke: {_why(error)}") from error


def dial(host: str, port: int, device: str, remedy: str) -> Link:
    try:
        return Link(socket.create_connection((host, port), TIMEOUT), device, host)
    except UnicodeError as error:
        raise UserError(f"--host: '{host}' is no host name or address.") from error
    except OSError as error:
        raise LinkError(
            f"cannot reach {device} at {host}:{port}: {_why(error)}. {remedy}"
        ) from error


class Listener:
    """For a device that dials this computer. It stays open, so that no call is missed.

    Once `caller` is set no other address is let in, as another probe is on another person.
    """

    def __init__(self, host: str, port: int) -> None:
        self._host, self._port = host, port
        self._server: socket.socket | None = None
        self.caller = ""

    def accept(self, device: str, stopping: threading.Event) -> Link:
        server = self._server = self._server or _listen(self._host, self._port)
        server.settimeout(POLL_PERIOD)
        deadline, stranger = time.monotonic() + 2 * TIMEOUT, ""
        while time.monotonic() < deadline and not stopping.is_set():
            with contextlib.suppress(TimeoutError, ConnectionError):
                connection, (caller, *_) = server.accept()
                if self.caller in ("", caller):
                    return Link(connection, device, caller)
                connection.close()
                stranger = caller
        if stranger:
            raise LinkError(
                f"{device} at {self.caller} is away, and a device at {stranger} was turned down. "
                "To use that one, start again"
            )
        remedy = (
            "For a real device give --host with this computer's address on the device's network"
            if self._host.startswith("127.")
            else "Check that it is on, on this network, and that no firewall blocks the port"
        )
        raise LinkError(f"{device} has not dialled {self._host}:{self._port}. {remedy}")

    def close(self) -> None:
        if self._server:
            self._server.close()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            raise LinkError(f"another program listens on port {port}. Close it") from error
        # The address of a wireless interface comes and goes with the device's network.
        raise LinkError(
            f"cannot listen on {host}:{port}. --host must be this computer's own address on the "
            "device's network; join that network"
        ) from error


def _why(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
