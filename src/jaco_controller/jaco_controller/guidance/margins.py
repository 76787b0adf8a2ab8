"""How much room a route has to leave, so that the gate lets the arm follow it."""

import math
from typing import NamedTuple

from jaco_controller.guidance.cup import Cup
from jaco_controller.model.geometry import Pose, apart
from jaco_controller.model.stance import Stance, moving_joints
from jaco_controller.safety.boundaries import LINK_MARGIN
from jaco_controller.safety.clearance import Clearance


class Margins(NamedTuple):
    wearer: float
    walls: float
    base: float
    """Of the hand from the base's axis, where the arm itself is."""
    dexterity: float
    joints: float


WANTED = Margins(wearer=0.03, walls=0.005, base=0.15, dexterity=0.002, joints=0.03)
GIVE = Margins(wearer=1e-5, walls=0.001, base=0.01, dexterity=2e-5, joints=0.002)
"""A route that starts or ends with less than is wanted may have this much less still."""
RISE = Margins(wearer=0.15, walls=0.0, base=0.0, dexterity=0.0, joints=0.0)
"""But it has to gain this much for each metre from that end."""
PAST_THE_EDGE = 0.003


class Judge:
    """For routes from one start. `stance` is None if only the hand is known; `cup` unless level."""

    def __init__(
        self, clearance: Clearance, pose: Pose, stance: Stance | None, cup: Cup | None, goal: Pose
    ) -> None:
        self._clearance, self._cup, self._knows_links = clearance, cup, stance is not None
        self._side = math.copysign(1.0, stance.dexterity) if stance else 1.0
        ends = (clearance.hand_spot(end.position) for end in (pose, goal))
        self._through_mouth = any(end.distance < min(WANTED.wearer, end.room) for end in ends)
        self._ends = [(pose, self._margins(pose, stance))]

    def end_at(self, pose: Pose, stance: Stance | None = None) -> None:
        margins = self._margins(pose, stance)
        if self._knows_links and stance is None:  # they are wherever the route leaves them
            margins = margins._replace(wearer=min(margins.wearer, LINK_MARGIN + PAST_THE_EDGE))
        self._ends.append((pose, margins))

    def is_open(self, pose: Pose, stance: Stance | None) -> bool:
        for index, has in enumerate(self._margins(pose, stance)):
            if has < WANTED[index] and all(
                has < margins[index] + RISE[index] * apart(pose, end) - GIVE[index]
                for end, margins in self._ends
            ):
                return False
        return True

    def is_possible(self, stance: Stance) -> bool:
        """With no room to spare."""
        has = self._margins(stance.pose, stance)
        return min(has.wearer + PAST_THE_EDGE, has.dexterity, has.joints) >= 0

    def _margins(self, pose: Pose, stance: Stance | None) -> Margins:
        spots = self._clearance.spots(pose.position, stance)
        if self._cup and self._through_mouth:
            spots.append(self._clearance.hand_spot(self._cup.rim(pose)))
        return Margins(
            min(spot.room if self._through_mouth else spot.distance for spot in spots),
            self._clearance.workspace.from_walls(pose.position),
            math.hypot(*pose.position[:2]),
            stance.dexterity * self._side if stance else math.inf,
            _joint_room(stance) if stance else math.inf,
        )


def _joint_room(stance: Stance) -> float:
    joints = zip(moving_joints(stance.chain), stance.positions, strict=True)
    rooms = (min(at - span[0], span[1] - at) for joint, at in joints if (span := joint.limits))
    return min(rooms, default=math.inf)
