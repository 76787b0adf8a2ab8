"""Serial ports, whose every failure is a LinkError that names the device."""

import errno
import os

import serial

from emg_drivers.device import LinkError

POLL_PERIOD = 0.05
WRITE_TIMEOUT = 1.0
LARGEST_READ = 1 << 18


def open_serial(path: str, baud: int, device: str) -> serial.Serial:
    try:
        return serial.Serial(
            path, baud, timeout=POLL_PERIOD, write_timeout=WRITE_TIMEOUT, exclusive=True
        )
    except (OSError, ValueError) as error:
        why = {
            errno.EBUSY: "is held by another program. Close that program",
            errno.EAGAIN: "is held by another program. Close that program",
            errno.EACCES: "may not be opened by this user. Join the group dialout, or for a Myo's "
            "dongle install the udev rules, as doctor explains",
            errno.ENOENT: "is unplugged",
        }.get(getattr(error, "errno", 0), f"cannot be used as a serial port: {error}")
        raise LinkError(f"{device} {why}") from error


def read_waiting(port: serial.Serial, device: str) -> bytes:
    """All that has come, so that no queue is left behind. Empty after a short silence."""
    try:
        data = port.read(1)
        while data and len(data) < LARGEST_READ and (waiting := port.in_waiting):
            data += port.read(waiting)
    except OSError as error:
        raise LinkError(f"{device} was unplugged") from error
    return bytes(data)


def is_pseudo_terminal(path: str) -> bool:
    """Then a program is at the other end, and no board."""
    return os.path.realpath(path).startswith("/dev/pts/")
