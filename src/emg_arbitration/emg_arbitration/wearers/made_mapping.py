"""Makes a mapping for whatever gestures a wearer has.

One gesture is the switch. It never moves the arm: holding it changes mode, and tapping it locks.
The others work in opposed pairs, and each mode gives every pair one job.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from emg_arbitration.actions import Action
from emg_arbitration.mapping import Mapping
from emg_arbitration.mapping_file import FEWEST_TAPS
from emg_core.errors import UserError
from emg_core.recording import REST
from emg_ros.topics import TOOL_FRAME

MADE = "made"

Pair = tuple[str, str]
Modes = dict[str, dict[str, Action]]

HAND = ("hand_close", "hand_open")
WRIST = ("wrist_flexion", "wrist_extension")
OPPOSED = (HAND, WRIST, ("radial_deviation", "ulnar_deviation"), ("supination", "pronation"))
LONGEST_RING = 4
"""With more modes than this, one hold steps through them all."""


def _both_ways(action: Action) -> tuple[Action, Action]:
    return action, action.reversed()


JOBS = {
    "sideways": _both_ways(Action("move", 0)),
    "forward": _both_ways(Action("move", 1, -1)),
    "height": _both_ways(Action("move", 2)),
    "grip": (Action("close"), Action("open")),
    "places": (Action("place"), Action("next_place")),
    "drink": (Action("drink"), Action("tip_back")),
    "turn": _both_ways(Action("move", 4, 1, TOOL_FRAME)),
    "tilt": _both_ways(Action("move", 3, -1, TOOL_FRAME)),
    "roll": _both_ways(Action("move", 5, -1, TOOL_FRAME)),
}
"""What the two gestures of a pair do, the most needed first."""

MOVING = {"yaw": Action("move", 0), "pitch": Action("move", 1), "roll": Action("move", 2)}
TURNING = {"yaw": JOBS["turn"][0], "pitch": JOBS["tilt"][0], "roll": JOBS["roll"][1]}
# Yaw is left out: a chair that turns must not open the hand.
PALM, POINTING = ("forearm_palm_down", "forearm_palm_up"), ("forearm_up", "forearm_down")


def make_mapping(labels: Sequence[str], has_imu: bool) -> Mapping:
    gestures = [label for label in labels if label != REST]
    if len(gestures) < (1 if has_imu else 2):
        raise UserError(
            f"the profile has {'only ' + gestures[0] if gestures else 'no gesture'}. Steering "
            "takes two gestures, or one and an IMU. Calibrate more gestures."
        )
    switch, pairs, spare = _share_out(gestures)
    mapping = _with_imu(pairs) if has_imu else _without_imu(pairs, spare, switch)
    buttons = {switch: Action("scan" if len(mapping.modes) > LONGEST_RING else "next_mode")}
    if spare and not mapping.reverse:
        buttons[spare] = Action("previous_mode")
    return replace(
        mapping,
        modes={mode: {**actions, **buttons} for mode, actions in mapping.modes.items()},
        mirrored=WRIST if WRIST in pairs else (),
        lock=(switch,) * FEWEST_TAPS,
    )


def with_menu_modes(mapping: Mapping) -> Mapping:
    """Gives places and drinking, by the hands-free menu, to a mapping that has no room for them."""
    kinds = {action.kind for actions in mapping.modes.values() for action in actions.values()}
    pairs, _ = _paired([each for each in mapping.gestures if each not in mapping.lock[-1:]])
    added = _filled(["places", "drink"], pairs[:2]) if pairs else {}
    if not mapping.lock or mapping.vehicle or "place" in kinds or added.keys() & mapping.modes:
        return mapping
    back = {mapping.lock[-1]: Action("mode", mode=next(iter(mapping.modes)))}
    modes = {**mapping.modes, **{mode: actions | back for mode, actions in added.items()}}
    return replace(mapping, modes=modes, menu_modes=tuple(added))


def _paired(gestures: Sequence[str]) -> tuple[list[Pair], str]:
    """Opposites where there are any, and the gesture that is left over."""
    pairs = [pair for pair in OPPOSED if set(pair) <= set(gestures)]
    single = [each for each in gestures if not any(each in pair for pair in pairs)]
    pairs += zip(single[::2], single[1::2], strict=False)
    return pairs, single[-1] if len(single) % 2 else ""


def _share_out(gestures: Sequence[str]) -> tuple[str, list[Pair], str]:
    """The switch, the pairs, and a spare gesture if there is one."""
    pairs, switch = _paired(gestures)
    if switch:
        return switch, pairs, ""
    spare, switch = sorted(pairs.pop(), key=lambda gesture: gesture == HAND[0])
    return switch, pairs, spare


def _filled(jobs: Sequence[str], pairs: Sequence[Pair]) -> Modes:
    modes: Modes = {}
    for first in range(0, len(jobs), len(pairs)):
        names = jobs[first : first + len(pairs)]
        # Where the wearer can close and open their own hand, that works the gripper.
        free = sorted(pairs, key=lambda pair: pair == HAND)
        chosen = {"grip": free.pop()} if "grip" in names and HAND in pairs else {}
        chosen |= zip((name for name in names if name not in chosen), free, strict=False)
        modes[" and ".join(names)] = {
            gesture: action
            for name in names
            for gesture, action in zip(chosen[name], JOBS[name], strict=True)
        }
    return modes


def _with_imu(pairs: Sequence[Pair]) -> Mapping:
    modes: Modes
    if pairs:
        order = ["grip", "drink", "places"] if len(pairs) == 1 else ["grip", "places", "drink"]
        order += ["turn", "tilt", "roll"][: max(0, len(pairs) - len(order))]
        (_, first), *others = _filled(order, pairs).items()
        modes, forearms = {"move": first, **dict(others)}, {}
    else:
        own = _filled(["grip", "places"], [PALM, POINTING]) | _filled(["drink"], [POINTING])
        modes, forearms = {"move": {}, **own}, {mode: dict[str, Action]() for mode in own}
    return Mapping(
        Path(MADE), modes | {"turn": {}}, MOVING, mode_forearms=forearms | {"turn": TURNING}
    )


def _without_imu(pairs: Sequence[Pair], spare: str, switch: str) -> Mapping:
    if pairs:
        return Mapping(Path(MADE), _filled(list(JOBS), pairs), {})
    modes: Modes = {}
    for name, (action, other) in JOBS.items():
        # A tap that reversed closing could drop what the hand holds, so opening is a mode.
        alone = {"close": action, "open": other} if name == "grip" else {name: action}
        modes |= {mode: {spare: each} for mode, each in alone.items()}
    return Mapping(Path(MADE), modes, {}, reverse=switch)
