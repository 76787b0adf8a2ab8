"""The BLED112 dongle on its serial port. Every wait has a timeout."""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator

import serial
from serial.tools import list_ports

from emg_drivers.device import LinkError
from emg_drivers.myo import bgapi
from emg_drivers.myo.bgapi import Packet, Value
from emg_drivers.myo.protocol import Band
from emg_drivers.serial_port import open_serial

POLL_PERIOD = 0.05
REPLY_TIMEOUT = 1.0
CONNECT_TIMEOUT = 2.0
CONNECTIONS = 3
UNPLUGGED = "the Myo's dongle was unplugged"


def dongle_ports() -> list[str]:
    ports = list_ports.comports()
    return sorted(port.device for port in ports if (port.vid, port.pid) == bgapi.USB_ID)


def open_port(path: str) -> serial.Serial:
    return open_serial(path, 115200, f"the Myo's dongle {path}")


def open_any_port() -> serial.Serial:
    problem = LinkError("no Myo dongle is plugged in")
    for path in dongle_ports():
        try:
            return open_port(path)
        except LinkError as error:
            problem = error
    raise problem


class Bled112:
    """One connection at a time. Its notifications go to `on_value` during any call."""

    def __init__(self, port: serial.Serial) -> None:
        self.on_value: Callable[[Value], None] = lambda _: None
        self._port = port
        self._parser = bgapi.Parser()
        self._packets: deque[Packet] = deque()
        self._connection: int | None = None

    def reset(self) -> None:
        """End whatever the last program left running, as the dongle keeps its state."""
        hang_up = [Packet(bgapi.DISCONNECT, bytes([number])) for number in range(CONNECTIONS)]
        for packet in (Packet(bgapi.END_PROCEDURE), *hang_up):
            # The port may have been opened in the middle of a packet, so answers can go unread.
            with contextlib.suppress(LinkError):
                self._command(packet, timeout=0.1)
        deadline = time.monotonic() + REPLY_TIMEOUT
        while self._receive() and time.monotonic() < deadline:
            pass
        self._parser, self._packets = bgapi.Parser(), deque()
        self._command(Packet(bgapi.HELLO))

    def scan(self, is_over: Callable[[Collection[str], float, float], bool]) -> list[Band]:
        """`is_over` is asked with the addresses heard, the start, and when the first was heard."""
        self._checked(Packet(bgapi.SCAN, b"\x01"), "scan", result_at=0)
        heard: dict[str, Band] = {}
        began, first_heard = time.monotonic(), 0.0
        while not is_over(heard, began, first_heard):
            packet = self.poll()
            if packet and packet.kind == bgapi.SCAN_RESULT:  # noqa: SIM102
                if band := bgapi.decode_scan_result(packet.payload):
                    heard[band.address] = band
                    first_heard = first_heard or time.monotonic()
        self._command(Packet(bgapi.END_PROCEDURE))
        return list(heard.values())

    def connect(self, address: str) -> None:
        number = self._checked(bgapi.connect(address), "connect", result_at=0)[2]

        def is_connected(packet: Packet) -> bool:
            kind, payload = packet
            return kind == bgapi.STATUS and payload[0] == number and bool(payload[1] & 1)

        try:
            self._await(is_connected, f"the Myo {address} does not answer", CONNECT_TIMEOUT)
        except LinkError:
            self._command(Packet(bgapi.END_PROCEDURE))
            raise
        self._connection = number

    def disconnect(self) -> None:
        number, self._connection = self._connection, None
        if number is not None:
            self._command(Packet(bgapi.DISCONNECT, bytes([number])))

    def read(self, handle: int) -> bytes:
        """Empty if the band refuses."""
        self._checked(bgapi.read(self._connected(), handle), "read", result_at=1)

        def answers(packet: Packet) -> bool:
            if packet.kind != bgapi.VALUE:
                return packet.kind == bgapi.PROCEDURE_DONE
            value = bgapi.decode_value(packet.payload)
            return (value.handle, value.how) == (handle, bgapi.VALUE_READ)

        kind, payload = self._await(answers, "the Myo does not answer")
        return bgapi.decode_value(payload).data if kind == bgapi.VALUE else b""

    def write(self, handle: int, data: bytes, *, optional: bool = False) -> None:
        self._checked(bgapi.write(self._connected(), handle, data), "write", result_at=1)
        done = self._await(
            lambda each: each.kind == bgapi.PROCEDURE_DONE, "the Myo does not answer"
        )
        if (result := bgapi.word(done.payload, 1)) and not optional:
            raise LinkError(f"the Myo refused a write to handle {handle:#x}: error {result:#06x}")

    def poll(self) -> Packet | None:
        """The next packet, waiting briefly for one. Raises LinkError when the link ends."""
        if not self._packets:
            self._packets.extend(self._parser.feed(self._receive()))
        if not self._packets:
            return None
        kind, payload = packet = self._packets.popleft()
        if kind == bgapi.VALUE and payload[0] == self._connection:
            value = bgapi.decode_value(payload)
            if value.how == bgapi.VALUE_TO_CONFIRM:
                self._send(Packet(bgapi.CONFIRM, payload[:1]))
            self.on_value(value)
        elif kind == bgapi.DISCONNECTED and payload[0] == self._connection:
            self._connection, code = None, bgapi.word(payload, 1)
            reason = bgapi.REASONS.get(code, f"reason {code:#06x}")
            raise LinkError(f"the Myo dropped the link ({reason}): it is out of range or empty")
        return packet

    def _connected(self) -> int:
        if self._connection is None:
            raise LinkError("the Myo is not connected")
        return self._connection

    def _checked(self, command: Packet, what: str, *, result_at: int) -> bytes:
        response = self._command(command)
        if result := bgapi.word(response, result_at):
            raise LinkError(f"the Myo's dongle refused to {what}: error {result:#06x}")
        return response

    def _command(self, command: Packet, timeout: float = REPLY_TIMEOUT) -> bytes:
        self._send(command)
        silence = (
            f"the Myo's dongle {self._port.port} does not answer. Close any other program that "
            "reads it, or plug it in again"
        )
        return self._await(lambda packet: packet.kind == command.kind, silence, timeout).payload

    def _await(
        self, matches: Callable[[Packet], bool], silence: str, timeout: float = REPLY_TIMEOUT
    ) -> Packet:
        deadline = time.monotonic() + timeout
        while True:
            overdue = time.monotonic() > deadline
            if (packet := self.poll()) and matches(packet):
                return packet
            if overdue and not self._packets:
                raise LinkError(silence)

    def _send(self, packet: Packet) -> None:
        with self._port_errors():
            self._port.write(packet.encode())

    def _receive(self) -> bytes:
        with self._port_errors():
            data = self._port.read(1)
            return bytes(data + self._port.read(self._port.in_waiting)) if data else b""

    @contextlib.contextmanager
    def _port_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._connection = None
            raise LinkError(UNPLUGGED) from error
