"""Reads a mapping from YAML, and refuses one that could strand or surprise the wearer."""

import itertools
from collections.abc import Mapping as Table
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from emg_arbitration.actions import AT_ONCE, Action, parse_action
from emg_arbitration.mapping import FOREARM_ANGLES, FOREARM_DIRECTIONS, Mapping
from emg_core.errors import UserError, unknown_name
from emg_core.files.resources import find_config
from emg_core.files.yaml_file import check_keys, load_yaml, place_of
from emg_core.recording import REST
from emg_core.recordings.labels import clean_label

ONLY_MODE = "direct"
KEYS = ("forearm", "gestures", "modes", "mirrored", "lock", "reverse", "vehicle")
FEWEST_TAPS = 3


def load_mapping(name_or_path: str | Path) -> Mapping:
    path = find_config("mapping", name_or_path).resolve()
    return read_mapping(load_yaml(path, text_keys=["reverse"]), path)


def read_mapping(content: object, path: Path) -> Mapping:
    """From what a mapping file holds. `path` names the mapping, and starts any error."""
    content = check_keys(content, KEYS, str(path))
    sections = _table(content.get("modes"), f"{path}: modes") or {ONLY_MODE: None}
    names = list(sections)
    everywhere = _gestures(content.get("gestures"), names, f"{path}: gestures")
    modes, mode_forearms = {}, {}
    for name, section in sections.items():
        where = f"{path}: modes: {name}"
        lines = _table(section, where)
        if has_forearm := isinstance(lines.get("forearm"), Table):
            mode_forearms[name] = _forearm(lines["forearm"], f"{where}: forearm")
        modes[name] = everywhere | _gestures(lines, names, where, skip_forearm=has_forearm)
    reverse, vehicle = content.get("reverse"), content.get("vehicle") or False
    if not isinstance(vehicle, bool):
        raise UserError(f"{path}: vehicle: expected true or false, found {vehicle!r}.")
    mapping = Mapping(
        path,
        modes,
        forearm=_forearm(content.get("forearm"), f"{path}: forearm"),
        mirrored=_gesture_list(content.get("mirrored"), f"{path}: mirrored"),
        lock=_gesture_list(content.get("lock"), f"{path}: lock"),
        mode_forearms=mode_forearms,
        reverse=_gesture_name(reverse, f"{path}: reverse") if reverse else "",
        vehicle=vehicle,
    )
    _check_whole(mapping)
    return mapping


def mapping_table(mapping: Mapping) -> dict[str, Any]:
    """The plain values that `read_mapping` makes this mapping from."""

    def texts(actions: Table[str, Action]) -> dict[str, Any]:
        return {name: action.text for name, action in actions.items()}

    modes = {mode: texts(actions) for mode, actions in mapping.modes.items()}
    for mode, forearm in mapping.mode_forearms.items():
        modes[mode]["forearm"] = texts(forearm)
    return {
        "forearm": texts(mapping.forearm),
        "modes": modes,
        "mirrored": list(mapping.mirrored),
        "lock": list(mapping.lock),
        "reverse": mapping.reverse,
        "vehicle": mapping.vehicle,
    }


def mapping_text(mapping: Mapping) -> str:
    table = {key: value for key, value in mapping_table(mapping).items() if value}
    return yaml.safe_dump(table, sort_keys=False, allow_unicode=True)


def _table(section: object, where: str) -> Table[str, object]:
    if section is None:
        return {}
    if not isinstance(section, Table):
        raise UserError(f"{where}: expected lines of the form 'name: value', found {section!r}.")
    return section


def _gesture_name(value: object, where: str) -> str:
    name = clean_label(str(value))
    if name == REST:
        raise UserError(f"{where}: {REST} always means standing still, and cannot be mapped.")
    return name


