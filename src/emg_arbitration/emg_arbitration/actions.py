"""What a gesture or a forearm angle can be mapped to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from emg_core.errors import UserError, unknown_name
from emg_ros.topics import BASE_FRAME, TOOL_FRAME

AXES = ("x", "y", "z", "rx", "ry", "rz")

Kind = Literal["move", "close", "open", "home", "mode", "next_mode", "previous_mode"]

NAMED: dict[Kind, str] = {
    "close": "close the hand",
    "open": "hold to open the hand",
    "home": "hold to go home",
    "next_mode": "hold for the next mode",
    "previous_mode": "hold for the previous mode",
}


@dataclass(frozen=True)
class Action:
    kind: Kind
    axis: int = 0
    sign: int = 1
    frame: str = BASE_FRAME
    mode: str = ""

    def reversed(self) -> "Action":
        return replace(self, sign=-self.sign)

    def __str__(self) -> str:
        if self.kind == "mode":
            return f"hold for {self.mode} mode"
        if self.kind != "move":
            return NAMED[self.kind]
        verb = "move along" if self.axis < 3 else "turn about"
        owner = "the hand's " if self.frame == TOOL_FRAME else ""
        return f"{verb} {owner}{'+' if self.sign > 0 else '-'}{AXES[self.axis][-1]}"


def parse_action(value: object, modes: Sequence[str], where: str) -> Action:
    if value is None:
        raise UserError(
            f"{where}: the action is missing. Give one, such as +x, or remove the line."
        )
    prefix, _, word = (part.strip() for part in str(value).rpartition(":"))
    prefix = prefix.lower()
    if prefix == "mode":
        if word not in modes:
            raise UserError(f"{where}: {unknown_name('mode', word, modes)}")
        return Action("mode", mode=word)
    # Word processors turn a minus into a dash.
    word = re.sub("[–—−]", "-", word.lower()).replace(" ", "")
    motion = re.fullmatch(r"([+-])(r?[xyz])", word)
    if motion and prefix in ("", BASE_FRAME, TOOL_FRAME):
        sign = 1 if motion[1] == "+" else -1
        return Action("move", AXES.index(motion[2]), sign, prefix or BASE_FRAME)
    for kind in NAMED:
        if word == kind and not prefix:
            return Action(kind)
    known = [*(sign + axis for axis in AXES for sign in "+-"), "tool:+x", *NAMED, "mode:NAME"]
    raise UserError(f"{where}: {unknown_name('action', value, known)}")
