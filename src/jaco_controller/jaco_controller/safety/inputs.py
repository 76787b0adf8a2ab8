"""What reaches the gate from outside, and whether it can be trusted."""

import math
from typing import NamedTuple

from emg_core.deciding.freshness import Freshness
from emg_ros.topics import BASE_FRAME, TOOL_FRAME
from jaco_controller.arm import Reason
from jaco_controller.model.geometry import ZERO, Vector

ABSURD_SPEED = 1e6


class TwistCommand(NamedTuple):
    stamp: float
    frame: str = BASE_FRAME
    linear: Vector = ZERO
    angular: Vector = ZERO


class HeldCommand(NamedTuple):
    """As the message."""

    stamp: float
    place: str = ""
    speed: float = 1.0
    tip: float = 0.0

    @property
    def asks(self) -> bool:
        return bool(self.place or self.tip)


NOTHING_HELD = HeldCommand(0.0)


class ArbiterReport(NamedTuple):
    """The fields of `arbiter/state` that the gate uses."""

    mode: str = ""
    control: str = "none"
    reason: str = ""
    fault: str = ""
    live: bool = False
    neutral: bool = False
    simulated: bool = False
    locked: bool = False


class CommandInput:
    """One sender's twist, gripper and held commands. The twist is its heartbeat."""

    def __init__(self, name: str, timeout: float) -> None:
        self._name, self._timeout = name, timeout
        self._freshness = Freshness(timeout)
        self.twist = TwistCommand(0.0)
        self.gripper = 0.0
        self.held = NOTHING_HELD
        self._twist_at: float | None = None
        self._gripper_at = self._held_at = -math.inf
        self._problem: Reason | None = None
        self._problem_until = -math.inf

    @property
    def heard(self) -> bool:
        return self._twist_at is not None

    @property
    def steers(self) -> bool:
        return self.twist.linear != ZERO or self.twist.angular != ZERO

    @property
    def asks(self) -> bool:
        return self.steers or self.gripper != 0.0 or self.held.asks

    def on_twist(self, command: TwistCommand, now: float) -> None:
        self._notice_silence(now)
        self._twist_at = now
        problem = self._stamp_problem(command.stamp, now)
        if command.frame not in (BASE_FRAME, TOOL_FRAME, ""):
            problem = f"names the frame '{command.frame}': use '{BASE_FRAME}' or '{TOOL_FRAME}'"
        if not math.hypot(*command.linear, *command.angular) < ABSURD_SPEED:
            problem = "holds a speed that is not a finite number"
        self.twist = TwistCommand(0.0) if problem else command
        self._refuse(problem, now)

    def on_gripper(self, stamp: float, speed: float, now: float) -> None:
        self._notice_silence(now)
        self._gripper_at = now
        problem = self._stamp_problem(stamp, now)
        if not math.isfinite(speed):
            problem = "holds a gripper speed that is not a finite number"
        self.gripper = 0.0 if problem else min(1.0, max(-1.0, speed))
        self._refuse(problem, now)

    def on_held(self, command: HeldCommand, now: float) -> None:
        self._notice_silence(now)
        self._held_at = now
        problem = self._stamp_problem(command.stamp, now)
        if not (0.0 <= command.speed <= 1.0 and abs(command.tip) <= 1.0):
            problem = "holds a speed for a place or a cup that is not a share of the top speed"
        self.held = NOTHING_HELD if problem else command
        self._refuse(problem, now)

    def problem(self, now: float) -> Reason | None:
        """None while the commands can be acted on."""
        if self._twist_at is None:
            return Reason("waiting", f"waiting for {self._name}")
        self._notice_silence(now)
        return self._problem if now <= self._problem_until else None

    def _notice_silence(self, now: float) -> None:
        """Also on arrival: after this process was frozen, old commands come before any tick."""
        silent = self._twist_at is not None and now - self._twist_at > self._timeout
        if silent:
            self.twist = TwistCommand(0.0)
            self._freshness.reset()
        gripper_is_stale = self.gripper and now - self._gripper_at > self._timeout
        if silent or gripper_is_stale or (self.held.asks and now - self._held_at > self._timeout):
            self.gripper, self.held = 0.0, NOTHING_HELD
            self._hold(Reason("watchdog", f"{self._name} stopped arriving"), now)

    def _stamp_problem(self, stamp: float, now: float) -> str:
        if not stamp:
            return "has no stamp"
        late = self._freshness.problem(stamp, now)
        return late and f"cannot be trusted: its {late}"

    def _refuse(self, problem: str, now: float) -> None:
        if problem:
            self._hold(Reason("input_fault", f"{self._name} {problem}"), now)

    def _hold(self, problem: Reason, now: float) -> None:
        # One good message among bad ones must not count as a live input.
        self._problem, self._problem_until = problem, now + self._timeout


class StopSwitch:
    """An outside stop that has to keep saying that it is released."""

    def __init__(self, timeout: float, *, required: bool) -> None:
        self._timeout = timeout
        self._heard_at = -math.inf if required else None
        self._pressed_until = -math.inf
        self.was_ever_pressed = False

    def on_message(self, pressed: bool, now: float) -> None:
        self.was_ever_pressed |= pressed
        if pressed or self._is_silent(now):
            self._pressed_until = now + self._timeout
        self._heard_at = now

    def problem(self, now: float) -> Reason | None:
        if self._is_silent(now):
            return Reason("stop_switch", "the stop switch is silent, which counts as pressed")
        if now <= self._pressed_until:
            return Reason("stop_switch", "the stop switch is pressed")
        return None

    def _is_silent(self, now: float) -> bool:
        return self._heard_at is not None and now - self._heard_at > self._timeout
