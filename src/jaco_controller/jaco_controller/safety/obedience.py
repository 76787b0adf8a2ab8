"""Compares what the arm measurably did with what it was told.

An honest arm is late, brakes slowly and may be slower than asked, but each step that it takes is
a mix of the directions that it was lately sent, and no faster than they were.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jaco_controller.arm import Motion, Reason
from jaco_controller.model.geometry import ZERO, Pose, Stride, overlap, stride, stride_between
from jaco_controller.safety.following import NOTHING
from jaco_controller.settings import WorkspaceSettings

STEP = 0.004
"""Less than this may be noise in the pose. m."""
TOLERANCE = 0.012
"""Of travel that no command explains, m."""
LONGEST_ASIDE = 1.5 * TOLERANCE
"""The joints come late, so the way that a singularity lies is not known as well."""
FORGOTTEN_AFTER = 0.15
"""Of further travel, m."""
ASKEW = math.radians(10)
TOO_FAST = 1.15
DETOUR = 0.5
"""In a singularity, this share of the commanded travel may go sideways."""
SAME_DIRECTION = 0.995
LONGEST_MEMORY = 5.0

WRONG_WAY = Reason(
    "disobeyed",
    "the arm moved another way than it was told: check its frames, and what else moves it",
)
UNASKED = Reason("disobeyed", "the arm moved by itself: check its load, and what else moves it")
FASTER = Reason("disobeyed", "the arm moved faster than it was told: check its units")


@dataclass
class Order:
    direction: Stride
    speed: float
    until: float
    """When an honest arm has begun to brake, at the latest."""


class Obedience:
    def __init__(self, settings: WorkspaceSettings) -> None:
        self._lag, self._braking = 2 * settings.reaction_time, settings.deceleration
        self._orders: list[Order] = []
        self._leeway = 0.0
        self.forgive()

    def forgive(self) -> None:
        """Start afresh from the next pose."""
        self._anchor: tuple[Pose, float] | None = None
        self._astray = self._aside = NOTHING
        self._ahead = self._allowed = 0.0

    def sent(self, motion: Motion, now: float, seconds: float) -> None:
        """`motion` has been in force for `seconds`, until now."""
        for part in (stride(motion.linear, ZERO), stride(ZERO, motion.angular)):
            if speed := math.hypot(*part):
                self._note(tuple(value / speed for value in part), speed, now)
        self._orders = [o for o in self._orders if self._speed_of(o, now - LONGEST_MEMORY)]
        self._allowed += self._top_speed(now - seconds) * seconds

    def has_left_its_line(self) -> bool:
        """Whether a detour has gone too far in a direction that no singularity explains. Once."""
        if has_left := math.hypot(*self._aside) > LONGEST_ASIDE:
            self._aside = NOTHING
        return has_left

    def problem(
        self, pose: Pose, now: float, near_singularity: float = 0.0, weak: Sequence[Stride] = ()
    ) -> Reason | None:
        """`weak` are the directions that the singularity makes hard."""
        if self._anchor is None:
            self._anchor = (pose, now)
        before, then = self._anchor
        if pose == before or math.hypot(*(step := stride_between(before, pose))) < STEP:
            return None
        self._orders = [order for order in self._orders if self._speed_of(order, then)]
        allowed, self._allowed, self._anchor = self._allowed, 0.0, (pose, now)
        # A detour outlasts its cause, by the arm's lag.
        self._leeway = max(near_singularity, self._leeway - (now - then) / self._lag)
        sent = [order.direction for order in self._orders]
        self._astray = _strayed(self._astray, step, sent, self._leeway, allowed)
        if weak:
            sent += [tuple(sign * part for part in each) for each in weak for sign in (1, -1)]
        self._aside = _strayed(self._aside, step, sent) if self._leeway else self._astray
        if math.hypot(*self._astray) > TOLERANCE:
            return WRONG_WAY if self._orders else UNASKED
        # A pose that came late makes one step short and the next long, so credit lasts one step.
        gain = math.hypot(*step) - TOO_FAST * allowed
        self._ahead = max(self._ahead + gain, min(gain, 0.0))
        if self._ahead > TOLERANCE:
            return FASTER if self._orders else UNASKED
        return None

    def _note(self, direction: Stride, speed: float, now: float) -> None:
        for order in reversed(self._orders):
            if overlap(order.direction, direction) > SAME_DIRECTION:
                if speed >= self._speed_of(order, now):
                    order.speed, order.until = speed, now + self._lag
                return
        self._orders.append(Order(direction, speed, now + self._lag))

    def _speed_of(self, order: Order, when: float) -> float:
        """What an honest arm may have left of it."""
        return max(0.0, order.speed - self._braking * max(0.0, when - order.until))

    def _top_speed(self, when: float) -> float:
        linear = angular = 0.0
        for order in self._orders:
            if any(order.direction[:3]):
                linear = max(linear, self._speed_of(order, when))
            else:
                angular = max(angular, self._speed_of(order, when))
        return math.hypot(linear, angular)


def _strayed(
    so_far: Stride, step: Stride, sent: list[Stride], leeway: float = 0.0, allowed: float = 0.0
) -> Stride:
    """Adds the part of `step` that neither the directions `sent` nor a detour explain."""
    length = math.hypot(*step)
    rest = _unexplained(step, sent)
    off = math.hypot(*rest)
    # An honest detour still gains ground. One that gains none is the wrong way.
    gained = math.sqrt(max(0.0, length * length - off * off))
    detour = leeway * min(DETOUR * allowed, math.sqrt(gained * allowed))
    beyond_askew = off * math.cos(ASKEW) - gained * math.sin(ASKEW)
    share = max(0.0, beyond_askew - detour) / off if off else 0.0
    kept = math.exp(-length / FORGOTTEN_AFTER)
    return tuple(a * kept + b * share for a, b in zip(so_far, rest, strict=True))


def _unexplained(step: Stride, directions: list[Stride]) -> Stride:
    """What is left of `step` after the nearest mix of `directions`, none taken backwards."""
    rest, amounts = step, [0.0] * len(directions)
    for _ in range(4):
        for index, direction in reversed(list(enumerate(directions))):
            change = max(-amounts[index], overlap(rest, direction))
            amounts[index] += change
            rest = tuple(a - b * change for a, b in zip(rest, direction, strict=True))
        if math.hypot(*rest) < math.sin(ASKEW) * math.hypot(*step):
            break
    return rest
