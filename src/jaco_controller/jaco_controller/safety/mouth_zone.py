"""The opening in the keep-out zone through which the hand may bring a cup to the lips."""

import math

from emg_core.errors import UserError
from jaco_controller.model.geometry import Vector, dot, scale, subtract, unit, vector
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import DrinkingSettings

NEAREST_TO_AXIS = 0.05


class MouthZone:
    """A tube that starts at the lips, and leads straight away from the wearer."""

    def __init__(self, settings: DrinkingSettings, workspace: Workspace) -> None:
        if len(settings.mouth) != 3:
            raise UserError("controller: drinking.mouth needs three numbers: x, y and z.")
        self.mouth, self.radius = vector(settings.mouth), settings.zone_radius
        x, y, _ = workspace.off_axis(self.mouth)
        if math.hypot(x, y) < NEAREST_TO_AXIS:
            raise UserError(
                "controller: drinking.mouth lies on the line from the wearer's hips to their head. "
                "Give the place of the lips, about 0.1 m in front of it."
            )
        if workspace.from_wearer(self.mouth)[0] >= 0:
            raise UserError(
                "controller: drinking.mouth lies outside the keep-out zone, so the wearer's head "
                "would not be guarded. Check it, and workspace.keep_out_from, _to and _radius."
            )
        self.outward = unit((x, y, 0.0))

    def room(self, position: Vector) -> tuple[float, Vector]:
        """Distance to the tube's end or wall, negative outside it, and the direction inwards."""
        offset = subtract(position, self.mouth)
        along = dot(offset, self.outward)
        to_middle = subtract(scale(self.outward, along), offset)
        to_wall = self.radius - math.hypot(*to_middle)
        return (along, self.outward) if along < to_wall else (to_wall, unit(to_middle))


def mouth_zone(settings: DrinkingSettings, workspace: Workspace) -> MouthZone | None:
    return MouthZone(settings, workspace) if settings.mouth else None
