"""Arms in software, which the real back ends talk to over their own protocols."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from emg_core.errors import UserError, unknown_name

if TYPE_CHECKING:
    from jaco_controller.emulators.server import ArmServer

ARM_EMULATORS = {
    "jaco": ("not_homed", "in_fault", "fingers_not_ready", "rotating_frame"),
    "kortex": ("in_fault", "no_home", "no_gripper"),
}
"""Each with the faults that it can start in."""


def arm_emulator(name: str, port: int | None = None, faults: Iterable[str] = ()) -> "ArmServer":
    """A context manager. Port 0 takes a free one, and None the usual one."""
    from jaco_controller.emulators.jaco import EmulatedJaco
    from jaco_controller.emulators.kortex import EmulatedKortex
    from jaco_controller.emulators.server import ArmServer

    device = {"jaco": EmulatedJaco, "kortex": EmulatedKortex}[name]()
    for fault in faults:
        if (switch := fault.replace("-", "_")) not in ARM_EMULATORS[name]:
            known = ARM_EMULATORS[name]
            raise UserError(f"--fault: {unknown_name('fault for this device', fault, known)}")
        setattr(device, switch, True)
    return ArmServer(device, device.usual_port if port is None else port)
