"""One open page: what it has been sent, and whether it is keeping up."""

import json
from collections import deque
from collections.abc import Mapping

FRAMES_IN_FLIGHT = 4
LONGEST_LAG = 3.0
"""A page that shows something older than this, in seconds, may stop the arm but not move it."""


class PageLink:
    """A page that falls behind is sent nothing until it catches up, so nothing queues for it."""

    def __init__(self) -> None:
        self._sent: dict[str, str] = {}
        self._number = 0
        self._unseen: deque[tuple[int, float]] = deque()
        self._seen_from: float | None = None

    def frame(self, sections: Mapping[str, str], now: float) -> str | None:
        """The message that brings the page up to date, from sections that are already JSON."""
        if len(self._unseen) >= FRAMES_IN_FLIGHT:
            return None
        changed = {name: text for name, text in sections.items() if self._sent.get(name) != text}
        self._sent |= changed
        self._number += 1
        self._unseen.append((self._number, now))
        body = ",".join(f"{json.dumps(name)}:{text}" for name, text in changed.items())
        return f'{{"frame":{self._number},"sections":{{{body}}}}}'

    def seen(self, number: int) -> None:
        while self._unseen and self._unseen[0][0] <= number:
            self._seen_from = self._unseen.popleft()[1]

    def is_current(self, now: float) -> bool:
        return self._seen_from is not None and now - self._seen_from <= LONGEST_LAG
