"""How far each part of the arm is from the wearer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from jaco_controller.model.geometry import Vector, between, cross, rotate, subtract
from jaco_controller.model.kinematics import Joint
from jaco_controller.model.stance import Stance
from jaco_controller.safety.mouth_zone import mouth_zone
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import ControllerSettings

SPACING = 0.06
"""Between spots along a link, m. The link between two is 1.5 mm nearer to the usual zone."""
ON_AXIS = 0.01
PAST_THE_BASE = 0.04
"""Where the base stands inside the zone, links may come this much nearer than it, m."""
TOOL, RIM = -1, -2


class Spot(NamedTuple):
    """A point on the arm's centre line."""

    link: int
    """Index of the frame that it moves with, or TOOL, or a cup's RIM."""
    position: Vector
    of_hand: bool
    distance: float
    """From the keep-out zone; negative inside."""
    room: float
    """The same, with the mouth zone open to the hand."""
    outward: Vector
    """The direction in which `room` grows."""


class Clearance:
    def __init__(self, settings: ControllerSettings) -> None:
        self.workspace = Workspace(settings.workspace)
        self.mouth_zone = mouth_zone(settings.drinking, self.workspace)
        self._hand_length = settings.drinking.hand_length
        self._chain: Sequence[Joint] = ()
        self._marks: list[tuple[int, float, bool]] = []
        self.base_depth = 0.0
        """How much smaller the zone is for the links, because the base stands in it. m."""

    def hand_spot(self, position: Vector, link: int = TOOL) -> Spot:
        distance, outward = self.workspace.from_wearer(position)
        room = (distance, outward)
        if self.mouth_zone:
            room = max(room, self.mouth_zone.room(position))
        return Spot(link, position, True, distance, *room)

    def spots(self, hand: Vector, stance: Stance | None) -> list[Spot]:
        spots = [self.hand_spot(hand)]
        if stance is None:
            return spots
        if stance.chain is not self._chain:
            self._mark(stance)
        frames = stance.frames
        for link, share, of_hand in self._marks:
            position = between(frames[link].position, frames[link + 1].position, share)
            if of_hand:
                spots.append(self.hand_spot(position, link))
            else:
                distance, outward = self.workspace.from_wearer(position)
                distance += self.base_depth
                spots.append(Spot(link, position, False, distance, distance, outward))
        return spots

    def _mark(self, stance: Stance) -> None:
        """Chooses the spots of a chain, from the hand back to where it stops moving."""
        self._chain, self._marks = stance.chain, []
        moving = [index for index, joint in enumerate(stance.chain) if joint.kind != "fixed"]
        first, second, *_ = [*moving, len(stance.chain), len(stance.chain)]
        from_tool, standing = 0.0, [math.inf]
        for link in reversed(range(first, len(stance.frames) - 1)):
            start, end = stance.frames[link].position, stance.frames[link + 1].position
            length = math.dist(start, end)
            count = math.ceil(length / SPACING)
            backs = [length * (step + 1) / count for step in range(count)]
            if from_tool < self._hand_length < from_tool + length:
                backs.append(self._hand_length - from_tool)
            for back in backs:
                share = round(1 - back / length, 9)
                position = between(start, end, share)
                if link + share <= second and _stands(position, stance, first):
                    standing.append(self.workspace.from_wearer(position)[0])
                else:
                    self._marks.append((link, share, from_tool + back < self._hand_length - 1e-9))
            from_tool += length
        self.base_depth = PAST_THE_BASE - min(standing) if min(standing) < 0 else 0.0


def _stands(position: Vector, stance: Stance, first: int) -> bool:
    """Whether it lies on the axis of the first joint, where no motion can take it anywhere."""
    joint, (origin, orientation) = stance.chain[first], stance.frames[first]
    lever = cross(rotate(orientation, joint.axis), subtract(position, origin))
    return joint.kind == "revolute" and math.hypot(*lever) < ON_AXIS
