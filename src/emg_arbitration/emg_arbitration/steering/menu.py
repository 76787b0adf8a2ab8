"""What a hands-free wearer chooses from: a tap gives the next item, and a hold chooses it."""

from collections.abc import Sequence

from emg_arbitration.holds import GestureSequence, Press, Presses
from emg_arbitration.settings import HoldSettings
from emg_arbitration.steering.efforts import ANSWER_WITHIN, EFFORT
from emg_core.recording import REST

PATIENCE = 5.0


class Menu:
    def __init__(self, items: Sequence[str], gesture: str, holds: HoldSettings, now: float) -> None:
        self.items, self.gesture, self._holds = items, gesture, holds
        self._patience = ANSWER_WITHIN if gesture == EFFORT else PATIENCE
        self.index = 0
        self.closed = self.chosen = False
        self._presses = Presses()
        self._released = False
        self._active_at = now

    @property
    def item(self) -> str:
        return self.items[self.index]

    @property
    def progress(self) -> float:
        """0 to 1, of the hold that chooses."""
        press = self._presses.current
        return press.seconds / self._holds.menu if press and self._is_own(press) else 0.0

    def update(self, label: str, now: float, *, relaxed: bool) -> None:
        # The gesture that opened the menu must not go on to choose from it.
        self._released |= relaxed
        ended = self._presses.update(label if self._released else REST, now, relaxed=relaxed)
        if ended and self._is_own(ended) and ended.seconds >= GestureSequence.SHORTEST:
            self._active_at = now
            if ended.span < self._holds.mode:
                self.index = (self.index + 1) % len(self.items)
        press = self._presses.current
        self.chosen = self.progress >= 1
        busy = press is not None and not self._is_own(press) and press.seconds > self._holds.menu
        waited = now - self._active_at - (self._holds.menu if self.progress else 0.0)
        self.closed = self.chosen or busy or waited > self._patience

    def _is_own(self, press: Press) -> bool:
        return press.label == self.gesture
