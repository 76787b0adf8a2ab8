"""A pyusb back end with emulated JACOs plugged in."""

import array
import errno
import socket
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, Protocol

from usb.backend import IBackend
from usb.core import USBError, USBTimeoutError

from jaco_controller.backends.jaco.protocol import PACKET_SIZE, VENDOR

INTERRUPT = 3
ENDPOINTS = (0x02, 0x82)


class Cable(Protocol):
    """Its methods raise OSError when the arm is gone, and TimeoutError when it is silent."""

    def plug(self) -> None: ...

    def write(self, packet: bytes) -> None: ...

    def read(self, timeout: float) -> bytes: ...

    def unplug(self) -> None: ...


class SocketCable:
    """Carries the packets to `emg-teleop emulate jaco`."""

    def __init__(self, host: str, port: int) -> None:
        self._address = (host, port)
        self._pending = b""

    def plug(self) -> None:
        self._socket = socket.create_connection(self._address, timeout=1.0)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, packet: bytes) -> None:
        self._socket.sendall(packet)

    def read(self, timeout: float) -> bytes:
        if self._socket.gettimeout() != timeout:
            self._socket.settimeout(timeout)
        while len(self._pending) < PACKET_SIZE:
            if not (data := self._socket.recv(PACKET_SIZE - len(self._pending))):
                raise ConnectionResetError
            self._pending += data
        packet, self._pending = self._pending, b""
        return packet

    def unplug(self) -> None:
        self._socket.close()


class _Descriptor(SimpleNamespace):
    def __getattr__(self, _: str) -> int:
        return 0


class EmulatedBus(IBackend):
    def __init__(self, *cables: Cable) -> None:
        super().__init__()
        self._cables = cables

    def enumerate_devices(self) -> Iterator[Cable]:
        for cable in self._cables:
            try:
                cable.plug()
            except (OSError, UnicodeError):
                continue
            yield cable

    def get_device_descriptor(self, cable: Cable) -> Any:
        return _Descriptor(idVendor=VENDOR, bNumConfigurations=1)

    def get_configuration_descriptor(self, cable: Cable, configuration: int) -> Any:
        return _Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, cable: Cable, number: int, alternate: int, _: int) -> Any:
        if number or alternate:
            raise IndexError("there is one interface")
        return _Descriptor(bNumEndpoints=len(ENDPOINTS))

    def get_endpoint_descriptor(self, cable: Cable, index: int, *_: int) -> Any:
        address = ENDPOINTS[index]
        return _Descriptor(bEndpointAddress=address, bmAttributes=INTERRUPT, wMaxPacketSize=64)

    def open_device(self, cable: Cable) -> Cable:
        return cable

    def close_device(self, cable: Cable) -> None:
        cable.unplug()

    def get_configuration(self, cable: Cable) -> int:
        return 1

    def claim_interface(self, cable: Cable, number: int) -> None:
        """Nobody else is on this bus."""

    release_interface = claim_interface

    def intr_write(self, cable: Cable, endpoint: int, _: int, data: array.array, __: int) -> int:
        if endpoint != ENDPOINTS[0] or len(data) != PACKET_SIZE:
            raise USBError("Pipe error", errno=errno.EPIPE)
        try:
            cable.write(data.tobytes())
        except OSError as error:
            raise _usb_error(error) from error
        return len(data)

    def intr_read(self, cable: Cable, _: int, __: int, buffer: array.array, timeout: int) -> int:
        try:
            buffer[:] = array.array("B", cable.read(timeout / 1000))
        except OSError as error:
            raise _usb_error(error) from error
        return len(buffer)


def _usb_error(error: OSError) -> USBError:
    if isinstance(error, TimeoutError):
        return USBTimeoutError("Operation timed out", errno=errno.ETIMEDOUT)
    return USBError("No such device", errno=errno.ENODEV)
