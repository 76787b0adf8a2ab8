"""Turns a carer's joystick into commands."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from emg_core.errors import UserError
from emg_ros.topics import BASE_FRAME
from jaco_controller.model.geometry import scale, vector
from jaco_controller.safety.inputs import TwistCommand
from jaco_controller.settings import ControllerSettings


class JoystickCommand(NamedTuple):
    twist: TwistCommand
    gripper: float
    stop: bool
    enable: bool = False


class Joystick:
    def __init__(self, settings: ControllerSettings) -> None:
        self._settings, self._limits = settings.carer, settings.limits
        for name in ("axes", "scales"):
            if len(getattr(settings.carer, name)) != 6:
                raise UserError(f"controller: carer.{name} needs six numbers: x, y, z, rx, ry, rz.")

    def read(self, stamp: float, axes: Sequence[float], buttons: Sequence[int]) -> JoystickCommand:
        """An axis or button that this joystick lacks counts as let go."""
        settings = self._settings

        def pressed(index: int) -> bool:
            return 0 <= index < len(buttons) and bool(buttons[index])

        shares = [
            self._beyond_dead_zone(axes[index]) * share if 0 <= index < len(axes) else 0.0
            for index, share in zip(settings.axes, settings.scales, strict=True)
        ]
        linear = scale(vector(shares[:3]), self._limits.linear_speed)
        angular = scale(vector(shares[3:]), self._limits.angular_speed)
        return JoystickCommand(
            TwistCommand(stamp, BASE_FRAME, linear, angular),
            float(pressed(settings.close_button) - pressed(settings.open_button)),
            pressed(settings.stop_button),
            pressed(settings.enable_button),
        )

    def _beyond_dead_zone(self, value: float) -> float:
        zone = self._settings.dead_zone
        return 0.0 if abs(value) <= zone else (value - math.copysign(zone, value)) / (1 - zone)
