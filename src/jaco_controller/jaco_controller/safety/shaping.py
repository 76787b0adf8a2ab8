"""From what is wanted to what may be sent: speed, acceleration, obstacles and boundaries."""

import math

from jaco_controller.arm import Motion, Reason
from jaco_controller.model.geometry import Vector, capped, scale
from jaco_controller.safety.arm_watch import ArmWatch
from jaco_controller.safety.boundaries import Boundaries
from jaco_controller.safety.spasm_filter import ramp
from jaco_controller.settings import LimitSettings

LONGEST_RAMP_STEP = 0.05


class Shaper:
    def __init__(self, limits: LimitSettings, boundaries: Boundaries, watch: ArmWatch) -> None:
        self._limits, self._boundaries, self._watch = limits, boundaries, watch
        self.sent, self._sent_at = Motion(), math.inf

    def on_sent(self, motion: Motion, now: float) -> None:
        self.sent, self._sent_at = motion, now

    def within_limits(self, wanted: Motion) -> Motion:
        linear = capped(wanted.linear, self._limits.linear_speed)
        return Motion(linear, capped(wanted.angular, self._limits.angular_speed), wanted.gripper)

    def in_step(self, wanted: Motion, share: float, now: float) -> Motion:
        """Slows travel and turning alike, so that the limits do not bend a planned path."""
        limits, gains, kept = self._limits, self._gains(now), 1.0
        tops = (limits.linear_speed, limits.angular_speed)
        for part, before, top, gain in zip(wanted[:2], self.sent[:2], tops, gains, strict=True):
            if speed := math.hypot(*part):
                kept = min(kept, share * top / speed, (math.hypot(*before) + gain) / speed)
        return Motion(scale(wanted.linear, kept), scale(wanted.angular, kept), wanted.gripper)

    def shaped(
        self, wanted: Motion, rim: Vector | None, now: float
    ) -> tuple[Motion, Reason | None]:
        """With what holds it back, if anything does."""
        if obstacle := self._watch.barred(wanted):
            return Motion(gripper=wanted.gripper), obstacle
        wanted, gains = self.within_limits(wanted), self._gains(now)
        linear = ramp(self.sent.linear, wanted.linear, gains[0])
        angular = ramp(self.sent.angular, wanted.angular, gains[1])
        return self._boundaries.braked(Motion(linear, angular, wanted.gripper), rim)

    def _gains(self, now: float) -> tuple[float, float]:
        seconds = min(max(0.0, now - self._sent_at), LONGEST_RAMP_STEP)
        limits = self._limits
        return limits.linear_acceleration * seconds, limits.angular_acceleration * seconds
