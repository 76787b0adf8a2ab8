"""Notices that a wearer keeps trying, and that the arm does not answer."""

from collections import deque

from emg_core.following.holds import Hold

ADVICE = (
    "refit: most of the last contractions were like none of the trained gestures. "
    "If the sensor has moved, record a refit."
)
ATTEMPT = 0.8
"""From this share of the weakest gesture's effort, a hold may have been meant as a gesture."""
ATTEMPTS, FEW_ANSWERED, ANSWERED_IN_A_ROW = 8, 2, 2


class FitWatch:
    def __init__(self, weakest: float) -> None:
        self.advice = ""
        self._least = ATTEMPT * weakest
        self._answers: deque[bool] = deque(maxlen=ATTEMPTS)
        self._counted = False

    def note(self, hold: Hold, answered: bool) -> None:
        """A hold may come again when it has lasted longer, and may have been answered by then."""
        if self._counted and not hold.is_new:
            self._answers[-1] |= answered
        else:
            self._counted = answered or hold.effort >= self._least
            if not self._counted:
                return
            self._answers.append(answered)
        latest = list(self._answers)[-ANSWERED_IN_A_ROW:]
        if self.advice and all(latest):
            self.advice, self._answers = "", deque(latest, maxlen=ATTEMPTS)
        elif len(self._answers) == ATTEMPTS and sum(self._answers) <= FEW_ANSWERED:
            self.advice = ADVICE
