"""What a gesture or a forearm angle can be mapped to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from emg_core.errors import UserError, unknown_name
from emg_ros.topics import BASE_FRAME, TOOL_FRAME

AXES = ("x", "y", "z", "rx", "ry", "rz")

Kind = Literal[
    "move",
    "close",
    "open",
    "home",
    "mode",
    "next_mode",
    "previous_mode",
    "scan",
    "place",
    "next_place",
    "save_place",
    "drink",
    "tip",
    "tip_back",
    "level",
]

NAMED: dict[Kind, str] = {
    "close": "close the hand",
    "open": "hold to open the hand",
    "home": "hold to go home",
    "next_mode": "hold for the next mode",
    "previous_mode": "hold for the previous mode",
    "scan": "hold to step through the modes",
    "place": "hold to go to the chosen place",
    "next_place": "hold to choose the next place",
    "save_place": "hold to save this place",
    "drink": "hold to bring the cup to the mouth, and again to tip it",
    "tip": "hold to tip the cup",
    "tip_back": "tip the cup back",
    "level": "hold to keep the cup level, or to free it",
}
AT_ONCE = ("move", "close", "tip_back")
"""The others wait until their gesture has been held."""
CHANGES_MODE = ("mode", "next_mode", "previous_mode", "scan")

# For each axis a sentence, and its positive and negative direction, as the wearer sees them.
_ARM_WORDS = {
    BASE_FRAME: (
        ("move the hand {}", "left", "right"),
        ("move the hand {}", "towards you", "away from you"),
        ("move the hand {}", "up", "down"),
        ("tilt the hand {}", "away from you", "towards you"),
        ("lean the hand {}", "left", "right"),
        ("swivel the hand {}", "left", "right"),
    ),
    TOOL_FRAME: (
        ("slide the hand to its own {}", "left", "right"),
        ("slide the hand towards its {}", "top", "underside"),
        ("{}", "reach where the hand points", "draw the hand back"),
        ("tilt the hand {}", "down", "up"),
        ("turn the hand {}", "left", "right"),
        ("roll the hand {}", "right", "left"),
    ),
}
_VEHICLE_WORDS = (
    ("drive {}", "forward", "backward"),
    ("drive sideways to the {}", "left", "right"),
    ("{}", "rise", "sink"),
    ("lean {}", "right", "left"),
    ("tilt {}", "forward", "backward"),
    ("turn {}", "left", "right"),
)


@dataclass(frozen=True)
class Action:
    kind: Kind
    axis: int = 0
    sign: int = 1
    frame: str = BASE_FRAME
    mode: str = ""
    place: str = ""
    """Empty for whichever place the wearer has chosen."""

    def reversed(self) -> "Action":
        return replace(self, sign=-self.sign)

    def opposite(self) -> "Action":
        """What undoes it. Closing has none, so that no slip can turn it into opening."""
        if self.kind in ("drink", "tip"):
            return Action("tip_back")
        return self.reversed() if self.kind == "move" else self

    @property
    def text(self) -> str:
        """As in a mapping file."""
        if self.kind == "move":
            frame = f"{TOOL_FRAME}:" if self.frame == TOOL_FRAME else ""
            return f"{frame}{'+' if self.sign > 0 else '-'}{AXES[self.axis]}"
        name = self.mode or self.place
        return f"{self.kind}:{name}" if name else self.kind

    def words(self, *, vehicle: bool = False) -> str:
        if self.kind == "mode":
            return f"hold for {spoken(self.mode)} mode"
        if self.place:
            return f"hold to go to {self.place}"
        if self.kind != "move":
            return NAMED[self.kind]
        sentence, positive, negative = (_VEHICLE_WORDS if vehicle else _ARM_WORDS[self.frame])[
            self.axis
        ]
        return sentence.format(positive if self.sign > 0 else negative)

    def __str__(self) -> str:
        return self.words()


def spoken(label: str) -> str:
    return label.replace("_", " ")


def every_action(modes: Sequence[str], places: Sequence[str]) -> list[Action]:
    return [
        *(
            Action("move", axis, sign, frame)
            for frame in (BASE_FRAME, TOOL_FRAME)
            for axis in range(len(AXES))
            for sign in (1, -1)
        ),
        *map(Action, NAMED),
        *(Action("mode", mode=mode) for mode in modes),
        *(Action("place", place=place) for place in places),
    ]


def parse_action(value: object, modes: Sequence[str], where: str) -> Action:
    if value is None:
        raise UserError(
            f"{where}: the action is missing. Give one, such as +x, or remove the line."
        )
    first, colon, rest = (part.strip() for part in str(value).partition(":"))
    prefix, word = (first.lower(), rest) if colon else ("", first)
    if prefix == "mode":
        if word not in modes:
            raise UserError(f"{where}: {unknown_name('mode', word, modes)}")
        return Action("mode", mode=word)
    if prefix == "place" and word:
        return Action("place", place=word)
    # Word processors turn a minus into a dash.
    word = re.sub("[–—−]", "-", word.lower()).replace(" ", "")
    motion = re.fullmatch(r"([+-])(r?[xyz])", word)
    if motion and prefix in ("", BASE_FRAME, TOOL_FRAME):
        sign = 1 if motion[1] == "+" else -1
        return Action("move", AXES.index(motion[2]), sign, prefix or BASE_FRAME)
    for kind in NAMED:
        if word == kind and not prefix:
            return Action(kind)
    motions = [sign + axis for axis in AXES for sign in "+-"]
    known = [*motions, "tool:+x", *NAMED, "mode:NAME", "place:NAME"]
    raise UserError(f"{where}: {unknown_name('action', value, known)}")
