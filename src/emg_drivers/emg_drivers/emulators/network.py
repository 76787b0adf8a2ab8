"""A device's end of a TCP connection, on loopback."""

import contextlib
import socket
from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from emg_core.errors import UserError
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.faults import OF_NETWORK, Faults
from emg_drivers.emulators.signal import Converter, Player, Signal
from emg_drivers.ot.frames import EMULATOR_MARK

LOOPBACK = "127.0.0.1"
REDIAL_PERIOD = 0.2
BUFFER_TIME = 1.0
PACKET_FRAMES = 16


class Framing(NamedTuple):
    """Positions count back from the end of the frame."""

    extra: int
    """Positions after the EMG."""
    spare: int
    counter: int | None = None
    quaternion: int | None = None
    dtype: str = ">i2"
    """Or "int24", which is big-endian."""


class NetworkEmulator(Emulator):
    offered_faults: ClassVar[tuple[str, ...]] = (*OF_NETWORK, "counter")
    name: ClassVar[str]
    default_port: ClassVar[int]
    dials: ClassVar[bool] = False
    block_time: ClassVar[float] = 0.0

    def __init__(
        self, signal: Signal | None = None, faults: Faults | None = None, *, port: int | None = None
    ) -> None:
        """Port 0 takes any free port."""
        super().__init__(signal, faults)
        self.port = self.default_port if port is None else port
        self._server: socket.socket | None = None
        self._connection: socket.socket | None = None
        self._redial_at = 0.0
        self._outbox = bytearray()
        self._run_of: tuple[Player, Converter, Framing] | None = None

    @property
    def streaming(self) -> bool:
        return self._run_of is not None

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": self.name, "host": LOOPBACK, "port": self.port}

    def describe(self) -> str:
        text, run = super().describe(), self._run_of
        if run and text == "streaming":
            return f"{text} {run[1].channels} channels at {run[1].rate:g} Hz"
        return text

    def on_connection(self) -> None:
        """A new connection finds the device stopped, unless a subclass says otherwise."""

    @abstractmethod
    def on_bytes(self, data: bytes) -> None:
        """One read from the computer."""

    def send(self, data: bytes) -> None:
        self.transmit(lambda: self._outbox.extend(data))

    def start_streaming(self, converter: Converter, framing: Framing) -> None:
        self.stop_streaming()
        if self._connection:
            self._run_of = (Player(self.signal, converter, self.faults), converter, framing)

    def stop_streaming(self) -> None:
        if self._run_of:
            self._run_of[0].close()
        self._run_of = None

    def hang_up(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
        self._outbox.clear()
        self.clear_link()
        self.stop_streaming()

    def open(self) -> None:
        if self.dials:
            self.port = self.port or _free_port()
            return
        self._server = listen_on_loopback(self.port)
        self.port = self._server.getsockname()[1]

    def close(self) -> None:
        self.hang_up()
        if self._server:
            self._server.close()
        self._server = None

    def step(self, now: float) -> None:
        if not self.plugged:
            self.close()
            return
        if not self._connection and not self.stalled:
            self._connect(now)
        try:
            if self._connection and not self.stalled:
                self._read(self._connection)
            self._produce(now)
            if self._connection and self._outbox and not self.stalled:
                self._write(self._connection)
        except ConnectionError:
            self.hang_up()

    def _connect(self, now: float) -> None:
        if not self.dials and not self._server:
            self.open()
        with contextlib.suppress(OSError):
            if self._server:
                self._connection = self._server.accept()[0]
            elif now >= self._redial_at:
                self._redial_at = now + REDIAL_PERIOD
                self._connection = socket.create_connection((LOOPBACK, self.port), REDIAL_PERIOD)
                # Dialling an idle port on loopback can, by chance, connect a socket to itself.
                if self._connection.getsockname() == self._connection.getpeername():
                    self.hang_up()
        if self._connection:
            self._connection.setblocking(False)
            self._connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.on_connection()

    def _read(self, connection: socket.socket) -> None:
        with contextlib.suppress(BlockingIOError):
            if data := connection.recv(4096):
                self.on_bytes(data)
            else:
                self.hang_up()

    def _write(self, connection: socket.socket) -> None:
        waiting = len(self._outbox)
        held_back = self.random.randrange(min(waiting, 300)) if self.faults.split else 0
        with contextlib.suppress(BlockingIOError):
            del self._outbox[: connection.send(self._outbox[: waiting - held_back])]

    def _produce(self, now: float) -> None:
        if not self._run_of:
            return
        player, converter, framing = self._run_of
        if (count := player.due(now, self.block_time)) <= 0:
            return
        if self.faults.loss:  # whole packets are lost, so whole packets are made
            count -= count % PACKET_FRAMES
        frames = self.frames(player, count, framing)
        if self.faults.loss:
            kept = [self.random.random() >= self.faults.loss for _ in range(count // PACKET_FRAMES)]
            frames = frames[np.repeat(np.array(kept, bool), PACKET_FRAMES)]
        # The device's buffer overflows when nobody reads.
        room = BUFFER_TIME * converter.rate * frames.shape[1] * 2
        if not self.stalled and len(self._outbox) < room:
            self.send(encode_frames(frames, framing.dtype))

    def frames(self, player: Player, count: int, framing: Framing) -> np.ndarray:
        first = self.faults.counter + player.played
        others = np.zeros((count, self.faults.extra_channels + framing.extra), np.int32)
        frames = np.hstack([player.take(count), others])
        frames[:, framing.spare] = EMULATOR_MARK
        if framing.counter is not None:
            frames[:, framing.counter] = first + np.arange(count)
        if (at := framing.quaternion) is not None:
            x, y, z, w = player.imu().orientation
            frames[:, at : at + 4] = np.rint(np.array([w, x, y, z]) * 16384)
        return frames


def listen_on_loopback(port: int) -> socket.socket:
    try:
        server = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        why = getattr(error, "strerror", error)
        raise UserError(f"cannot listen on port {port}: {why}. Give another --port.") from error
    server.setblocking(False)
    return server


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as server:
        return int(server.getsockname()[1])


def encode_frames(frames: np.ndarray, dtype: str) -> bytes:
    if dtype == "int24":
        return frames.astype(">i4", order="C").view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    return frames.astype(dtype).tobytes()
