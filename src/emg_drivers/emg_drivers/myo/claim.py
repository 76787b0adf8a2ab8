"""Keeps a band for one of this project's programs, also while that one is connecting again."""

import errno
import hashlib
import os
import socket
import sys

from emg_drivers.device import LinkError


def in_use(address: str) -> LinkError:
    return LinkError(f"the Myo {address} is in use by another program on this computer. End it")


class BandClaim:
    """A socket's name, which the kernel frees however the process ends."""

    def __init__(self) -> None:
        self._socket: socket.socket | None = None

    def take(self, address: str) -> None:
        """Raises LinkError if another program has this band."""
        if self._socket or sys.platform != "linux":
            return
        bus = os.environ.get("DBUS_SYSTEM_BUS_ADDRESS", "")
        key = hashlib.sha256(f"{bus} {address}".encode()).hexdigest()
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.bind(f"\0emg-teleop-myo-{key}")
        except OSError as error:
            self.release()
            if error.errno == errno.EADDRINUSE:
                raise in_use(address) from error
            raise

    def release(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None
