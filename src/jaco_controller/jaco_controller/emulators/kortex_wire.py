"""Kortex's framing, and as much of protobuf as it needs. Bad bytes raise ValueError."""

import struct
from typing import Any, NamedTuple

MARKER = b"\x07xEtRoK\x07"
PREFIX = struct.Struct(">8sI")
LONGEST_FRAME = 1 << 16
REQUEST, RESPONSE, NOTIFICATION = 1, 3, 5


class Fields:
    """A decoded message. What is absent reads as zero, since zeros are left off the wire."""

    def __init__(self, data: bytes) -> None:
        self._values: dict[int, Any] = {}
        at = 0
        while at < len(data):
            key, at = _read_varint(data, at)
            if key & 7 == 0:
                self._values[key >> 3], at = _read_varint(data, at)
                continue
            size, at = (
                _read_varint(data, at) if key & 7 == 2 else ({1: 8, 5: 4}.get(key & 7, -1), at)
            )
            if not 0 <= size <= len(data) - at:
                raise ValueError("a field is of an unknown type, or runs past the end")
            self._values[key >> 3], at = data[at : at + size], at + size

    def integer(self, number: int) -> int:
        value = self._values.get(number, 0)
        return value if isinstance(value, int) else int.from_bytes(value, "little")

    def real(self, number: int) -> float:
        return struct.unpack("<f", self.data(number)[:4].ljust(4, b"\0"))[0]

    def data(self, number: int) -> bytes:
        value = self._values.get(number, b"")
        return value if isinstance(value, bytes) else b""

    def message(self, number: int) -> "Fields":
        return Fields(self.data(number))


def field(number: int, value: int | float | bytes) -> bytes:
    if isinstance(value, bytes):
        return _varint(number << 3 | 2) + _varint(len(value)) + value
    if isinstance(value, float):
        return _varint(number << 3 | 5) + struct.pack("<f", value)
    return _varint(number << 3) + _varint(value)


def fixed(number: int, value: int) -> bytes:
    return _varint(number << 3 | 5) + struct.pack("<I", value)


class Frame(NamedTuple):
    kind: int
    session: int
    message: int
    service: int
    function: int
    payload: bytes = b""
    error: int = 0
    sub_error: int = 0

    def encode(self) -> bytes:
        words = (
            1 << 28 | self.kind << 24 | self.error << 12 | self.sub_error,
            self.session << 16 | self.message,
            1 << 28 | self.service << 16 | self.function,
            len(self.payload),
        )
        header = b"".join(fixed(number, word) for number, word in enumerate(words, 1))
        body = field(1, header) + (field(2, self.payload) if self.payload else b"")
        return PREFIX.pack(MARKER, len(body)) + body


def take_frames(pending: bytearray) -> list[Frame]:
    """Removes the whole frames from the front of `pending`."""
    frames = []
    while len(pending) >= PREFIX.size:
        marker, size = PREFIX.unpack_from(pending)
        if marker != MARKER or size > LONGEST_FRAME:
            raise ValueError("not a Kortex frame")
        if len(pending) < PREFIX.size + size:
            break
        body = Fields(bytes(pending[PREFIX.size : PREFIX.size + size]))
        del pending[: PREFIX.size + size]
        info, ids, call = (body.message(1).integer(number) for number in (1, 2, 3))
        address = (ids >> 16 & 0xFFFF, ids & 0xFFFF, call >> 16 & 0xFFF, call & 0xFFFF)
        frames.append(Frame(info >> 24 & 15, *address, body.data(2), info >> 12 & 15, info & 0xFFF))
    return frames


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(data[at : at + 10]):
        value |= (byte & 127) << 7 * index
        if byte < 128:
            return value, at + index + 1
    raise ValueError("a number does not end")
