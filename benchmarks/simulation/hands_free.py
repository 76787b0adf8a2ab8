"""A wearer who watches and listens, and has nothing to act with but gestures and a forearm."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from emg_arbitration.mapping import FOREARM_DIRECTIONS
from emg_drivers.synthetic import Intent
from jaco_controller.model.geometry import Pose, Vector

TRIES = 12
RELAXING = 0.3
"""Seconds, on top of the reaction time."""
TAP, LONGEST_TAP = 0.35, 1.0
"""A tap that is not seen to be recognized is held for longer."""
EFFORT, BETWEEN_EFFORTS = 1.8, 1.0
PATIENCE = 3.0
"""For which a gesture that does nothing is held."""
DEAD_ZONES, SPAN, TOP_SPEED = (10.0, 10.0, 20.0), 25.0, 0.2
FOLLOWS_FOR = 0.2
"""The hand goes on for this long after the forearm sets off back, s."""


class View(NamedTuple):
    """What the arm, the page and its sounds tell the wearer."""

    steering: dict[str, Any]
    """As on `arbiter/wearer`."""
    gesture: str
    pose: Pose
    gripper: float
    enabled: bool
    moving: bool
    """Or looking for a way."""
    locked: bool
    paused: bool
    refitting: bool
    at_place: str
    tilt: float

    @property
    def item(self) -> str:
        menu = self.steering["menu"]
        return menu["items"][menu["index"]] if menu else ""


class World(Protocol):
    reaction: float
    effort: float
    """With which the wearer works the gripper and tips the cup."""

    @property
    def now(self) -> float: ...

    def step(self, intent: Intent) -> View:
        """Do this for a moment. The view is as old as the wearer's reaction."""


class GaveUpError(Exception):
    pass


Done = Callable[[View], bool]


