"""The lock, and the menu that the same pattern opens for a hands-free wearer."""

import math
from collections.abc import Callable
from typing import NamedTuple

from emg_arbitration.actions import spoken
from emg_arbitration.holds import GestureSequence
from emg_arbitration.inputs import GestureInput
from emg_arbitration.mapping import Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.steering.efforts import EFFORT, Effort, TwoEfforts
from emg_arbitration.steering.intent import Outbox
from emg_arbitration.steering.menu import Menu
from emg_core.recording import REST

TIMES = {3: "three", 4: "four", 5: "five"}
LETTING_GO = {"enable": 3.0, "refit": 1.5}
"""Whoever holds on for more seconds than this did not hear that they had chosen, so nothing is
done. Any effort can choose a refit, which therefore is the stricter."""


class Controls(NamedTuple):
    """What the lock may do to the rest of the arbiter."""

    recentre: Callable[[], str]
    enter_mode: Callable[[str], None]
    outbox: Outbox


class Lock:
    def __init__(self, mapping: Mapping, settings: ArbiterSettings, controls: Controls) -> None:
        self._controls, self._outbox = controls, controls.outbox
        self.locked = False
        self.arm_enabled = True
        self._effort = Effort()
        self.configure(mapping, settings)

    def configure(self, mapping: Mapping, settings: ArbiterSettings) -> None:
        self._mapping, self._holds = mapping, settings.hold
        self.hands_free = settings.hands_free and bool(mapping.lock)
        self.interrupt()

    def interrupt(self) -> None:
        """Drop whatever has been begun."""
        self.pattern = GestureSequence(self._mapping.lock)
        self._efforts = TwoEfforts()
        self.menu: Menu | None = None
        self._on_letting_go, self._let_go_by = "", -math.inf

    @property
    def pattern_words(self) -> str:
        steps = self._mapping.lock
        if len(set(steps)) == 1:
            return f"tap {spoken(steps[0])} {TIMES.get(len(steps), len(steps))} times"
        return f"make {', '.join(map(spoken, steps))}" if steps else ""

    @property
    def menu_words(self) -> str:
        if self.menu is None or self.menu.gesture == EFFORT:
            return "hold any gesture to choose"
        return f"hold {spoken(self.menu.gesture)} to choose, or tap it for the next"

    def set_locked(self, locked: bool) -> None:
        if locked != self.locked:
            self._outbox.tell(*(("lock", "locked") if locked else ("unlock", "unlocked")))
        self.locked = locked

    def update(self, gesture: GestureInput, now: float, *, steady: bool) -> None:
        label, relaxed = gesture.label, gesture.relaxed
        effort = self._effort.update(relaxed, now)
        has_let_go = relaxed if self._on_letting_go == "enable" else effort == REST
        if has_let_go and now < self._let_go_by:
            self._let_go_by = -math.inf
            self._outbox.ask(self._on_letting_go)
        if not steady:  # efforts that move the forearm are about something else
            self._efforts.forget()
        if self.menu and self.menu.gesture != EFFORT:
            self._follow_menu(self.menu, label, now, relaxed)
        elif self.pattern.completed_by(label, now, relaxed=relaxed):
            self._on_pattern(now)
        elif self.menu:
            self._follow_menu(self.menu, effort, now, effort == REST)
        elif self.hands_free and self._efforts.completed_by(effort, now):
            self._on_efforts(gesture, now)

    def _on_efforts(self, gesture: GestureInput, now: float) -> None:
        """A profile that needs a refit may not recognize the pattern that asks for one."""
        if gesture.needs_refit or not self.arm_enabled:
            self._open(["refit"], EFFORT, now)

    def _on_pattern(self, now: float) -> None:
        if not self.hands_free:
            self._choose("unlock" if self.locked else "lock", now)
            return
        more = [*self._mapping.menu_modes, "slower", "faster", "stop", "refit"]
        if not self.arm_enabled:
            items = ["enable", "refit"]
        else:
            items = ["unlock", *more] if self.locked else ["lock", "recentre", *more]
            self.set_locked(True)
        self._open(items, self._mapping.lock[-1], now)

    def _open(self, items: list[str], gesture: str, now: float) -> None:
        self.menu = Menu(items, gesture, self._holds, now)
        self._outbox.tell("menu", f"{spoken(items[0])}?")

    def _follow_menu(self, menu: Menu, label: str, now: float, relaxed: bool) -> None:
        before = menu.item
        menu.update(label, now, relaxed=relaxed)
        if menu.closed:
            self.interrupt()
        if menu.chosen:
            self._outbox.tell("chosen", spoken(menu.item))
            self._choose(menu.item, now)
        elif menu.closed:
            self._outbox.tell("menu", "menu closed")
        elif menu.item != before:
            self._outbox.tell("menu", f"{spoken(menu.item)}?")

    def _choose(self, item: str, now: float) -> None:
        if item == "lock":
            self.set_locked(True)
        elif item == "stop":
            self._outbox.ask(item)
        elif item == "refit":
            self._once_let_go(item, now)
        else:
            self._go_on(item, now)

    def _go_on(self, item: str, now: float) -> None:
        """Every item that leads back to steering unlocks, with a new neutral."""
        if problem := self._controls.recentre():
            self._outbox.tell("refused", problem)
            return
        self.set_locked(False)
        if item in self._mapping.menu_modes:
            self._controls.enter_mode(item)
        elif item in ("slower", "faster"):
            self._outbox.ask(item)
        elif item == "enable":
            self._once_let_go(item, now)

    def _once_let_go(self, act: str, now: float) -> None:
        self._on_letting_go, self._let_go_by = act, now + LETTING_GO[act]
