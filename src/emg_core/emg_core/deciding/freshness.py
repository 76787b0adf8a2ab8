"""Judges message stamps without trusting the sender's clock."""

import math

# Crystals differ by some 100 parts per million; sources that time by count correct a little faster.
DRIFT = 0.02


class Freshness:
    """Notices stamps that lag, stand still or leap ahead, against the receiver's monotonic clock.

    The sender's clock may be off by any fixed amount. What is checked is that the offset between
    arrival and stamp stays near the smallest one seen.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._offset = math.nan
        self._updated = 0.0

    def problem(self, stamp: float, now: float) -> str:
        """Empty when a message with this stamp, arriving now, is fresh."""
        offset = now - stamp
        expected = self._offset + DRIFT * (now - self._updated)
        lag = offset - expected
        self._updated = now
        if abs(lag) > self._tolerance:
            # Taking the new offset lets a sender whose clock was set be used again afterwards.
            self._offset = offset
            if lag > 0:
                return f"stamps are {lag * 1000:.0f} ms stale"
            return f"stamps jumped {-lag * 1000:.0f} ms ahead"
        self._offset = expected if lag > 0 else offset
        return ""

    def reset(self) -> None:
        self._offset = math.nan
