"""Emulators of the sockets of OT BioLab, OT BioLab Light and the Trigno Control Utility."""

import contextlib
import socket
import struct
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.recordings.limits import check_rate
from emg_drivers.emulators.amplifiers import (
    QUATTROCENTO_FRAMING,
    QUATTROCENTO_GRIDS,
    quattrocento_converter,
)
from emg_drivers.emulators.faults import COMMON, OF_NETWORK
from emg_drivers.emulators.network import Framing, NetworkEmulator, listen_on_loopback
from emg_drivers.emulators.signal import Converter, Player

USB2_AUX = 16
USB2_GRIDS = {80: 0, 144: 64, 272: 64}
USB2_MICROVOLTS = 5e6 / 4096 / 500
"""At a gain of 500."""
TRIGNO_SLOTS = 16
TRIGNO_MICROVOLTS = 11e3 / 65536


class ProgramEmulator(NetworkEmulator):
    """Like the real servers, it takes each whole read for one command."""

    default_port = 31000
    block_time = 1 / 32

    def __init__(self, *arguments: Any, rate: float, channels: int, **options: Any) -> None:
        check_rate(rate, "--rate")
        super().__init__(*arguments, **options)
        self.rate, self.channels = rate, channels

    def on_connection(self) -> None:
        self.send(b"OTBioLab")


class OtBioLabEmulator(ProgramEmulator):
    offered_faults = OF_NETWORK
    name = "otbiolab"

    def __init__(
        self, *arguments: Any, rate: float = 2048, channels: int = 64, **options: Any
    ) -> None:
        """`channels` counts the EMG alone."""
        super().__init__(*arguments, rate=rate, channels=channels, **options)

    def on_bytes(self, data: bytes) -> None:
        self.commands.append(data)
        if data == b"config":
            aux = USB2_AUX + self.faults.extra_channels
            self.send(struct.pack(">4H", round(self.rate), self.channels, aux, self.channels))
        elif data == b"start":
            converter = Converter(round(self.rate), self.channels, 12, USB2_MICROVOLTS)
            self.start_streaming(converter, Framing(extra=USB2_AUX, spare=-1))
        elif data == b"stop":
            self.stop_streaming()


class OtBioLabLightEmulator(ProgramEmulator):
    name = "otbiolab-light"

    def __init__(
        self, *arguments: Any, rate: float = 2048, channels: int = 408, **options: Any
    ) -> None:
        """`channels` counts every position, and tells a Quattrocento from an EMG-USB2+."""
        if channels not in (widths := sorted(QUATTROCENTO_GRIDS | USB2_GRIDS)):
            offered = ", ".join(map(str, widths))
            raise UserError(f"OT BioLab Light sends one of {offered} channels, not {channels}.")
        super().__init__(*arguments, rate=rate, channels=channels, **options)

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {"rate": float(self.rate), "ot.stream_channels": self.channels}

    def on_bytes(self, data: bytes) -> None:
        self.commands.append(data)
        rate, width = self.rate, self.channels
        if data == b"startTX" and width in QUATTROCENTO_GRIDS:
            self.start_streaming(quattrocento_converter(rate, width), QUATTROCENTO_FRAMING)
        elif data == b"startTX":
            converter = Converter(rate, width - USB2_AUX, 12, USB2_MICROVOLTS, USB2_GRIDS[width])
            self.start_streaming(converter, Framing(extra=USB2_AUX, spare=-1, dtype="<i2"))
        elif data == b"stopTX":
            self.stop_streaming()