def _gestures(
    section: object, modes: Sequence[str], where: str, *, skip_forearm: bool = False
) -> dict[str, Action]:
    actions: dict[str, Action] = {}
    for gesture, action in _table(section, where).items():
        if skip_forearm and gesture == "forearm":
            continue
        place = f"{place_of(section, gesture, where)}: {gesture}"
        if (name := _gesture_name(gesture, place)) in actions:
            raise UserError(f"{place}: {name} is mapped twice. Keep one.")
        actions[name] = parse_action(action, modes, place)
    return actions


def _gesture_list(section: object, where: str) -> tuple[str, ...]:
    if section is not None and not isinstance(section, list):
        raise UserError(f"{where}: expected a list, such as [wrist_flexion, wrist_extension].")
    return tuple(_gesture_name(gesture, where) for gesture in section or ())


def _forearm(section: object, where: str) -> dict[str, Action]:
    actions = {
        angle: parse_action(action, (), f"{where}: {angle}")
        for angle, action in check_keys(_table(section, where), FOREARM_ANGLES, where).items()
    }
    if any(action.kind != "move" for action in actions.values()):
        raise UserError(f"{where}: an angle can only be mapped to a motion, such as +x or -rz.")
    if len({action.frame for action in actions.values()}) > 1:
        raise UserError(f"{where}: the angles must all use the same frame, base or tool.")
    if len({action.axis for action in actions.values()}) < len(actions):
        raise UserError(f"{where}: two angles move the same axis. Give each its own.")
    return actions


def _check_whole(mapping: Mapping) -> None:
    path = mapping.path
    if not mapping.uses_imu and not any(mapping.modes.values()):
        raise UserError(f"{path}: nothing is mapped. Give 'gestures', 'modes' or 'forearm'.")
    for gesture in mapping.mirrored:
        if gesture not in mapping.gestures:
            raise UserError(
                f"{path}: mirrored: {unknown_name('gesture', gesture, mapping.gestures)}"
            )
    _check_lock(mapping.lock, f"{path}: lock")
    for mode in mapping.modes:
        _check_mode(mapping, mode, f"{path}: modes: {mode}")
    for start in mapping.modes:
        for goal in mapping.modes.keys() - _reachable(mapping, start):
            raise UserError(
                f"{path}: no gestures lead from mode {start} to mode {goal}. "
                f"Map one to 'mode:{goal}' or 'next_mode'."
            )


def _check_lock(lock: Sequence[str], where: str) -> None:
    taps = len(set(lock)) == 1 and len(lock) >= FEWEST_TAPS
    if not taps and (len(lock) == 1 or any(a == b for a, b in itertools.pairwise(lock))):
        raise UserError(
            f"{where}: give two or more gestures, each unlike the one before, or one gesture "
            f"{FEWEST_TAPS} times or more."
        )
    for direction in FOREARM_DIRECTIONS.keys() & lock:
        raise UserError(f"{where}: {direction} is not a gesture. A lock needs gestures.")


def _check_mode(mapping: Mapping, mode: str, where: str) -> None:
    actions = mapping.modes[mode]
    for direction in FOREARM_DIRECTIONS.keys() & actions.keys():
        if (angle := FOREARM_ANGLES[FOREARM_DIRECTIONS[direction][0]]) in mapping.forearm_in(mode):
            raise UserError(
                f"{where}: {direction} is mapped, but {angle} already steers. "
                f"Give this mode a 'forearm' of its own, without {angle}."
            )
    if mapping.reverse in actions and actions[mapping.reverse].kind in AT_ONCE:
        raise UserError(
            f"{where}: {mapping.reverse} moves the arm, so a tap of it cannot also reverse. "
            "Map it to something that has to be held."
        )


def _reachable(mapping: Mapping, start: str) -> set[str]:
    found, frontier = {start}, [start]
    while frontier:
        mode = frontier.pop()
        for action in mapping.modes[mode].values():
            if (target := mapping.mode_after(mode, action)) not in found:
                found.add(target)
                frontier.append(target)
    return found
