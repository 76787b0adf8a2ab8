"""Finds the USB devices that this project drives, and whether this user may open them."""

import os
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from emg_drivers.myo.bgapi import USB_ID

KINOVA_VENDOR = 0x22CD
RULES_FILE = "70-emg-teleop.rules"


class UsbDevice(NamedTuple):
    kind: str
    path: str
    """Empty for a dongle that got no serial port."""
    permitted: bool


def usb_devices(root: Path = Path("/")) -> list[UsbDevice]:
    """From Linux's sysfs, which needs no permission and leaves the devices alone."""
    found = []
    for folder in sorted((root / "sys/bus/usb/devices").glob("*")):
        try:
            vendor, product = (int((folder / n).read_text(), 16) for n in ("idVendor", "idProduct"))
            bus, number = (int((folder / name).read_text()) for name in ("busnum", "devnum"))
        except (OSError, ValueError):
            continue  # an interface, or a device that has just left
        if (vendor, product) == USB_ID:
            ports = [root / "dev" / port.name for port in folder.glob("*/tty/tty*")]
            found.append(_device("Myo dongle", ports[0] if ports else None))
        elif vendor == KINOVA_VENDOR:
            found.append(_device("Kinova arm", root / f"dev/bus/usb/{bus:03}/{number:03}"))
    return found


def udev_rules() -> str:
    return (resources.files("emg_drivers") / "udev" / RULES_FILE).read_text()


def _device(kind: str, path: Path | None) -> UsbDevice:
    return UsbDevice(kind, str(path or ""), path is not None and os.access(path, os.R_OK | os.W_OK))