class HandsFreeWearer:
    def __init__(self, world: World) -> None:
        self._world = world
        self.seen = world.step(Intent())

    def do(self, intent: Intent, seconds: float, until: Done = lambda _: False) -> bool:
        end = self._world.now + seconds
        while self._world.now < end and not until(self.seen):
            self.seen = self._world.step(intent)
        return until(self.seen)

    def tries(self, goal: str, done: Done) -> Iterator[int]:
        for attempt in range(TRIES):
            if done(self.seen):
                return
            yield attempt
        if not done(self.seen):
            raise GaveUpError(goal)

    def choose(self, item: str, done: Done) -> None:
        """From the menu. A wearer who hears something else lets it close, and starts again."""
        for _ in self.tries(item, done):
            steps = self.seen.steering["pattern"]["steps"]
            if not self._open_menu(steps):
                continue
            for _ in range(2 * len(self._items())):
                if self.seen.item == item or item not in self._items():
                    break
                self._tap(steps[-1])
            if self.seen.item == item:
                self.do(Intent(steps[-1]), PATIENCE, lambda seen: seen.item != item)
                self.do(Intent(), 1.5, done)
            self.do(Intent(), 7.0, lambda seen: not seen.item)
        self._relax()

    def refit(self, gestures: Sequence[str]) -> None:
        """By three long efforts, since yesterday's profile may recognize none of the gestures."""
        for attempt in self.tries("refit", lambda seen: seen.refitting):
            effort = Intent(gestures[attempt % len(gestures)])
            for _ in range(2):
                self.do(effort, EFFORT)
                self.do(Intent(), BETWEEN_EFFORTS)
            if self.do(Intent(), 1.0, lambda seen: seen.item == "refit"):
                self.do(effort, PATIENCE, lambda seen: not seen.item)
            self.do(Intent(), PATIENCE, lambda seen: seen.refitting)
        self.do(Intent(), 60.0, lambda seen: not seen.refitting)

    def use(self, action: str, done: Done, *, place: str = "", seconds: float = 30.0) -> None:
        """Hold whatever does `action`, for as long as it is seen to work."""
        for _ in self.tries(f"{action} {place}".strip(), done):
            if place:
                self._choose_place(place)
            intent, end = self._intent(self._find(action)), self._world.now + seconds
            self.do(intent, PATIENCE, lambda seen: done(seen) or seen.moving)
            while self.seen.moving and self._world.now < end and not done(self.seen):
                self.do(intent, end - self._world.now, lambda seen: done(seen) or not seen.moving)
                self.do(intent, 1.0, lambda seen: done(seen) or seen.moving)
            self._relax()

    def steer_to(self, goal: Vector, tolerance: float) -> None:
        """By the forearm, one axis at a time, and the height last."""
        for axis, name in enumerate("xyz"):

            def left(seen: View, axis: int = axis) -> float:
                return goal[axis] - seen.pose.position[axis]

            for _ in self.tries(f"reach along {name}", lambda seen: abs(left(seen)) < tolerance):
                sign = math.copysign(1, left(self.seen))
                direction = self._find(f"{'+' if sign > 0 else '-'}{name}")
                speed = min(TOP_SPEED, max(0.035, abs(left(self.seen))))
                lead = speed * (FOLLOWS_FOR + self._world.reaction)
                self.do(
                    self._intent(direction, speed / TOP_SPEED),
                    PATIENCE,
                    lambda seen, sign=sign, lead=lead: sign * left(seen) < lead * seen.moving,
                )
                self._relax()

    def _relax(self) -> None:
        self.do(Intent(), RELAXING + self._world.reaction)

    def _items(self) -> list[str]:
        menu = self.seen.steering["menu"]
        return menu["items"] if menu else []

    def _tap(self, gesture: str) -> None:
        self.do(Intent(gesture), TAP)
        self.do(Intent(gesture), LONGEST_TAP - TAP, lambda seen: seen.gesture == gesture)
        self._relax()

    def _open_menu(self, steps: list[str]) -> bool:
        """Each step that is counted shows, so a missed tap is simply made again."""
        for step in steps * 2:
            self._tap(step)
            if self.do(Intent(), self._world.reaction, self._has_own_menu):
                return True
        self.do(Intent(), 2.5)
        return bool(self.seen.item)

    @staticmethod
    def _has_own_menu(seen: View) -> bool:
        return bool(seen.item and seen.steering["menu"]["gesture"])

    def _inputs(self, action: str) -> list[str]:
        controls = self.seen.steering["controls"]
        return [each["input"] for each in controls if each["action"] == action]

    def _find(self, action: str) -> str:
        """The input that does this, after unlocking and changing mode as needed."""
        self._regain_control()
        for _ in self.tries(f"find the mode to {action}", lambda _: bool(self._inputs(action))):
            self._hold_until_changed((self._inputs("next_mode") or self._inputs("scan"))[0], "mode")
            self._regain_control()
        return self._inputs(action)[0]

    def _regain_control(self) -> None:
        if not self.seen.enabled:
            self.choose("enable", lambda seen: seen.enabled)
        if self.seen.locked:
            self.choose("unlock", lambda seen: not seen.locked)

    def _choose_place(self, place: str) -> None:
        for _ in self.tries(f"choose {place}", lambda seen: seen.steering["place"] == place):
            self._hold_until_changed(self._find("next_place"), "place")

    def _hold_until_changed(self, name: str, what: str) -> None:
        before = self.seen.steering[what]
        self.do(self._intent(name), PATIENCE, lambda seen: seen.steering[what] != before)
        self._relax()

    def _intent(self, name: str, share: float = 0.8) -> Intent:
        if name not in FOREARM_DIRECTIONS:
            return Intent(name, self._world.effort)
        axis, sign = FOREARM_DIRECTIONS[name]
        angle = sign * math.radians(DEAD_ZONES[axis] + share * SPAN)
        return Intent()._replace(**{("yaw", "pitch", "roll")[axis]: angle})
