"""The part of Bluegiga's BGAPI that a Myo needs from its BLED112 dongle."""

import struct
from typing import NamedTuple

from emg_drivers.myo.protocol import Band, read_advertisement

USB_ID = (0x2458, 0x0001)

Kind = tuple[int, int, int]
"""The type byte (0x00 for a command or its response, 0x80 for an event), class and id."""

HELLO = (0x00, 0, 1)
DISCONNECT = (0x00, 3, 0)
READ = (0x00, 4, 4)
WRITE = (0x00, 4, 5)
CONFIRM = (0x00, 4, 7)
SCAN = (0x00, 6, 2)
CONNECT = (0x00, 6, 3)
END_PROCEDURE = (0x00, 6, 4)

STATUS = (0x80, 3, 0)
DISCONNECTED = (0x80, 3, 4)
PROCEDURE_DONE = (0x80, 4, 1)
VALUE = (0x80, 4, 5)
SCAN_RESULT = (0x80, 6, 0)

RESPONSE_LENGTHS = {
    HELLO: 0,
    DISCONNECT: 3,
    READ: 3,
    WRITE: 3,
    CONFIRM: 2,
    SCAN: 2,
    CONNECT: 3,
    END_PROCEDURE: 2,
}
EVENT_LENGTHS = {STATUS: 16, DISCONNECTED: 3, PROCEDURE_DONE: 5}
LONGEST_PAYLOAD = 64
HIGHEST_CLASS = 9

VALUE_READ, VALUE_NOTIFIED, VALUE_TO_CONFIRM = 0, 1, 5
REASONS = {
    0x0208: "the link timed out",
    0x0213: "the band hung up",
    0x0216: "the dongle hung up",
    0x023E: "the link was never established",
}


class Packet(NamedTuple):
    kind: Kind
    payload: bytes = b""

    def encode(self) -> bytes:
        return bytes([self.kind[0], len(self.payload), *self.kind[1:]]) + self.payload


def connect(address: str) -> Packet:
    """With a 7.5 ms interval, no latency, and a supervision timeout of 640 ms."""
    return Packet(CONNECT, address_bytes(address) + struct.pack("<B4H", 0, 6, 6, 64, 0))


def read(connection: int, handle: int) -> Packet:
    return Packet(READ, struct.pack("<BH", connection, handle))


def write(connection: int, handle: int, data: bytes) -> Packet:
    return Packet(WRITE, struct.pack("<BHB", connection, handle, len(data)) + data)


def address_bytes(address: str) -> bytes:
    return bytes.fromhex(address.replace(":", ""))[::-1]


def word(payload: bytes, position: int) -> int:
    return int.from_bytes(payload[position : position + 2], "little")


class Value(NamedTuple):
    connection: int
    handle: int
    how: int
    data: bytes


def decode_value(payload: bytes) -> Value:
    return Value(payload[0], word(payload, 1), payload[3], payload[5:])


def decode_scan_result(payload: bytes) -> Band | None:
    """None for any device but a Myo."""
    is_myo, name = read_advertisement(payload[11:])
    rssi = int.from_bytes(payload[:1], signed=True)
    return Band(payload[2:8][::-1].hex(":").upper(), name, rssi) if is_myo else None


class Parser:
    """Splits the dongle's bytes into packets, each long enough to decode.

    There is no sync word or checksum, so after stray bytes it skips to a header that makes sense.
    """

    def __init__(self) -> None:
        self._pending = bytearray()

    def feed(self, data: bytes) -> list[Packet]:
        pending, packets = self._pending, []
        pending += data
        while len(pending) >= 4:
            kind, length = (pending[0], pending[2], pending[3]), pending[1]
            if _header_fits(kind, length):
                if len(pending) < 4 + length:
                    break
                if _payload_fits(kind, payload := bytes(pending[4 : 4 + length])):
                    packets.append(Packet(kind, payload))
                    del pending[: 4 + length]
                    continue
            del pending[0]
        return packets


def _header_fits(kind: Kind, length: int) -> bool:
    if kind[0] != 0x80:
        return RESPONSE_LENGTHS.get(kind) == length
    plausible = kind[1] <= HIGHEST_CLASS and kind[2] < 16
    return plausible and EVENT_LENGTHS.get(kind, 0) <= length <= LONGEST_PAYLOAD


def _payload_fits(kind: Kind, payload: bytes) -> bool:
    """These two end in an array, whose own length byte has to agree with the header's."""
    head = {VALUE: 5, SCAN_RESULT: 11}.get(kind)
    return head is None or (len(payload) >= head and payload[head - 1] == len(payload) - head)
