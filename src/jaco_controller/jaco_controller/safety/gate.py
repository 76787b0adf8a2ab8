"""The safety gate: decides whether the arm may move, for whom, and how fast. No ROS."""

import math
from typing import NamedTuple

from emg_ros.topics import TOOL_FRAME
from jaco_controller.arm import STILL, Feedback, Motion, Reason
from jaco_controller.model.geometry import capped, rotate
from jaco_controller.safety.homing import Homing
from jaco_controller.safety.inputs import ArbiterReport, CommandInput, StopSwitch
from jaco_controller.safety.spasm_filter import ramp
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import ControllerSettings

ARBITER_GONE_AFTER = 0.5
LONGEST_RAMP_STEP = 0.05

NOT_ENABLED = Reason("disabled", "the arm is not enabled yet")
STOPPED = Reason("stopped", "stopped on request")
SIMULATED = Reason(
    "simulated_input", "replayed or synthetic input needs --allow-simulated-input to move this arm"
)
NO_POSE = Reason("no_pose", "a command in the tool frame needs the robot's pose, which is unknown")
CARER_ONLY = Reason("carer", "enabled for the carer only: enable again with the wearer at rest")
CARER_OFF_CENTRE = Reason("carer", "the carer's input has to return to neutral first")
CARER_HOLDS = Reason("carer", "the carer has control, until both inputs are at rest")

# For causes whose own words would no longer be true.
WHEN_OVER = {
    "inhibited": Reason("disabled", "disabled"),
    "stop_switch": Reason("stop_switch", "stopped by the stop switch"),
}

DELIBERATE = ("disabled", "stopped", "stop_switch")
NO_FAULT = ("disabled", "stopped", "inhibited", "connecting")


class Status(NamedTuple):
    """As in TeleopState."""

    mode: str = ""
    control: str = "none"
    enabled: bool = False
    moving: bool = False
    homing: bool = False
    fault: bool = False
    code: str = NOT_ENABLED.code
    reason: str = NOT_ENABLED.text


