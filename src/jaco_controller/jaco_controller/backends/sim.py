"""The entry of the simulator in the table of arms."""

from typing import Any

from jaco_controller.arm import Arm
from jaco_controller.settings import ControllerSettings


def check(settings: ControllerSettings) -> None:
    """The simulator has no settings of its own."""


def open_arm(settings: ControllerSettings, node: Any) -> Arm:
    from jaco_controller.backends.simulator import SimulatedArm

    return SimulatedArm(shortest_step=0.035)
