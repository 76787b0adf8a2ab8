"""A BLED112 dongle on a pseudo-terminal, with a Myo in range."""

import struct
from pathlib import Path
from typing import Any

from emg_drivers.emulators.band import BATTERY, COMMAND, NOTIFYING, EmulatedBand, bands_of
from emg_drivers.emulators.faults import OF_MYO
from emg_drivers.emulators.terminal import TerminalEmulator

ADVERTISEMENT = bytes.fromhex("09084d796f0000000000 020106 1106 4248124a7f2c4847b9de04a9010006d5")
ODD_ADVERTISEMENTS = (b"", b"\x1f\x09\xff\xfe", b"\x00\x00\x00", b"\x04\x09Myo", b"\x02\x06\x42")
ADVERTISING_PERIOD = 0.1
SUPERVISION_TIMEOUT = 0.64

WRONG_STATE, NOT_CONNECTED, INVALID_HANDLE = 0x0181, 0x0186, 0x0401
TIMED_OUT, BY_PEER, BY_HOST = 0x0208, 0x0213, 0x0216


class DongleEmulator(TerminalEmulator):
    name = "myo-dongle"
    offered_faults = OF_MYO

    def __init__(self, *arguments: Any, link: Path | None = None) -> None:
        super().__init__(*arguments, link=link)
        self.bands = bands_of(self)
        self._inbox = bytearray()
        self._scanning = False
        self._wanted: bytes | None = None
        self._advertise_at = self._band_heard = 0.0

    @property
    def streaming(self) -> bool:
        return any(band.streaming for band in self.bands)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": "myo-dongle", "address": str(self.link.absolute())}

    def work(self, received: bytes, now: float) -> None:
        self._inbox += received
        while len(self._inbox) >= 4 and len(self._inbox) >= (end := 4 + self._inbox[1]):
            packet = bytes(self._inbox[:end])
            del self._inbox[:end]
            self._obey(packet[2], packet[3], packet[4:])
        self._run_radio(now)

    def forget(self) -> None:
        self._scanning, self._wanted = False, None
        self._inbox.clear()
        for band in self.bands:
            band.disconnect()

    @property
    def _linked(self) -> EmulatedBand | None:
        return next((band for band in self.bands if band.connected), None)

    def _obey(self, group: int, number: int, payload: bytes) -> None:
        def respond(form: str, *fields: int) -> None:
            self._put(0x00, group, number, struct.pack(form, *fields))

        busy = self._scanning or self._wanted is not None
        band = self._linked if payload[:1] == b"\0" else None
        match group, number, len(payload):
            case 0, 1, 0:
                respond("")
            case 6, 4, 0:
                respond("<H", 0 if busy else WRONG_STATE)
                self._scanning, self._wanted = False, None
            case 6, 2, 1:
                respond("<H", WRONG_STATE if busy else 0)
                self._scanning = self._scanning or not busy
            case 6, 3, 15:
                respond("<HB", WRONG_STATE if busy or self._linked else 0, 0)
                self._wanted = self._wanted if busy or self._linked else payload[:6]
            case 3, 0, 1:
                respond("<BH", payload[0], 0 if band else NOT_CONNECTED)
                if band:
                    self._drop(band, BY_HOST)
            case 4, 4 | 5, length if length >= 3:
                respond("<BH", payload[0], 0 if band else NOT_CONNECTED)
                if band and not self.stalled:
                    handle = int.from_bytes(payload[1:3], "little")
                    self._access(band, handle, payload[4:] if number == 5 else None)
            case 4, 7, 1:
                respond("<H", 0)

    def _access(self, band: EmulatedBand, handle: int, written: bytes | None) -> None:
        result = 0
        if self.faults.hide_battery and handle in (BATTERY, BATTERY + 1):
            result = INVALID_HANDLE
        elif written is None and handle in band.values:
            if self.faults.junk:  # a notification that could be taken for the answer
                self._value(0x38, 1, bytes(8))
            self._value(handle, 0, band.values[handle])
            return
        elif written is not None and handle == COMMAND:
            band.command(written)
        elif written is not None and handle - 1 in NOTIFYING:
            (band.subscribed.add if any(written) else band.subscribed.discard)(handle - 1)
        else:
            result = INVALID_HANDLE
        self._put(0x80, 4, 1, struct.pack("<BHH", 0, result, handle))

    def _run_radio(self, now: float) -> None:
        if not self.stalled:
            self._band_heard = now
        if band := self._linked:
            for handle, value in band.notifications(now):
                if self.has_room:
                    self._value(handle, 1, value)
            if now - self._band_heard > SUPERVISION_TIMEOUT:
                self._drop(band, TIMED_OUT)
            elif band.wants_to_drop():
                self._drop(band, BY_PEER)
        if now >= self._advertise_at and not self.stalled:
            self._advertise_at = now + ADVERTISING_PERIOD
            self._advertise()

    def _advertise(self) -> None:
        if self._scanning and self.faults.junk:
            for number, data in enumerate(ODD_ADVERTISEMENTS):
                self._scan_result(bytes([number, 0, 0, 0, 0, 0xD0]), data)
            self._put(0x80, 7, 0, bytes(7))
        for band in self.bands:
            address = bytes.fromhex(band.address.replace(":", ""))[::-1]
            if self._scanning and not band.connected:
                self._scan_result(address, ADVERTISEMENT)
            elif self._wanted == address:
                band.connected, self._wanted = True, None
                self._put(0x80, 3, 0, struct.pack("<BB6sB3HB", 0, 5, address, 0, 6, 64, 0, 0xFF))

    def _drop(self, band: EmulatedBand, reason: int) -> None:
        band.disconnect()
        self._put(0x80, 3, 4, struct.pack("<BH", 0, reason))

    def _scan_result(self, address: bytes, data: bytes) -> None:
        self._put(0x80, 6, 0, struct.pack("<bB6s3B", -57, 0, address, 0, 0xFF, len(data)) + data)

    def _value(self, handle: int, how: int, data: bytes) -> None:
        self._put(0x80, 4, 5, struct.pack("<BHBB", 0, handle, how, len(data)) + data)

    def _put(self, kind: int, group: int, number: int, payload: bytes) -> None:
        self.send(bytes([kind, len(payload), group, number]) + payload)
