"""The gate's distrust of the arm: what disables it, and what only ends a push."""

import math

from jaco_controller.arm import Feedback, Motion, Reason
from jaco_controller.model.geometry import Stride, Vector, dot, overlap, stride
from jaco_controller.safety.boundaries import Boundaries
from jaco_controller.safety.following import NOT_FOLLOWING, Following
from jaco_controller.safety.impact import Impact
from jaco_controller.safety.obedience import Obedience
from jaco_controller.settings import ControllerSettings

PAST_WALL, PAST_ZONE = 0.02, 0.01
"""How much deeper than before the arm may get, m."""
DRIFT = 0.002
SAME_PUSH = 0.3
"""The cosine above which a command counts as pushing on."""
RETRY_AFTER = 1.0
RESISTED_SHARE, RESISTED_TRAVEL = 0.5, 0.004

THROUGH_WALL = Reason("disobeyed", "the hand went on past the edge of the workspace")
INTO_ZONE = Reason("disobeyed", "the arm went on into the keep-out zone")
DRIFTING = Reason("arm_limit", "the arm cannot go that way without drifting past a boundary")
OFF_LINE = Reason(
    "arm_limit", "the arm leaves its line that way: steer another way, or check its frames"
)
RESISTED = Reason("resistance", "the hand has met resistance near the wearer's face")


class ArmWatch:
    def __init__(self, settings: ControllerSettings, boundaries: Boundaries) -> None:
        lag = settings.workspace.reaction_time
        self._boundaries, self._greatest_force = boundaries, settings.drinking.greatest_force
        self._obedience = Obedience(settings.workspace)
        self._following, self._impact = Following(lag), Impact(lag)
        self._yielding = Following(lag, RESISTED_SHARE, RESISTED_TRAVEL)
        self._least_past = (math.inf, math.inf)
        self._drift_from = math.inf
        self._free_force: Vector | None = None
        self._barred: list[tuple[Stride, Reason]] = []
        self._pushed_at = -math.inf
        self._clocks: tuple[float, ...] = ()
        self._now = self._elapsed = 0.0

    def advance(self, now: float, simulated: float | None) -> None:
        """An arm in a simulation may live by either clock, so it gets the benefit of both."""
        before, self._clocks = self._clocks, (now,) if simulated is None else (now, simulated)
        steps = [max(0.0, new - old) for old, new in zip(before, self._clocks, strict=False)]
        self._now += min(steps, default=0.0)
        self._elapsed = max(steps, default=0.0)

    def excuse(self, sent: Motion) -> None:
        """In place of `check`, while it is not the gate that moves the arm."""
        self._obedience.sent(sent, self._now, self._elapsed)
        self._obedience.forgive()
        self._least_past = (math.inf, math.inf)

    def check(self, sent: Motion, feedback: Feedback) -> Reason | None:
        """Why the arm has to be disabled. `sent` has been in force until now."""
        now = self._now
        self._obedience.sent(sent, now, self._elapsed)
        if obstacle := self._obstacle(sent, feedback, now):
            self._barred.append((stride(sent.linear, sent.angular), obstacle))
            self._pushed_at = now
        arm = self._boundaries
        if arm.pose is None:
            return None
        wall, zone = self._least_past
        self._least_past = (min(wall, arm.past_wall), min(zone, arm.past_zone))
        if arm.past_zone > zone + PAST_ZONE:
            return INTO_ZONE
        if arm.past_wall > wall + PAST_WALL:
            return THROUGH_WALL
        return self._obedience.problem(arm.pose, now, arm.near_singularity, arm.weak_directions)

    def barred(self, wanted: Motion) -> Reason | None:
        """Why this must not be sent: it pushes on where the arm could not go."""
        if self._now - self._pushed_at > RETRY_AFTER:
            self._barred.clear()
        push = stride(wanted.linear, wanted.angular)
        for blocked, reason in self._barred:
            if overlap(push, blocked) > SAME_PUSH * math.hypot(*push) * math.hypot(*blocked):
                self._pushed_at = self._now
                return reason
        return None

    def _obstacle(self, sent: Motion, feedback: Feedback, now: float) -> Reason | None:
        arm = self._boundaries
        stuck = self._following.problem(sent, arm.pose, now, feedback.chain_positions)
        if self._impact.is_felt(sent, arm.pose, feedback.measured_at, now):
            stuck = NOT_FOLLOWING
        slowed = self._yielding.problem(sent, arm.pose if arm.in_mouth_zone else None, now)
        pressed, drifting = self._is_pressed(sent, feedback.force), self._is_drifting(sent)
        if stuck or slowed:
            return feedback.hindrance or (RESISTED if slowed else stuck)
        if self._obedience.has_left_its_line() and sent.has_twist:
            return OFF_LINE
        return RESISTED if pressed else DRIFTING if drifting else None

    def _is_pressed(self, sent: Motion, force: Vector | None) -> bool:
        """The force on entering the mouth zone is the cup's weight and the sensor's error."""
        arm = self._boundaries
        if force is None or self._free_force is None or not arm.in_mouth_zone:
            self._free_force = force
            return False
        backs_away = dot(sent.linear, arm.away_from_wearer) > 0
        is_high = math.dist(force, self._free_force) > self._greatest_force
        return is_high and sent.has_twist and not backs_away

    def _is_drifting(self, sent: Motion) -> bool:
        """A detour past a boundary is no disobedience, but has to end."""
        arm = self._boundaries
        past = arm.past_wall + arm.past_zone
        self._drift_from = min(self._drift_from, past) if sent.has_twist else past
        return past > self._drift_from + DRIFT and arm.near_singularity > 0
