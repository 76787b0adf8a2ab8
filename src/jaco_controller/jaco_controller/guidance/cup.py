"""What the hand holds: keeping it upright, and tipping it about its rim."""

import math

from jaco_controller.arm import Motion
from jaco_controller.model.geometry import (
    ZERO,
    Pose,
    Quaternion,
    Vector,
    Z,
    add,
    capped,
    cross,
    inverse,
    rotate,
    scale,
    subtract,
    turn_onto,
    turned,
    unit,
)
from jaco_controller.safety.clearance import Clearance
from jaco_controller.settings import DrinkingSettings

TIP_SPEED = 0.35
GAIN = 3.0
"""rad/s for each rad that is left to turn."""
UPRIGHT = 0.005
SHORT_OF_THE_LIPS = 0.005
HEADINGS = tuple(map(math.radians, (0, 30, -30, 45, -45, 60, -60)))
"""From pointing straight at the wearer, in the order that they are tried."""


class Cup:
    """It stood upright when the hand closed on it."""

    def __init__(self, settings: DrinkingSettings, clearance: Clearance) -> None:
        self._settings, self._clearance = settings, clearance
        self._up_in_hand: Vector | None = None
        self.level = False

    def on_gripper(self, speed: float, hand: Pose) -> None:
        if speed < 0:
            self._up_in_hand, self.level = None, False
        elif speed > 0:
            self._grasp(hand)

    def keep_level(self, hand: Pose) -> None:
        self._grasp(hand)
        self.level = True

    def tilt(self, hand: Pose) -> float:
        return math.hypot(*turn_onto(self._up(hand.orientation), Z)) if self.level else 0.0

    def rim(self, hand: Pose) -> Vector:
        """The point of it that is nearest to the wearer."""
        up = self._up(hand.orientation)
        across = scale(unit(cross(self._hinge(hand), up)), self._settings.cup_radius)
        return add(hand.position, add(scale(up, self._settings.rim_height), across))

    def upright(self, hand: Pose) -> Pose:
        righting = turn_onto(self._up(hand.orientation), Z)
        return Pose(hand.position, turned(hand.orientation, righting))

    def tipped(self, hand: Pose, angle: float) -> Pose:
        rim, turning = self.rim(hand), scale(self._hinge(hand), angle)
        offset = rotate(turned(Pose().orientation, turning), subtract(hand.position, rim))
        return Pose(add(rim, offset), turned(hand.orientation, turning))

    def carried(self, motion: Motion, hand: Pose) -> Motion:
        """Turning about the vertical only, and righted on the way."""
        motion = motion._replace(angular=(0.0, 0.0, motion.angular[2]))
        if not motion.has_twist:
            return motion
        righting = self.righting(hand)
        linear, angular = add(motion.linear, righting.linear), add(motion.angular, righting.angular)
        return Motion(linear, angular, motion.gripper)

    def righting(self, hand: Pose, share: float = 1.0) -> Motion:
        error = turn_onto(self._up(hand.orientation), Z)
        if math.hypot(*error) < UPRIGHT:
            return Motion()
        return self._about_rim(capped(scale(error, GAIN), share * TIP_SPEED), hand)

    def tipping(self, hand: Pose, share: float) -> Motion:
        """Towards the wearer, or with a negative `share` back. Still at either end."""
        if share < 0:
            return self.righting(hand, -share)
        left = self._settings.greatest_tilt - self.tilt(hand)
        speed = min(share * TIP_SPEED, GAIN * left) if left > UPRIGHT else 0.0
        return self._about_rim(scale(self._hinge(hand), speed), hand)

    def at_the_lips(self, hand: Pose) -> list[Pose]:
        """Upright poses with the rim at the mouth, the best first."""
        zone = self._clearance.mouth_zone
        if zone is None:
            return []
        reach = scale(zone.outward, self._settings.cup_radius + SHORT_OF_THE_LIPS)
        position = add(zone.mouth, subtract(reach, scale(Z, self._settings.rim_height)))
        orientation = self.upright(hand).orientation
        x, y, _ = rotate(orientation, Z)
        facing = math.atan2(-zone.outward[1], -zone.outward[0]) - math.atan2(y, x)
        return [Pose(position, turned(orientation, scale(Z, facing + off))) for off in HEADINGS]

    def _grasp(self, hand: Pose) -> None:
        self._up_in_hand = self._up_in_hand or rotate(inverse(hand.orientation), Z)

    def _up(self, orientation: Quaternion) -> Vector:
        return rotate(orientation, self._up_in_hand) if self._up_in_hand else Z

    def _hinge(self, hand: Pose) -> Vector:
        """Turning about it leans the cup towards the wearer."""
        zone = self._clearance.mouth_zone
        away = zone.outward if zone else self._clearance.workspace.off_axis(hand.position)
        return unit(cross(away, Z))

    def _about_rim(self, angular: Vector, hand: Pose) -> Motion:
        if angular == ZERO:
            return Motion()
        return Motion(cross(angular, subtract(hand.position, self.rim(hand))), angular)
