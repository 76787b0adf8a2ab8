"""The Myo's characteristics, commands and packets. Every field is little-endian."""

import math
import re
import struct
from typing import NamedTuple

import numpy as np

from emg_core.recording import ImuSample, Samples

RATE = 200.0
CHANNELS = 8
SAMPLES_PER_PACKET = 2
IMU_RATE = 50.0
GRAVITY = 9.80665

IMU_PACKET = struct.Struct("<10h")
QUATERNION_SCALE = 16384.0
ACCELERATION_SCALE = 2048.0 / GRAVITY
ROTATION_SCALE = 16.0 * 180.0 / math.pi

EMULATOR_SERIAL = b"emulat"
"""By this serial number a driver knows that its input is simulated."""


def myo_uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


def standard_uuid(short: int) -> str:
    return f"0000{short:04x}-0000-1000-8000-00805f9b34fb"


class Characteristic(NamedTuple):
    uuid: str
    handle: int
    """Of the value, in firmware 1.x. The handle that turns notifications on is the next one."""


SERVICE = myo_uuid(0x0001)
BATTERY = Characteristic(standard_uuid(0x2A19), 0x11)
INFO = Characteristic(myo_uuid(0x0101), 0x15)
FIRMWARE = Characteristic(myo_uuid(0x0201), 0x17)
COMMAND = Characteristic(myo_uuid(0x0401), 0x19)
IMU = Characteristic(myo_uuid(0x0402), 0x1C)
EMG = tuple(Characteristic(myo_uuid(0x0105 + 0x100 * turn), 0x2B + 3 * turn) for turn in range(4))

EMG_OFF, EMG_ENVELOPE, EMG_FILTERED, EMG_UNFILTERED = range(4)
SHORT, MEDIUM, LONG = 1, 2, 3


def set_mode(emg: int, *, imu: bool) -> bytes:
    return bytes([0x01, 3, emg, imu, 0])


def vibrate(length: int) -> bytes:
    return bytes([0x03, 1, length])


def set_sleep(*, never: bool) -> bytes:
    return bytes([0x09, 1, never])


SILENCE = set_mode(EMG_OFF, imu=False)
# Silence first: the band may still be streaming for the last program, in any mode.
PREPARE = (SILENCE, set_sleep(never=True))
STOP = (SILENCE, set_sleep(never=False))


def decode_emg(packet: bytes) -> Samples | None:
    """Two samples in counts, or None if this is no EMG packet."""
    if len(packet) != SAMPLES_PER_PACKET * CHANNELS:
        return None
    return np.frombuffer(packet, np.int8).reshape(-1, CHANNELS).astype(np.float32)


def decode_imu(packet: bytes, when: float) -> ImuSample | None:
    """In the order and units of ROS, or None if this is no IMU packet."""
    if len(packet) != IMU_PACKET.size:
        return None
    fields = IMU_PACKET.unpack(packet)
    w, x, y, z = (value / QUATERNION_SCALE for value in fields[:4])
    # Only rounding is mended. The arbiter must get to see a quaternion that is no rotation.
    if 0.95 < (norm := math.hypot(w, x, y, z)) < 1.05:
        w, x, y, z = w / norm, x / norm, y / norm, z / norm
    ax, ay, az = (value / ACCELERATION_SCALE for value in fields[4:7])
    rx, ry, rz = (value / ROTATION_SCALE for value in fields[7:])
    return ImuSample(when, (x, y, z, w), (rx, ry, rz), (ax, ay, az))


def decode_firmware(value: bytes) -> tuple[int, ...]:
    """Major, minor and patch; empty if unreadable."""
    return struct.unpack_from("<3H", value) if len(value) >= 6 else ()


def normal_address(text: str) -> str:
    """A Bluetooth address in capitals with colons, or empty if `text` is none."""
    digits = re.sub("[:-]", "", text.strip()).upper()
    return ":".join(re.findall("..", digits)) if re.fullmatch("[0-9A-F]{12}", digits) else ""


class Band(NamedTuple):
    """A band that was heard advertising."""

    address: str
    name: str
    rssi: int

    def __str__(self) -> str:
        return f"{self.address} ({self.name!r}, {self.rssi} dBm)"


def read_advertisement(data: bytes) -> tuple[bool, str]:
    """Whether it offers the Myo's service, and the name in it. Anyone may advertise anything."""
    service = bytes.fromhex(SERVICE.replace("-", ""))[::-1]
    is_myo, name = False, ""
    while len(data) >= 2 and data[0]:
        kind, value, data = data[1], data[2 : data[0] + 1], data[data[0] + 1 :]
        if kind in (0x06, 0x07):
            is_myo |= any(value[at : at + 16] == service for at in range(0, len(value), 16))
        elif kind in (0x08, 0x09):
            name = value.rstrip(b"\0").decode(errors="replace")
    return is_myo, name
