"""The pattern that asks for a refit. It needs no gesture to be recognized."""

from emg_arbitration.holds import GestureSequence
from emg_core.recording import REST

EFFORT = "any effort"
REFIT_WORDS = "hold any gesture for two seconds, three times"
SMOOTHING = 0.2
BEGINS, ENDS = 0.75, 0.35
"""Shares of the recent windows in which the muscles are at work."""
QUIET_BEFORE = 2.0
ANSWER_WITHIN = 2.5
"""The third effort answers a question, and keeps the rhythm of the two before."""


class Effort:
    """Whether the muscles are at work, however much a poor profile flickers."""

    def __init__(self) -> None:
        self.label = REST
        self._share = self._at = 0.0

    def update(self, relaxed: bool, now: float) -> str:
        weight, self._at = min(0.5, (now - self._at) / SMOOTHING), now
        self._share += (float(not relaxed) - self._share) * weight
        self.label = EFFORT if self._share > (BEGINS if self.label == REST else ENDS) else REST
        return self.label


class TwoEfforts(GestureSequence):
    """Each is too long for a tap or a fidget, and too short for holding something."""

    SHORTEST, LONGEST = 1.3, 3.0
    LONGEST_PAUSE_BETWEEN_TAPS = 2.0

    def __init__(self) -> None:
        super().__init__([EFFORT] * 2, QUIET_BEFORE)
