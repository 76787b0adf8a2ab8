"""A Myo as its GATT table shows it, whichever radio leads there."""

import math
import struct
from collections.abc import Iterator

import numpy as np

from emg_core.recording import ImuSample
from emg_drivers.emulators.emulator import Emulator
from emg_drivers.emulators.signal import Converter, Player
from emg_drivers.myo.protocol import EMULATOR_SERIAL

ADDRESS, NEIGHBOUR_ADDRESS = "C0:00:00:00:00:01", "C0:00:00:00:00:02"

NAME, BATTERY, INFO, FIRMWARE, COMMAND = 0x03, 0x11, 0x15, 0x17, 0x19
IMU, MOTION, CLASSIFIER, ENVELOPE = 0x1C, 0x1F, 0x23, 0x27
EMG = (0x2B, 0x2E, 0x31, 0x34)
NOTIFYING = (BATTERY, IMU, MOTION, CLASSIFIER, ENVELOPE, *EMG)

Notification = tuple[int, bytes]

# A pose in 3 bytes and in 6, a handle of unknown purpose, and packets of the wrong size.
JUNK = [
    (CLASSIFIER, b"\x03\x01\x00"),
    (CLASSIFIER, b"\x03\x01\x00\x00\x00\x00"),
    (0x38, b"\x01\x02"),
    (ENVELOPE, bytes(17)),
    (EMG[1], b"\x01\x02\x03"),
    (IMU, b""),
]


class EmulatedBand:
    def __init__(self, emulator: Emulator, address: str) -> None:
        self.address = address
        self.connected = False
        self.never_sleep = False
        self.subscribed: set[int] = set()
        self.values = {
            NAME: b"Myo",
            FIRMWARE: struct.pack("<4H", 1, 5, 1970, 2),
            INFO: EMULATOR_SERIAL + bytes(14),
            BATTERY: bytes([87]),
        }
        self.emg_mode = 0
        self._imu_mode = 0
        self._emulator = emulator
        self._player: Player | None = None

    @property
    def streaming(self) -> bool:
        return self._player is not None

    def leave_running(self) -> None:
        """As a program that was killed would: connected, and sending envelopes."""
        self.connected, self.subscribed = True, {IMU, ENVELOPE}
        self._set_mode(1, 1)

    def disconnect(self) -> None:
        """The band forgets everything that it was told."""
        self.connected = self.never_sleep = False
        self.subscribed = set()
        self._set_mode(0, 0)

    def wants_to_drop(self) -> bool:
        after = self._emulator.faults.idle_drop
        return bool(after and self._player and self._player.played >= after * 200)

    def command(self, data: bytes) -> None:
        self._emulator.commands.append(data)
        if len(data) < 2 or data[1] != len(data) - 2:
            return
        if data[:2] == b"\x01\x03":
            self._set_mode(data[2], data[3])
        elif data[:2] == b"\x09\x01":
            self.never_sleep = data[2] == 1

    def notifications(self, now: float) -> Iterator[Notification]:
        """Those that are due, and that get through."""
        emulator, player = self._emulator, self._player
        if player is None:
            return
        faults = emulator.faults
        for _ in range(player.due(now) // 2):
            if faults.emg_off and player.played >= faults.emg_off * 200:
                self.emg_mode = 0
            for handle, value in self._next_packets(player):
                lost = emulator.stalled or emulator.random.random() < faults.loss
                if handle in self.subscribed and not lost:
                    yield handle, value
            if faults.junk and not emulator.stalled and player.played % 20 == 0:
                yield from JUNK

    def _next_packets(self, player: Player) -> Iterator[Notification]:
        number, samples = player.played // 2, player.take(2)
        if self.emg_mode in (2, 3):
            yield EMG[number % 4], samples.astype(np.int8).tobytes()
        if number % 2 and self.emg_mode == 1:
            yield ENVELOPE, (16 * np.abs(samples).sum(axis=0)).astype("<u2").tobytes() + b"\0"
        if number % 2 and self._imu_mode in (1, 3):
            yield IMU, encode_imu(player.imu())

    def _set_mode(self, emg: int, imu: int) -> None:
        self.emg_mode, self._imu_mode = emg, imu
        if self._player:
            self._player.close()
        signal, faults = self._emulator.signal, self._emulator.faults
        self._player = Player(signal, Converter(200, 8, 8), faults) if emg or imu else None


def encode_imu(reading: ImuSample) -> bytes:
    x, y, z, w = reading.orientation
    values = [
        *(16384 * part for part in (w, x, y, z)),
        *(2048 * part / 9.80665 for part in reading.acceleration or (0, 0, 0)),
        *(16 * math.degrees(part) for part in reading.angular_velocity or (0, 0, 0)),
    ]
    return np.clip(np.rint(np.nan_to_num(values)), -32768, 32767).astype("<i2").tobytes()


def bands_of(emulator: Emulator) -> list[EmulatedBand]:
    """The wearer's band comes last, so that a driver that takes the first it hears is wrong."""
    addresses = [NEIGHBOUR_ADDRESS, ADDRESS] if emulator.faults.neighbour else [ADDRESS]
    bands = [EmulatedBand(emulator, address) for address in addresses]
    if emulator.faults.left_running:
        bands[-1].leave_running()
    return bands
