"""Emulators of an Arduino that prints numbers, OpenBCI's Cyton, and the MindRove armband."""

import contextlib
import math
import socket
import struct
from functools import partial
from typing import Any, ClassVar

import numpy as np

from emg_core.recordings.limits import check_channels, check_rate
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.faults import COMMON
from emg_drivers.emulators.network import LOOPBACK, encode_frames
from emg_drivers.emulators.signal import Converter, Player
from emg_drivers.emulators.terminal import TerminalEmulator

CYTON = Converter(250, 8, 24, 4.5e6 / (2**23 - 1) / 24)
MINDROVE = Converter(500, 8, 24, 0.045)
MINDROVE_PORT = 4210
# Its kind, two samples, the battery, accelerometer and gyroscope, and each sample's number.
MINDROVE_PACKET = struct.Struct("<H48sB4x6h2I")


class SerialBoardEmulator(TerminalEmulator):
    offered_faults: ClassVar[tuple[str, ...]] = COMMON
    _player: Player | None = None

    @property
    def streaming(self) -> bool:
        return self._player is not None

    def forget(self) -> None:
        if self._player:
            self._player.close()
        self._player = None

    def send_samples(self, packets: list[bytes]) -> None:
        """One for each sample."""
        if self.has_room and not self.stalled:
            self.send(
                b"".join(each for each in packets if self.random.random() >= self.faults.loss)
            )


class ArduinoEmulator(SerialBoardEmulator):
    """It prints whether or not anyone reads."""

    name = "serial"
    # A UART has no queue. When it is too slow the sketch waits, which is `drift`.
    offered_faults = tuple(each for each in COMMON if each != "backlog")

    def __init__(
        self, *arguments: Any, rate: float = 200, channels: int = 8, **options: Any
    ) -> None:
        check_rate(rate, "--rate")
        check_channels(channels, "--stream-channels")
        super().__init__(*arguments, **options)
        self._converter = Converter(rate, channels, 16)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": f"serial:{self.link.absolute()}", "rate": float(self._converter.rate)}

    def work(self, received: bytes, now: float) -> None:
        if self._player is None:
            self._player = Player(self.signal, self._converter, self.faults)
            self.send(b"Ready\r\n")
        rows = self._player.take(self._player.due(now)).tolist()
        self.send_samples([f"{','.join(map(str, row))}\r\n".encode() for row in rows])


class CytonEmulator(SerialBoardEmulator):
    name = "brainflow"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": "brainflow:cyton", "address": str(self.link.absolute())}

    def work(self, received: bytes, now: float) -> None:
        for command in () if self.stalled else map(chr, received):
            self.commands.append(command.encode())
            if command in "vsb":
                self.forget()
            if command == "v":
                self.send(b"OpenBCI V3 8-16 channel\n$$$")
            elif command == "d":
                self.send(b"updating channel settings to default$$$")
            elif command == "b":
                self._player = Player(self.signal, CYTON, self.faults)
        if player := self._player:
            first, rows = player.played, player.take(player.due(now))
            self.send_samples(
                [
                    bytes([0xA0, number % 256]) + encode_frames(row, "int24") + bytes(6) + b"\xc0"
                    for number, row in enumerate(rows, first)
                ]
            )


class MindRoveEmulator(Emulator):
    """The band sends unasked, two samples to a datagram, to a port that cannot be changed."""

    offered_faults = COMMON
    _player: Player | None = None

    @property
    def streaming(self) -> bool:
        return self._player is not None

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": "mindrove", "host": LOOPBACK}

    def open(self) -> None:
        self._socket = socket.socket(type=socket.SOCK_DGRAM)

    def close(self) -> None:
        self._switch_off()
        self._socket.close()

    def step(self, now: float) -> None:
        if not self.plugged:
            self._switch_off()
            return
        player = self._player = self._player or Player(self.signal, MINDROVE, self.faults)
        for packet in _mindrove_packets(player, player.due(now) // 2):
            if not self.stalled and self.random.random() >= self.faults.loss:
                self.transmit(partial(self._send, packet))

    def _send(self, packet: bytes) -> None:
        with contextlib.suppress(OSError):
            self._socket.sendto(packet, (LOOPBACK, MINDROVE_PORT))

    def _switch_off(self) -> None:
        if self._player:
            self._player.close()
        self._player = None
        self.clear_link()


def _mindrove_packets(player: Player, count: int) -> list[bytes]:
    first, emg, reading = (
        player.played,
        encode_frames(player.take(2 * count), "int24"),
        player.imu(),
    )
    motion = [
        *(16384 * part / 9.80665 for part in reading.acceleration or (0, 0, 0)),
        *(65.5 * math.degrees(part) for part in reading.angular_velocity or (0, 0, 0)),
    ]
    counts = np.clip(np.rint(np.nan_to_num(motion)), -32768, 32767).astype(int).tolist()
    return [
        MINDROVE_PACKET.pack(2, emg[24 * at :][:48], 87, *counts, first + at, first + at + 1)
        for at in range(0, 2 * count, 2)
    ]
