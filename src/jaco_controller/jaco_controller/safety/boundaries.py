"""Keeps the hand in its box, and every link off the wearer."""

import math

from jaco_controller.arm import Feedback, Motion, Reason
from jaco_controller.model.geometry import (
    ZERO,
    Pose,
    Stride,
    Vector,
    X,
    Y,
    Z,
    add,
    cross,
    dot,
    scale,
    stride,
    subtract,
)
from jaco_controller.model.stance import Stance, within_ranges
from jaco_controller.safety.clearance import RIM, TOOL, Clearance, Spot
from jaco_controller.safety.workspace import AT_EDGE, AT_WEARER

GENTLE = 0.028
"""No part moves faster at the keep-out zone or in the mouth zone, in any direction. m/s."""
WARY = 0.06
"""The same at a wall of the box, while the arm may leave its line. m/s."""
LINK_MARGIN = 0.008
"""Links stop this much sooner than the hand, since their motion is only predicted. m."""
GREATEST_LEVERAGE = 3.0
"""Allowing for more would bring an arm near a singularity to a standstill."""
FAR = 0.3
REGULAR, SINGULAR = 0.04, 0.01
"""Of `Stance.weakest`. A JACO2 has 0.05 at home."""

LINK_AT_WEARER = Reason("keep_out", "the arm's wrist or elbow is at the keep-out zone")
AT_MOUTH = Reason("mouth_zone", "the hand is at the lips, or at the side of the mouth zone")