class Gate:
    """Feed `wearer`, `carer`, `stop_switch`, `on_arbiter`, `inhibit` and `feedback`.

    Call `motion` after each change and at least every 20 ms. Times are monotonic seconds.
    """

    def __init__(self, settings: ControllerSettings, *, real_arm: bool) -> None:
        self._settings = settings
        self._refuses_simulated = real_arm and not settings.allow_simulated_input
        self._auto_enable = "never" if real_arm else settings.auto_enable
        self._workspace = Workspace(settings.workspace)
        self._homing = Homing(self._workspace)
        self.wearer = CommandInput("cmd_twist", settings.timeout)
        self.carer = CommandInput("the carer's input", settings.timeout)
        self.stop_switch = StopSwitch(settings.timeout, required=settings.require_stop_switch)
        self.inhibit = ""
        self.feedback = Feedback()
        self.status = Status()
        self._arbiter, self._arbiter_at = ArbiterReport(), -math.inf
        self._disabled: Reason | None = NOT_ENABLED if self._auto_enable == "never" else None
        self._wearer_admitted = self._disabled is None
        self._wearer_outranked = self._carer_centred = self._carer_drives = False
        self._carer_until = -math.inf
        self._motion, self._motion_at = STILL, math.inf

    def on_arbiter(self, report: ArbiterReport, now: float) -> None:
        self._arbiter, self._arbiter_at = report, now
        self._check(now)

    def enable(self, now: float) -> str:
        """Empty on success, else why not."""
        self._check(now)
        if blocker := self._blocker(now):
            return blocker.text
        if self._disabled is None and self._wearer_admitted:
            return ""
        carer_live = self.carer.problem(now) is None
        if carer_live and self.carer.asks:
            return CARER_OFF_CENTRE.text
        wearer_problem = self._wearer_problem(now)
        if wearer_problem and not carer_live:
            return wearer_problem.text
        if not wearer_problem and not self._wearer_at_rest(now):
            return self._not_at_rest_text(now)
        self._disabled, self._wearer_admitted = None, not wearer_problem
        return ""

    def stop(self, reason: Reason = STOPPED) -> None:
        """Disable the arm. The first reason stands, unless someone then stops it on purpose."""
        if self._disabled is None or reason.code in DELIBERATE:
            self._disabled = reason
        self._homing.cancel()

    def home(self, now: float) -> str:
        """Empty if the arm sets off, else why not."""
        self._check(now)
        if self._disabled:
            return self._why_disabled(self._disabled, now).text
        if self._wearer_admitted and (problem := self._wearer_problem(now)):
            return problem.text
        if self.carer.asks or (self._wearer_admitted and self.wearer.asks):
            return "the arm is being steered: let go first"
        if not self.feedback.cannot_home:
            self._homing.start(now)
        return self.feedback.cannot_home

    def motion(self, now: float) -> Motion:
        self._check(now)
        if self._disabled and self._auto_enable == "always":
            self._enable_by_itself(self._disabled, now)
        seconds = min(max(0.0, now - self._motion_at), LONGEST_RAMP_STEP)
        driver, reason = self._driver(now)
        self._carer_drives = driver is self.carer
        motion = STILL
        if driver or self.carer.asks:
            self._homing.cancel()
        if driver:
            motion, reason = self._shaped(driver, seconds)
        elif request := self._homing.request(self.feedback, now):
            motion = Motion(home=request)
        elif reason is None:
            reason = self._homing.failure or self.feedback.hindrance or self._at_rest(now)
        self._motion, self._motion_at = motion, now
        self.status = self._status(motion, reason, now)
        return motion

    def _blocker(self, now: float) -> Reason | None:
        """What forbids all motion for as long as it lasts."""
        inhibit = Reason("inhibited", self.inhibit) if self.inhibit else None
        return self.stop_switch.problem(now) or self.feedback.fault or inhibit

    def _wearer_problem(self, now: float) -> Reason | None:
        # Unlike the rest of the arbiter's state, this stands until the arbiter withdraws it.
        if self._refuses_simulated and self._arbiter.simulated:
            return SIMULATED
        arbiter, problem = self._current_arbiter(now), self.wearer.problem(now)
        if arbiter.fault:
            return Reason("input_fault", arbiter.fault)
        if problem and not self.wearer.heard and arbiter.reason:
            return Reason(problem.code, arbiter.reason)
        return problem

    def _check(self, now: float) -> None:
        if blocker := self._blocker(now):
            self.stop(blocker)
        wearer_problem, carer_problem = self._wearer_problem(now), self.carer.problem(now)
        if self._wearer_admitted and wearer_problem and wearer_problem.code != "waiting":
            self.stop(wearer_problem)
        if carer_problem and (self._carer_drives or not self._wearer_admitted):
            self.stop(carer_problem)
        self._carer_centred = not carer_problem and (self._carer_centred or not self.carer.asks)

    def _enable_by_itself(self, disabled: Reason, now: float) -> None:
        if disabled.code not in DELIBERATE and not self._wearer_problem(now):
            self.enable(now)

    def _driver(self, now: float) -> tuple[CommandInput | None, Reason | None]:
        """Whose command to follow, or else why nobody's; neither when nothing is asked for."""
        if self._disabled:
            return None, self._why_disabled(self._disabled, now)
        if self.carer.asks:
            self._wearer_outranked = True
            self._carer_until = now + self._settings.carer.hold_off
            return (self.carer, None) if self._carer_centred else (None, CARER_OFF_CENTRE)
        if not self._wearer_admitted:
            return None, CARER_ONLY
        if problem := self._wearer_problem(now):
            return None, problem
        if self._wearer_outranked:
            if now < self._carer_until or not self._wearer_at_rest(now):
                return None, CARER_HOLDS
            self._wearer_outranked = False
        return (self.wearer if self.wearer.asks else None), None

    def _shaped(self, driver: CommandInput, seconds: float) -> tuple[Motion, Reason | None]:
        limits, pose, before = self._settings.limits, self.feedback.pose, self._motion
        linear = capped(driver.twist.linear, limits.linear_speed)
        angular = capped(driver.twist.angular, limits.angular_speed)
        gripper, reason = driver.gripper, None
        if gripper and self.feedback.cannot_grip:
            gripper, reason = 0.0, Reason("no_gripper", self.feedback.cannot_grip)
        if driver.twist.frame == TOOL_FRAME and not self.feedback.one_frame:
            if pose is None:
                return Motion(gripper=gripper), reason or NO_POSE
            linear, angular = rotate(pose.orientation, linear), rotate(pose.orientation, angular)
        linear = ramp(before.linear, linear, limits.linear_acceleration * seconds)
        angular = ramp(before.angular, angular, limits.angular_acceleration * seconds)
        if pose:
            linear, boundary = self._workspace.braked(linear, pose.position)
            reason = boundary or reason
        return Motion(linear, angular, gripper), reason

    def _status(self, motion: Motion, reason: Reason | None, now: float) -> Status:
        moving = motion != STILL
        if motion.has_twist and not motion.gripper and self.feedback.hindrance:
            moving, reason = False, self.feedback.hindrance
        code, text = ("", "") if moving else reason or self._at_rest(now)
        arbiter = self._current_arbiter(now)
        control = "external" if self.wearer.asks and not arbiter.live else arbiter.control
        if self._disabled is None and (self._wearer_outranked or not self._wearer_admitted):
            control = "carer"
        fault = self._disabled is not None and code not in NO_FAULT
        enabled = self._disabled is None
        return Status(arbiter.mode, control, enabled, moving, bool(motion.home), fault, code, text)

    def _why_disabled(self, disabled: Reason, now: float) -> Reason:
        if blocker := self._blocker(now):
            return blocker
        if self._refuses_simulated and self._arbiter.simulated:
            return SIMULATED
        if disabled is NOT_ENABLED:
            return disabled
        disabled = WHEN_OVER.get(disabled.code, disabled)
        return Reason(disabled.code, f"{disabled.text}; enable the arm to go on")

    def _current_arbiter(self, now: float) -> ArbiterReport:
        return self._arbiter if now - self._arbiter_at <= ARBITER_GONE_AFTER else ArbiterReport()

    def _wearer_at_rest(self, now: float) -> bool:
        arbiter = self._current_arbiter(now)
        return not self.wearer.asks and (arbiter.neutral or not arbiter.live)

    def _not_at_rest_text(self, now: float) -> str:
        detail = self._current_arbiter(now).reason
        return "the input is not at neutral" + (f" ({detail})" if detail else "")

    def _at_rest(self, now: float) -> Reason:
        arbiter = self._current_arbiter(now)
        return Reason("idle", (arbiter.live and arbiter.reason) or "at rest")
