"""Does what a mapping says: keeps the mode, waits for holds, and makes the intent."""

import math
from collections.abc import Iterable

from emg_arbitration.actions import AT_ONCE, Action, spoken
from emg_arbitration.holds import FORGIVEN_PAUSE, Hold
from emg_arbitration.inputs import ArmReport, GestureInput
from emg_arbitration.mapping import FOREARM_DIRECTIONS, Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.steering.intent import STILL, Intent, Outbox
from emg_arbitration.steering.places import NEW_PLACE, Places
from emg_core.recording import REST
from emg_ros.arm_topics import MOUTH

RELAX = "relax the hand"
CLEAR_PAUSE = 1.0
"""After so long a pause, a gesture is a new one, and not the last one recognized again."""
TIPPED = math.radians(5)
SCAN_GOES_ON = 2.0
"""A hold that follows a scan this soon carries it on, so that one short hold after another will
reach every mode too."""


class Performer:
    def __init__(self, mapping: Mapping, settings: ArbiterSettings, outbox: Outbox) -> None:
        self.mapping, self.settings, self._outbox = mapping, settings, outbox
        self.arm, self.places = ArmReport(), Places()
        self.acted = self.done = False
        """Whether the last input was held long enough to act, and whether that used it up."""
        self._scanned_at = self._last_at = self._brought_at = -math.inf
        self._changer = ""
        self._noticed_at = 0.0
        self._other_effort = 0.0
        """Seconds of other gestures than the gripper's, since the hand was last relaxed."""
        self._tipping = self._warned = False
        self.set_mode(next(iter(mapping.modes)))

    def set_mode(self, mode: str) -> None:
        self.mode, self._reversed = mode, False
        self.actions = self.mapping.actions(mode, self.settings.side)

    def enter(self, mode: str) -> None:
        self.set_mode(mode)
        self._outbox.tell("mode", spoken(mode))

    def reverse(self) -> None:
        if any(action == Action("place") for action in self.actions.values()):
            self._choose_next_place()
            return
        self._reversed = not self._reversed
        before, forward = self.actions, self.mapping.actions(self.mode, self.settings.side)
        self.actions = {
            name: action.opposite() if self._reversed else action
            for name, action in forward.items()
        }
        changed = [action for name, action in self.actions.items() if action != before[name]]
        if changed:
            self._outbox.tell("mode", self.words(changed[0]))

    def words(self, action: Action) -> str:
        if action == Action("place"):
            saves = self.places.chosen == NEW_PLACE
            action = Action("save_place") if saves else Action("place", place=self.places.chosen)
        return action.words(vehicle=self.mapping.vehicle)

    def notice(self, gesture: GestureInput, now: float) -> None:
        """Every decision, also those that are not acted on."""
        elapsed, self._noticed_at = min(now - self._noticed_at, FORGIVEN_PAUSE), now
        label, likeliest = gesture.label, self.actions.get(gesture.raw_label or gesture.label)
        if gesture.relaxed:
            self._other_effort = 0.0
        elif likeliest is None or likeliest.kind not in ("open", "close"):
            self._other_effort += elapsed
        if label == self._changer and label != REST:
            self._last_at = now
        elif now - self._last_at > CLEAR_PAUSE:
            self._changer = ""

    def perform(self, name: str, amount: float, hold: Hold, control: str, now: float) -> Intent:
        self.acted = self.done = False
        action = self.actions.get(name)
        if action is None:
            return Intent(reason=f"{spoken(name)} does nothing in {self.mode} mode")
        if action.kind == "open" and name == self._changer:
            hold.seconds = 0.0
            return Intent(control=control, reason=RELAX)
        if action == Action("place") and self.places.chosen == NEW_PLACE:
            action = Action("save_place")
        if action.kind != "scan":
            self._scanned_at = -math.inf
        if action.kind not in AT_ONCE and (progress := hold.seconds / self._hold(name, action)) < 1:
            self._prepare(name, action, hold, now)
            progress = max(0.0, progress)
            return Intent(control=control, reason=self.words(action), hold_progress=progress)
        self.acted = action.kind not in AT_ONCE
        if action.kind == "scan":
            self._scan(name, hold, now)
            return Intent(control=control, reason=self.words(action))
        if action.kind == "drink" and not self._tipping:
            self._brought_at = now
        return self._motion(action, amount, control) or self._once(name, action, control, now)

    def twist(self, motions: Iterable[tuple[Action, float]]) -> tuple[float, ...]:
        twist, settings = list(STILL), self.settings
        for action, amount in motions:
            top = settings.linear_speed if action.axis < 3 else settings.angular_speed
            twist[action.axis] = action.sign * amount * top * settings.pace
        return tuple(twist)

    def _hold(self, name: str, action: Action) -> float:
        holds = self.settings.hold
        if action.kind == "open":
            return holds.open + (CLEAR_PAUSE if self._may_be_mistaken(name) else 0.0)
        if action.kind in ("place", "drink", "tip"):
            return holds.place
        return holds.home if action.kind in ("home", "save_place") else holds.mode

    def _may_be_mistaken(self, opener: str) -> bool:
        """The wearer may have mistaken the mode, or the recognizer a gesture that goes on."""
        astray = self._other_effort > self.settings.hold.open and opener not in FOREARM_DIRECTIONS
        return astray or self.mapping.selects(opener)

    def _prepare(self, name: str, action: Action, hold: Hold, now: float) -> None:
        if action.kind == "drink" and now - self._brought_at > CLEAR_PAUSE:
            # Settled only between holds, so that arriving at the mouth never starts the tipping.
            arm = self.arm
            self._tipping = MOUTH not in arm.places or arm.at_place == MOUTH or arm.tilt > TIPPED
        overdue = hold.seconds >= self.settings.hold.mode
        if action.kind == "open" and overdue and not self._warned and self._may_be_mistaken(name):
            self._outbox.tell("opening", "opening")
        self._warned = overdue

    def _motion(self, action: Action, amount: float, control: str) -> Intent | None:
        """What lasts for as long as the input does."""
        if action.kind == "place" or (action.kind == "drink" and not self._tipping):
            place = MOUTH if action.kind == "drink" else action.place or self.places.chosen
            share = self.settings.linear_speed * self.settings.pace / self.arm.top_speed
            return Intent(control=control, place=place, place_speed=min(1.0, share))
        reason = "" if amount else "the contraction is too weak"
        if action.kind == "move":
            twist = self.twist([(action, amount)])
            return Intent(twist, action.frame, control=control, reason=reason)
        if action.kind in ("close", "open"):
            gripper = amount if action.kind == "close" else -amount
            return Intent(gripper=gripper, control=control, reason=reason)
        if action.kind in ("drink", "tip", "tip_back"):
            tip = -amount if action.kind == "tip_back" else amount
            return Intent(tip=tip, control=control, reason=reason)
        return None

    def _once(self, name: str, action: Action, control: str, now: float) -> Intent:
        self.done = True
        if action.kind == "next_place":
            self._choose_next_place()
        elif action.kind == "save_place":
            self._outbox.ask("save", self.places.name_new())
        elif action.kind == "level":
            self._outbox.ask("unlevel" if self.arm.level else "level")
        elif action.kind != "home":
            self._changer, self._last_at = name, now
            self.enter(self.mapping.mode_after(self.mode, action))
        return Intent(home=action.kind == "home", control=control, reason=RELAX)

    def _scan(self, name: str, hold: Hold, now: float) -> None:
        """It starts from the first mode, so that each is always the same number of steps away."""
        first, holds = next(iter(self.mapping.modes)), self.settings.hold
        goes_on = now - self._scanned_at < SCAN_GOES_ON + holds.scan or self.mode == first
        self.enter(self.mapping.mode_after(self.mode, Action("scan")) if goes_on else first)
        self._changer, self._last_at, self._scanned_at = name, now, now
        hold.seconds = holds.mode - holds.scan

    def _choose_next_place(self) -> None:
        self.places.choose_next()
        self._outbox.tell("place", self.places.chosen)