class Boundaries:
    """Call `look` with each feedback. The rest is about the arm as it was then."""

    def __init__(self, clearance: Clearance) -> None:
        self._clearance, self._workspace = clearance, clearance.workspace
        self._seen: object = None
        self._leverage: float | None = None
        self.pose: Pose | None = None
        self.stance: Stance | None = None
        self.spots: list[Spot] = []
        self.past_wall = self.past_zone = 0.0
        """How far the hand is outside its box, and any part inside the keep-out zone. m."""
        self.in_mouth_zone = False

    def look(self, feedback: Feedback) -> None:
        seen = (feedback.pose, feedback.chain_positions, feedback.chain)
        if seen == self._seen:
            return
        pose, positions, chain = self._seen = seen
        self.pose, self.stance = pose, None
        if pose and positions:
            self.stance = Stance(chain, within_ranges(chain, positions))
        self._leverage = None
        self.spots = self._clearance.spots(pose.position, self.stance) if pose else []
        self.past_wall = max(0.0, -self._workspace.from_walls(pose.position)) if pose else 0.0
        self.past_zone = max([0.0, *(-spot.room for spot in self.spots)])
        self.in_mouth_zone = any(spot.distance < min(0.0, spot.room) for spot in self.spots)

    @property
    def near_singularity(self) -> float:
        """0 to 1. The nearer, the further an honest arm may leave the line that it is sent on."""
        weakest = self.stance.weakest if self.stance else REGULAR
        return min(1.0, max(0.0, (REGULAR - weakest) / (REGULAR - SINGULAR)))

    @property
    def weak_directions(self) -> list[Stride]:
        """Those in which the hand is hard to move just now."""
        return self.stance.directions_weaker_than(REGULAR) if self.stance else []

    @property
    def away_from_wearer(self) -> Vector:
        return self._workspace.from_wearer(self.spots[0].position)[1]

    def unguarded(self, feedback: Feedback) -> str:
        if feedback.one_frame or feedback.fault:
            return ""
        if self.pose is None:
            return "the robot's pose is unknown, so no workspace is kept"
        if self.spots[0].distance == math.inf:
            return "the keep-out zone is switched off"
        if self.stance is None:
            return "the arm's links are unknown, so only the hand is kept off the wearer"
        if depth := self._clearance.base_depth:
            return f"the arm's base is in the keep-out zone, so links may enter it by {depth:.2f} m"
        return ""

    def braked(self, motion: Motion, rim: Vector | None = None) -> tuple[Motion, Reason | None]:
        """Only ever slower. `rim` is that of a cup, which must stop at the lips."""
        if self.pose is None or not motion.has_twist:
            return motion, None
        hand = self.pose.position
        linear = self._workspace.inside_box(motion.linear, hand)
        reason = None if linear == motion.linear else AT_EDGE
        share, cause = self._share_near_wearer(linear, motion.angular, rim, yielding=False)
        if share and self.near_singularity:
            other = self._share_near_wearer(linear, motion.angular, rim, yielding=True)
            share, cause = other if other[0] < share else (share, cause)
        top = max(WARY, self._workspace.stopping_speed(self._workspace.from_walls(hand)))
        if (speed := math.hypot(*linear)) * share > top and self.near_singularity:
            share, cause = top / speed, AT_EDGE
        if share == 1.0:
            return motion._replace(linear=linear), reason
        return Motion(scale(linear, share), scale(motion.angular, share), motion.gripper), cause

    def _share_near_wearer(
        self, linear: Vector, angular: Vector, rim: Vector | None, *, yielding: bool
    ) -> tuple[float, Reason | None]:
        spots = [spot for spot in self.spots if spot.distance < FAR]
        if not spots:
            return 1.0, None
        nearest = min(spots, key=lambda spot: spot.room)
        links = self.stance.link_twists(linear, angular, yielding=yielding) if self.stance else ()
        twists = dict(enumerate(links))
        # A cup is round, so turning it about the vertical brings its rim no nearer.
        for link, turning in ((TOOL, angular), (RIM, (angular[0], angular[1], 0.0))):
            twists[link] = (turning, subtract(linear, cross(turning, self.spots[0].position)))
        if yielding:  # the hand too then leaves its line
            twists[TOOL] = twists[len(links) - 1]
        if rim and self._clearance.mouth_zone:
            spots.append(self._clearance.hand_spot(rim, RIM))
        # The way out stays open: to free the nearest part, the others may give up their margin,
        # and come as near as it is.
        is_leaving = dot(_velocity(nearest, twists[nearest.link]), nearest.outward) > 0
        # Near a singularity, even a turn may come out as travel.
        detour = self.near_singularity * math.hypot(*stride(linear, angular))
        least, cause = 1.0, None
        for spot in spots:
            velocity = _velocity(spot, twists[spot.link])
            speed = math.hypot(*velocity)
            fastest = max(speed, detour)
            if spot is nearest and not spot.of_hand:
                fastest = max(fastest, math.hypot(*linear) * self._leverage_on(spot))
            if not fastest:
                continue
            margin = min(0.0, nearest.room) if is_leaving else LINK_MARGIN * (not spot.of_hand)
            share = min(
                self._workspace.share(speed, -dot(velocity, spot.outward), spot.room - margin),
                # An arm that goes another way than it is told must be able to stop in time too.
                max(GENTLE, self._workspace.stopping_speed(spot.distance)) / fastest,
            )
            if share < least:
                least, cause = share, _reason_for(spot)
        return least, cause

    def _leverage_on(self, spot: Spot) -> float:
        """How much faster than the hand a link nears the wearer, if the hand goes the worst way."""
        if self._leverage is None:
            assert self.stance
            twists = (self.stance.link_twists(axis, ZERO)[spot.link] for axis in (X, Y, Z))
            rates = (dot(_velocity(spot, twist), spot.outward) for twist in twists)
            self._leverage = min(GREATEST_LEVERAGE, math.hypot(*rates))
        return self._leverage


def _velocity(spot: Spot, twist: tuple[Vector, Vector]) -> Vector:
    turning, moving = twist
    return add(moving, cross(turning, spot.position))


def _reason_for(spot: Spot) -> Reason:
    if spot.room > spot.distance:
        return AT_MOUTH
    return AT_WEARER if spot.of_hand else LINK_AT_WEARER
