"""Relates the clock that stamps messages to the monotonic one of the watchdogs. No rclpy."""

import math

PAUSED_AFTER = 0.15
"""Longer than a tick of a 10 Hz `/clock`, and short enough to stop an arm within 200 ms."""
NO_CLOCK = "use_sim_time is set, but nothing has arrived on /clock"
PAUSED = "the simulated clock is paused"


class PauseWatch:
    """A paused simulator may go on publishing its time, so only a change counts."""

    def __init__(self) -> None:
        self._reading = 0.0
        self._changed_at = -math.inf

    def problem(self, reading: float, now: float) -> str:
        """Empty while the simulated clock, which shows `reading` at monotonic `now`, is running."""
        if reading != self._reading:
            # Its first reading does not show that it runs.
            self._changed_at = now if self._reading else -math.inf
            self._reading = reading
        if not reading:
            return NO_CLOCK
        return PAUSED if now - self._changed_at > PAUSED_AFTER else ""
