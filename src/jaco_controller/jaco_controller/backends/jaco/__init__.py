"""The `jaco` back end: JACO, JACO2 and MICO arms over USB."""

from typing import Any

from emg_core.errors import UserError
from jaco_controller.arm import Arm
from jaco_controller.backends.linked_arm import LinkedArm, Session
from jaco_controller.settings import ControllerSettings


def check(settings: ControllerSettings) -> None:
    if bool(settings.host) != bool(settings.port):
        raise UserError(
            "a JACO is on USB and has no address. For an emulated one, give both --arm-host and "
            "--arm-port, as `emg-teleop emulate jaco` prints them."
        )
    try:
        from usb.backend import libusb1
    except ImportError as error:
        raise UserError("--arm jaco needs pyusb. Install python3-usb.") from error
    if not settings.host and libusb1.get_backend() is None:
        raise UserError("--arm jaco needs libusb 1.0. Install libusb-1.0-0.")


def open_arm(settings: ControllerSettings, node: Any) -> Arm:
    from jaco_controller.backends.jaco.session import JacoSession
    from jaco_controller.backends.jaco.usb_link import find_arm

    def connect() -> Session:
        bus = None
        if settings.host:
            from jaco_controller.emulators.usb_bus import EmulatedBus, SocketCable

            bus = EmulatedBus(SocketCable(settings.host, settings.port))
        return JacoSession(*find_arm(settings.jaco.serial, bus), settings.jaco)

    return LinkedArm(connect, settings.timeout)
