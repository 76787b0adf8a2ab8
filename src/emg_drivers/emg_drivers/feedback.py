"""What a band that can vibrate tells its wearer, and from which messages that follows."""

import json
import math
from typing import NamedTuple

from emg_core.recording import REST

SHORT, MEDIUM, LONG = 1, 2, 3
PULSES = {
    **dict.fromkeys(("connected", "go", "mode", "menu", "place", "resume", "enabled"), SHORT),
    **dict.fromkeys(("let go", "lock", "unlock", "chosen", "limit", "opening"), MEDIUM),
    **dict.fromkeys(("fault", "stopped", "refused", "pause"), LONG),
}
"""By event, as `Source.notify_wearer` takes it."""
EFFORTS = ("", "moderate", "maximum")
BOUNDARIES = ("workspace", "keep_out", "arm_limit", "not_following", "resistance", "tip_limit")
QUIET = 1.0
"""A hand that slides along a boundary touches it again and again, and is told once."""


class ArmState(NamedTuple):
    mode: str
    enabled: bool
    fault: bool
    code: str


class Feedback:
    """Each method takes one message, and returns the event to signal, or nothing."""

    def __init__(self) -> None:
        self._state: ArmState | None = None
        self._asking = False
        self._left_boundary = -math.inf

    def on_state(self, state: ArmState, now: float) -> str:
        before, self._state = self._state, state
        if before is None:
            return ""
        if before.code in BOUNDARIES:
            self._left_boundary = now
        if state.fault and not before.fault:
            return "fault"
        if state.enabled != before.enabled:
            return "enabled" if state.enabled else "stopped"
        if before.mode and state.mode and state.mode != before.mode:
            return "mode"
        return "limit" if state.code in BOUNDARIES and now - self._left_boundary > QUIET else ""

    def on_cue(self, label: str, level: str) -> str:
        """A movement that is to be ignored comes as rest, with its name for the level."""
        was_asking = self._asking
        self._asking = level not in EFFORTS if label == REST else bool(label)
        if self._asking:
            return "go"
        return "let go" if was_asking else ""

    def on_event(self, text: str) -> str:
        """A change of mode is left to the state, which any arbiter fills."""
        try:
            kind = str(json.loads(text)["kind"])
        except (ValueError, TypeError, KeyError, RecursionError):
            return ""
        return kind if kind in PULSES and kind != "mode" else ""