class TrignoEmulator(NetworkEmulator):
    """Version 3 of Delsys's server. `port` is its data port, beside which it takes commands."""

    offered_faults = (*COMMON, "split")
    name = "trigno"
    default_port = 50040
    block_time = 0.0135

    def __init__(self, *arguments: Any, channels: int = 8, port: int | None = None) -> None:
        """`port` is that of the commands. Each of the first `channels` slots has a sensor."""
        if not 1 <= channels <= TRIGNO_SLOTS:
            raise UserError(f"a Trigno has 1 to {TRIGNO_SLOTS} channels, not {channels}.")
        self.command_port = self.default_port if port is None else port
        super().__init__(*arguments, port=self.command_port and self.command_port + 3)
        self.sensors = dict.fromkeys(range(1, channels + 1), 1)
        """For each slot that has a sensor switched on, its EMG channels."""
        self.answers = {
            "BACKWARDS COMPATIBILITY?": "YES",
            "UPSAMPLING?": "UPSAMPLING ON",
            "FRAME INTERVAL?": "0.0135",
            "MAX SAMPLES EMG?": "17",
            "ENDIANNESS?": "LITTLE",
        }
        self._command_server: socket.socket | None = None
        self._client: socket.socket | None = None
        self._unread = b""

    @property
    def parameters(self) -> dict[str, Any]:
        ports = {"port": self.command_port, "trigno.data_port": self.port}
        if self.port == self.command_port + 3:
            del ports["trigno.data_port"]
        return super().parameters | ports

    def open(self) -> None:
        super().open()
        self._command_server = listen_on_loopback(self.command_port)
        self.command_port = self._command_server.getsockname()[1]

    def close(self) -> None:
        super().close()
        for each in filter(None, (self._client, self._command_server)):
            each.close()
        self._client = self._command_server = None

    def on_bytes(self, data: bytes) -> None:
        """The data port takes no commands."""

    def step(self, now: float) -> None:
        super().step(now)
        if self._command_server and not self.stalled:
            with contextlib.suppress(BlockingIOError):
                self._client = self._client or self._greeted(self._command_server.accept()[0])
                self._serve(self._client, now)

    def frames(self, player: Player, count: int, framing: Framing) -> np.ndarray:
        volts = player.take(count) * (1e-6 * TRIGNO_MICROVOLTS)
        return np.pad(volts, ((0, 0), (0, framing.extra)))

    def _greeted(self, client: socket.socket) -> socket.socket:
        client.setblocking(False)
        self._unread = b""
        with contextlib.suppress(ConnectionError):
            client.send(b"Delsys Trigno System Digital Protocol Version 3.6.0 (emulated)\r\n\r\n")
        return client

    def _serve(self, client: socket.socket, now: float) -> None:
        with contextlib.suppress(ConnectionError):
            while data := client.recv(4096):
                *commands, self._unread = (self._unread + data).split(b"\r\n\r\n")
                for command in commands:
                    self.commands.append(command)
                    client.send(f"{self._answer(command.decode('latin-1'), now)}\r\n\r\n".encode())
        client.close()
        self._client = None

    def _answer(self, command: str, now: float) -> str:
        if command in self.answers:
            return self.answers[command]
        match command.split():
            case ["START"]:
                super().step(now)  # the data connection was made just before
                self._start()
            case ["STOP"]:
                self.stop_streaming()
            case ["SENSOR", slot, question] if slot.isdecimal():
                return self._about_sensor(int(slot), question)
            case _:
                return "INVALID COMMAND"
        return "OK"

    def _about_sensor(self, slot: int, question: str) -> str:
        if slot not in self.sensors:
            return "NO" if question in ("PAIRED?", "ACTIVE?") else "CANNOT COMPLETE"
        first = 1 + sum(count for other, count in self.sensors.items() if other < slot)
        about = {"STARTINDEX?": first, "EMGCHANNELCOUNT?": self.sensors[slot]}
        return str((about | {"PAIRED?": "YES", "ACTIVE?": "YES"}).get(question, "INVALID COMMAND"))

    def _start(self) -> None:
        answers, channels = self.answers, sum(self.sensors.values())
        locked = answers["BACKWARDS COMPATIBILITY?"] == "YES"
        rate = 2000 if locked else int(answers["MAX SAMPLES EMG?"]) / self.block_time
        dtype = ">f4" if answers["ENDIANNESS?"] == "BIG" else "<f4"
        self.start_streaming(
            Converter(rate, channels, 16, TRIGNO_MICROVOLTS),
            Framing(extra=TRIGNO_SLOTS - channels, spare=0, dtype=dtype),
        )
