"""Numbers the samples of a driver that does not number them itself."""

LONGEST_LULL = 0.2
"""Seconds by which an unnumbered block may be stamped late before it counts as a gap."""


class Numbering:
    """A source that numbers its samples keeps its numbers, with their gaps and restarts.

    Other drivers leave `first_index` at 0, or count blocks with it, so that each block seems to
    overlap the last. Those blocks follow each other, unless their stamps show a gap.
    """

    def __init__(self) -> None:
        self.next_index = 0
        self._stated = range(0)
        self._last = (0.0, 0)

    def place(self, first_index: int, count: int, stamp: float, rate: float) -> int:
        """The index of the first of a block's `count` samples."""
        index = first_index
        if first_index in self._stated:
            stamped, held = self._last
            missed = (stamp - stamped) * rate - held
            is_gap = LONGEST_LULL * rate < missed < 1 << 32
            index = self.next_index + (round(missed) if is_gap else 0)
        self._stated, self._last = range(first_index, first_index + count), (stamp, count)
        self.next_index = index + count
        return index
