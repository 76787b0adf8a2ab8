"""The table of arm back ends. Importing it loads no rclpy and no vendor library."""

import importlib
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from emg_core.errors import UserError, unknown_name
from jaco_controller.arm import Arm
from jaco_controller.guidance.places import Places
from jaco_controller.joystick import Joystick
from jaco_controller.safety.mouth_zone import mouth_zone
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import ControllerSettings


@dataclass(frozen=True)
class ArmKind:
    module: str
    """Has `check(settings)`, which touches no device, and `open_arm(settings, node) -> Arm`."""
    real: bool = True
    top_speeds: tuple[float, float] | None = None
    """m/s and rad/s. Asked for more, the arm would cover less than it is told to."""
    uses: tuple[str, ...] = ()
    """Which of `host`, `port` and `robot` mean something to it."""

    def load(self) -> ModuleType:
        return importlib.import_module(self.module)


ARMS = {
    "sim": ArmKind("jaco_controller.backends.sim", real=False),
    "jaco": ArmKind("jaco_controller.backends.jaco", top_speeds=(0.2, 1.07), uses=("host", "port")),
    "kortex": ArmKind(
        "jaco_controller.backends.kortex", top_speeds=(0.5, 1.74), uses=("host", "port")
    ),
    "topic": ArmKind("jaco_controller.backends.topic", uses=("robot",)),
}
OPTIONS = {"host": "--arm-host", "port": "--arm-port", "robot": "--robot"}


def arm_kind(name: str) -> ArmKind:
    if name not in ARMS:
        raise UserError(unknown_name("arm", name, ARMS))
    return ARMS[name]


def is_real_arm(name: str) -> bool:
    return arm_kind(name).real


def check_arm(settings: ControllerSettings) -> None:
    """Raises UserError for every mistake that can be found without touching a device."""
    kind = arm_kind(settings.arm)
    mouth_zone(settings.drinking, Workspace(settings.workspace))
    if problem := Places(settings.places.file).problem:
        raise UserError(problem)
    Joystick(settings)
    for name, option in OPTIONS.items():
        # `sim` ignores them, so that a real arm's set-up can be tried with --arm sim.
        if kind.real and getattr(settings, name) and name not in kind.uses:
            raise UserError(f"the arm {settings.arm} has no use for {option}. Leave it out.")
    for name, top in zip(("linear_speed", "angular_speed"), kind.top_speeds or (), strict=False):
        if getattr(settings.limits, name) > top:
            raise UserError(
                f"controller: limits.{name} is more than the arm {settings.arm} can do. "
                f"Set it to {top:g} or less."
            )
    kind.load().check(settings)


def open_arm(settings: ControllerSettings, node: Any = None) -> Arm:
    """Returns at once; the arm reports a fault until it is connected. `topic` needs the node."""
    check_arm(settings)
    return arm_kind(settings.arm).load().open_arm(settings, node)
