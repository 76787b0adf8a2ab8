"""Finds a JACO on USB, and trades packets with it."""

import contextlib
import errno
from typing import Any

import usb.core
import usb.util

from jaco_controller.backends.jaco import protocol
from jaco_controller.backends.jaco.protocol import HEADER, PACKET_SIZE, Command, Model
from jaco_controller.backends.linked_arm import LinkError

OUT, IN = 0x02, 0x82
CALL_TIMEOUT_MS = 25
PATIENT_TIMEOUT_MS = 1000
MOST_STALE_REPLIES = 32

REMEDIES = {
    errno.EACCES: "no permission to use the JACO: `emg-teleop doctor` shows the udev rule to add",
    errno.EBUSY: "another program is using the JACO: close it",
}


class UsbLink:
    def __init__(self, device: Any) -> None:
        self._device = device
        self.refused: Command | None = None

    def ask(
        self, command: Command, data: bytes = b"", timeout_ms: int = CALL_TIMEOUT_MS
    ) -> bytes | None:
        """The reply's data, or None if it was late or a refusal."""
        try:
            self._device.write(OUT, protocol.packet(command, data), timeout_ms)
            # Replies to earlier calls, which came too late, are passed over.
            for _ in range(MOST_STALE_REPLIES):
                reply = self._device.read(IN, PACKET_SIZE, timeout_ms).tobytes()
                answered = HEADER.unpack_from(reply)[2] if len(reply) == PACKET_SIZE else None
                if answered == command:
                    return reply[HEADER.size :]
                if answered == protocol.REFUSAL:
                    self.refused = command
                    break
        except usb.core.USBTimeoutError:
            pass
        except usb.core.USBError as error:
            problem = f"the JACO is gone from USB ({error.strerror}): check its cable and power"
            raise LinkError(REMEDIES.get(error.errno, problem)) from error
        return None

    def insist(self, command: Command) -> bytes:
        """For setting up, while nothing moves."""
        reply = self.ask(command, timeout_ms=PATIENT_TIMEOUT_MS)
        if reply is None:
            raise LinkError(
                f"the JACO does not take the command {command.name}: switch it off and on. "
                "It needs firmware 5 or later"
            )
        return reply

    def close(self) -> None:
        with contextlib.suppress(usb.core.USBError):
            usb.util.dispose_resources(self._device)


def find_arm(serial: str, bus: Any = None) -> tuple[UsbLink, Model]:
    """`bus` is a pyusb back end; None is this computer's USB."""
    devices = list(usb.core.find(find_all=True, idVendor=protocol.VENDOR, backend=bus))
    if not devices:
        raise LinkError("no JACO is on USB: check its cable and power")
    if len(devices) > 1 and not serial:
        raise LinkError(f"{len(devices)} JACOs are on USB: set controller.jaco.serial to pick one")
    seen = []
    for link in map(UsbLink, devices):
        try:
            identity = protocol.read_identity(link.insist(Command.IDENTITY))
            if serial not in ("", identity.serial):
                raise LinkError(f"found the JACO {identity.serial}, which is not {serial}")
            if identity.robot_type not in protocol.MODELS:
                raise LinkError(f"this Kinova arm has the unknown type {identity.robot_type}")
            return link, protocol.MODELS[identity.robot_type]
        except LinkError as error:
            seen.append(str(error))
            link.close()
    raise LinkError("; ".join(seen))
