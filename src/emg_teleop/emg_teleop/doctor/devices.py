"""The sensors and arms that can be found without an address."""

from pathlib import Path

from emg_drivers.device import LinkError
from emg_drivers.usb_devices import RULES_FILE, UsbDevice, usb_devices
from emg_teleop.doctor import Finding

SCAN_SECONDS = 2.0
INSTALL_RULES = (
    "this user may not open it. Run: emg-teleop doctor --udev-rules | sudo tee "
    f"/etc/udev/rules.d/{RULES_FILE} && sudo udevadm control --reload; then plug it in again"
)


def check_usb(root: Path = Path("/")) -> list[Finding]:
    devices = usb_devices(root)
    findings = []
    for kind in ("Myo dongle", "Kinova arm"):
        found = [_usb_finding(device) for device in devices if device.kind == kind]
        findings += found or [Finding(kind, "none on USB")]
    return findings


def check_bluetooth() -> Finding:
    """A computer without Bluetooth is no problem in itself."""
    try:
        from emg_drivers.myo.bluetooth import bands_in_range

        bands = bands_in_range(SCAN_SECONDS)
    except (LinkError, ImportError) as error:
        return Finding("Myos in range", f"unknown. {error}")
    return Finding("Myos in range", ", ".join(map(str, bands)) or "none")


def _usb_finding(device: UsbDevice) -> Finding:
    if not device.path:
        return Finding(device.kind, "found", "it has no serial port. Load the module cdc_acm")
    return Finding(device.kind, device.path, "" if device.permitted else INSTALL_RULES)
