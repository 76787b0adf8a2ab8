"""Whether the arm is enabled, for whom, and who may enable it again."""

import math

from jaco_controller.arm import Feedback, Reason
from jaco_controller.safety.inputs import ArbiterReport, CommandInput, StopSwitch
from jaco_controller.settings import ControllerSettings

ARBITER_GONE_AFTER = 0.5
LONGEST_GAP = 1.0
GAP_RECOVERY = 0.3
"""How long the inputs take to be trusted again after a gap, s."""
WISH_LASTS = 2.0

NOT_ENABLED = Reason("disabled", "the arm is not enabled yet")
STOPPED = Reason("stopped", "stopped on request")
STOPPED_BY_WEARER = Reason("wearer_stop", "stopped by the wearer")
SIMULATED = Reason(
    "simulated_input", "replayed or synthetic input needs --allow-simulated-input to move this arm"
)
CARER_ONLY = Reason("carer", "enabled for the carer only: enable again with the wearer at rest")
CARER_OFF_CENTRE = Reason("carer", "the carer's input has to return to neutral first")
CARER_HOLDS = Reason("carer", "the carer has control, until both inputs are at rest")
PAUSED = Reason("paused", "paused, for a gap in the signal")
LET_GO = Reason("let_go", "come to rest first")
NOT_HANDS_FREE = "a helper has not allowed this wearer to enable the arm"
HELPER_ONLY = "only a helper can enable the arm now"

# For causes whose own words would no longer be true.
WHEN_OVER = {
    "inhibited": Reason("disabled", "disabled"),
    "stop_switch": Reason("stop_switch", "stopped by the stop switch"),
}

DELIBERATE = ("disabled", "stopped", "wearer_stop", "stop_switch")


