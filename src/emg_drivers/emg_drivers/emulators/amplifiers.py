"""Emulators of the Quattrocento, the Sessantaquattro, the Muovi and the SyncStation."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from emg_drivers.emulators.network import Framing, NetworkEmulator
from emg_drivers.emulators.signal import Converter, Player
from emg_drivers.ot.frames import EMULATOR_MARK
from emg_drivers.ot.quattrocento import crc8

# By the number of positions in a frame, where MULTIPLE IN1 begins.
QUATTROCENTO_GRIDS = {120: 32, 216: 64, 312: 96, 408: 128}
QUATTROCENTO_FRAMING = Framing(extra=24, spare=-9, counter=-8, dtype="<i2")
WIRELESS_MICROVOLTS = 0.28610229
SLOT_INPUTS = [32] * 4 + [64] * 2 + [2] * 8 + [4] * 2


def quattrocento_converter(rate: float, width: int) -> Converter:
    return Converter(rate, width - 24, 16, 0.50862630, QUATTROCENTO_GRIDS[width])


class FixedCommandEmulator(NetworkEmulator):
    """A device whose commands all have one length."""

    command_length: ClassVar[int]
    _received = b""

    def on_connection(self) -> None:
        self._received = b""

    def on_bytes(self, data: bytes) -> None:
        self._received += data
        while len(self._received) >= (length := self.command_length):
            command, self._received = self._received[:length], self._received[length:]
            self.commands.append(command)
            self.obey(command)

    @abstractmethod
    def obey(self, command: bytes) -> None: ...


class QuattrocentoEmulator(FixedCommandEmulator):
    offered_faults = (*NetworkEmulator.offered_faults, "left_running")
    name = "quattrocento"
    default_port = 23456
    command_length = 40

    def on_connection(self) -> None:
        super().on_connection()
        if self.faults.left_running:
            self.send(bytes(range(101)))  # the end of a frame that the last program left unread
            self.start_streaming(quattrocento_converter(2048, 408), QUATTROCENTO_FRAMING)

    def obey(self, command: bytes) -> None:
        head = command[0]
        if crc8(command) or not head & 0x80:
            return
        if head & 1:
            rate, width = (512, 2048, 5120, 10240)[head >> 3 & 3], 120 + 96 * (head >> 1 & 3)
            self.start_streaming(quattrocento_converter(rate, width), QUATTROCENTO_FRAMING)
        else:
            self.stop_streaming()


class SessantaquattroEmulator(FixedCommandEmulator):
    name = "sessantaquattro"
    default_port = 45454
    dials = True
    command_length = 2
    framing = Framing(extra=4, spare=-3, counter=-1)

    def obey(self, command: bytes) -> None:
        word = int.from_bytes(command)
        if word & 0x8000:
            return
        if not word & 1:
            self.hang_up()
            return
        rate, inputs = 500 << (word >> 13 & 3), 8 << (word >> 11 & 3)
        is_bipolar, is_wide = word >> 8 & 7 == 1, word >> 7 & 1
        self.start_streaming(
            Converter(rate, inputs >> is_bipolar, 24 if is_wide else 16, WIRELESS_MICROVOLTS),
            self.framing._replace(dtype="int24" if is_wide else ">i2"),
        )


class SessantaquattroPlusEmulator(SessantaquattroEmulator):
    name = "sessantaquattro+"
    framing = Framing(extra=8, spare=-7, counter=-1, quaternion=-6)


class MuoviEmulator(FixedCommandEmulator):
    name = "muovi"
    default_port = 54321
    dials = True
    command_length = 1
    inputs = 32

    def obey(self, command: bytes) -> None:
        if not command[0] & 1:
            self.hang_up()
            return
        rate, bits, dtype = (2000, 16, ">i2") if command[0] & 8 else (500, 24, "int24")
        self.start_streaming(
            Converter(rate, self.inputs, bits, WIRELESS_MICROVOLTS),
            Framing(extra=6, spare=-2, counter=-1, quaternion=-6, dtype=dtype),
        )


class MuoviPlusEmulator(MuoviEmulator):
    name = "muovi+"
    inputs = 64


class SyncStationEmulator(NetworkEmulator):
    """Whichever probes are asked for are there. The signal runs on from one to the next."""

    name = "syncstation"
    default_port = 54320

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.absent: set[int] = set()
        """Slots whose probes have dropped out, and read zero."""
        self._slots: list[int] = []
        self._received = b""

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {"ot.probes": ["muovi1", "muovi2"]}

    def on_connection(self) -> None:
        self._received = b""

    def on_bytes(self, data: bytes) -> None:
        self._received += data
        while self._received and len(self._received) >= (end := 2 + (self._received[0] >> 1 & 31)):
            command, self._received = self._received[:end], self._received[end:]
            self.commands.append(command)
            if not crc8(command):
                self._obey(command)

    def frames(self, player: Player, count: int, framing: Framing) -> np.ndarray:
        numbers = self.faults.counter + player.played + np.arange(count)
        counts, parts = player.take(count), []
        x, y, z, w = player.imu().orientation
        for slot in self._slots:
            emg, counts = np.hsplit(counts, [SLOT_INPUTS[slot]])
            gain = WIRELESS_MICROVOLTS / 0.249 if slot >= 6 else 1.0
            accessories = np.tile([16384 * w, 16384 * x, 16384 * y, 16384 * z, 0], (count, 1))
            probe = np.column_stack(
                [np.clip(emg * gain, -32768, 32767), accessories, numbers + slot]
            )
            parts.append(np.rint(probe) * (slot not in self.absent))
        station = np.zeros((count, framing.extra + self.faults.extra_channels))
        station[:, 0] = EMULATOR_MARK
        return np.hstack([*parts, station]).astype(np.int32)

    def _obey(self, command: bytes) -> None:
        self._slots = sorted(probe >> 4 for probe in command[1:-1] if probe & 0x0F == 0x09)
        if command[0] & 1 and self._slots:
            inputs = sum(SLOT_INPUTS[slot] for slot in self._slots)
            converter = Converter(2000, inputs, 16, WIRELESS_MICROVOLTS)
            self.start_streaming(converter, Framing(extra=6, spare=-6))
        else:
            self.stop_streaming()