class Admission:
    """The half of the gate that knows nothing of geometry."""

    def __init__(self, settings: ControllerSettings, *, real_arm: bool) -> None:
        self._settings = settings
        self._refuses_simulated = real_arm and not settings.allow_simulated_input
        self._auto_enable = "never" if real_arm else settings.auto_enable
        self.wearer = CommandInput("cmd_twist", settings.timeout)
        self.carer = CommandInput("the carer's input", settings.timeout)
        self.stop_switch = StopSwitch(settings.timeout, required=settings.require_stop_switch)
        self.inhibit = ""
        self.unheard_input = ""
        """Why a safety input cannot be received, if one cannot."""
        self.feedback = Feedback()
        self.hands_free = False
        self._arbiter, self._arbiter_at = ArbiterReport(), -math.inf
        self._disabled: Reason | None = NOT_ENABLED if self._auto_enable == "never" else None
        self._wearer_admitted = self._disabled is None
        self._needs_helper = self._was_ready = self._must_rest = False
        self._wearer_outranked = self._carer_centred = self._carer_drives = False
        self._carer_until = self._busy_at = -math.inf
        self._paused_at: float | None = None
        self._wished_at: float | None = None

    def enable(self, now: float) -> str:
        """A helper's. Empty on success, else why not.

        While the carer's input is live, a wearer who is not at rest is left out, not waited for.
        """
        self._check(now)
        if problem := self._nobody_may_drive(now):
            return problem
        if self._disabled is None and self._wearer_admitted:
            return ""
        not_ready = self._wearer_not_ready(now)
        if not_ready and self.carer.problem(now):
            return not_ready
        self._disabled, self._wearer_admitted = None, not not_ready
        self._needs_helper = bool(not_ready)
        return ""

    def stop(self, reason: Reason = STOPPED) -> None:
        """Disable the arm, so that only a helper can enable it again."""
        self._needs_helper = True
        self._disable(reason)

    def _disable(self, reason: Reason) -> None:
        """The first reason stands, unless someone then stops the arm on purpose."""
        overrules = reason.code in DELIBERATE and not (
            reason is STOPPED_BY_WEARER and self._needs_helper
        )
        if self._disabled is None or overrules:
            self._disabled = reason
        if reason.code in DELIBERATE:
            self._wished_at = None
        self._paused_at = None

    def _wish_to_enable(self, now: float) -> str:
        """The pattern that asks has hardly ended, so the wearer gets a moment to come to rest."""
        self._check(now)
        if self._disabled is None and self._wearer_admitted:
            return ""
        if problem := self._wearer_may_not_enable(now):
            return problem
        self._wished_at = now
        return ""

    def _grant_wish(self, now: float) -> str:
        """Why the wearer's wish has come to nothing, once it has."""
        if self._wished_at is None:
            return ""
        problem = self._wearer_may_not_enable(now) or self._wearer_not_ready(now)
        if problem and now - self._wished_at < WISH_LASTS:
            return ""
        self._wished_at = None
        if not problem:
            self._disabled, self._wearer_admitted = None, True
        return problem

    def _wearer_may_not_enable(self, now: float) -> str:
        if not self.hands_free:
            return NOT_HANDS_FREE
        return self._nobody_may_drive(now) or (HELPER_ONLY if self._needs_helper else "")

    def _nobody_may_drive(self, now: float) -> str:
        if blocker := self._blocker(now):
            return blocker.text
        is_waiting = self._disabled or not self._wearer_admitted
        is_off_centre = self.carer.problem(now) is None and self.carer.asks
        return CARER_OFF_CENTRE.text if is_waiting and is_off_centre else ""

    def _wearer_not_ready(self, now: float) -> str:
        if problem := self._wearer_problem(now):
            return problem.text
        if self._wearer_at_rest(now):
            return ""
        detail = self._current_arbiter(now).reason
        return "the input is not at neutral" + (f" ({detail})" if detail else "")

    def _blocker(self, now: float) -> Reason | None:
        """What forbids all motion for as long as it lasts."""
        if fault := self.stop_switch.problem(now) or self.feedback.fault:
            return fault
        if self.unheard_input:
            return Reason("input_fault", self.unheard_input)
        return Reason("inhibited", self.inhibit) if self.inhibit else None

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
        self._check_blockers(now)
        problem = self._wearer_problem(now)
        if not (self._wearer_admitted and problem and problem.code != "waiting"):
            self._paused_at = None
        elif not self._pauses_for(problem, now):
            self._disable(problem)
        carer_problem = self.carer.problem(now)
        needs_carer = self._carer_drives or not self._wearer_admitted
        if carer_problem and needs_carer and self._disabled is None:
            self.stop(carer_problem)
        self._carer_centred = not carer_problem and (self._carer_centred or not self.carer.asks)

    def _check_blockers(self, now: float) -> None:
        # An arm or a switch that has yet to come up has stopped nothing.
        is_down = bool(self.stop_switch.problem(now) or self.feedback.fault)
        was_stopped = self._was_ready or self.stop_switch.was_ever_pressed
        self._needs_helper |= is_down and was_stopped
        self._was_ready |= not is_down
        if blocker := self._blocker(now):
            self._disable(blocker)

    def _pauses_for(self, problem: Reason, now: float) -> bool:
        if self._disabled or not self.hands_free or problem is SIMULATED:
            return False
        if self._paused_at is None:
            # The stop that a fault causes may come just before the news of it.
            if now - self._busy_at <= self._settings.timeout:
                return False
            self._paused_at, self._must_rest = now, True
        return now - self._paused_at < LONGEST_GAP + GAP_RECOVERY

    def _enable_by_itself(self, now: float) -> None:
        """For the simulator only."""
        had_fault = self._disabled and self._disabled.code not in DELIBERATE
        if had_fault and self._auto_enable == "always" and not self._wearer_not_ready(now):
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
            return None, problem if self._paused_at is None else PAUSED
        if self._wearer_outranked:
            if now < self._carer_until or not self._wearer_at_rest(now):
                return None, CARER_HOLDS
            self._wearer_outranked = False
        self._must_rest = self._must_rest and not self._wearer_at_rest(now)
        if self._must_rest:
            return None, LET_GO
        return (self.wearer if self.wearer.asks else None), None

    def _why_disabled(self, disabled: Reason, now: float) -> Reason:
        if blocker := self._blocker(now):
            return blocker
        if self._refuses_simulated and self._arbiter.simulated:
            return SIMULATED
        if disabled is NOT_ENABLED and not (self.hands_free and self._needs_helper):
            return disabled
        disabled = WHEN_OVER.get(disabled.code, disabled)
        who = "a helper has to " if self.hands_free and self._needs_helper else ""
        return Reason(disabled.code, f"{disabled.text}; {who}enable the arm to go on")

    def _current_arbiter(self, now: float) -> ArbiterReport:
        return self._arbiter if now - self._arbiter_at <= ARBITER_GONE_AFTER else ArbiterReport()

    def _wearer_at_rest(self, now: float) -> bool:
        arbiter = self._current_arbiter(now)
        return not self.wearer.asks and (arbiter.neutral or not arbiter.live)
