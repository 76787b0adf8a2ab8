"""Reads a mapping from YAML, and refuses one that could strand or surprise the wearer."""

import itertools
from collections.abc import Mapping as Table
from collections.abc import Sequence
from pathlib import Path

from emg_arbitration.actions import Action, parse_action
from emg_arbitration.mapping import FOREARM_ANGLES, Mapping
from emg_core.errors import UserError, unknown_name
from emg_core.files.resources import find_config
from emg_core.files.yaml_file import check_keys, load_yaml, place_of
from emg_core.recording import REST
from emg_core.recordings.labels import clean_label

ONLY_MODE = "direct"


def load_mapping(name_or_path: str | Path) -> Mapping:
    path = find_config("mapping", name_or_path).resolve()
    keys = ("forearm", "gestures", "modes", "mirrored", "lock")
    content = check_keys(load_yaml(path), keys, str(path))
    sections = _table(content.get("modes"), f"{path}: modes") or {ONLY_MODE: None}
    names = list(sections)
    everywhere = _gestures(content.get("gestures"), names, f"{path}: gestures")
    mapping = Mapping(
        path,
        modes={
            name: everywhere | _gestures(section, names, f"{path}: modes: {name}")
            for name, section in sections.items()
        },
        forearm=_forearm(content.get("forearm"), f"{path}: forearm"),
        mirrored=_gesture_list(content.get("mirrored"), f"{path}: mirrored"),
        lock=_gesture_list(content.get("lock"), f"{path}: lock"),
    )
    _check_whole(mapping)
    return mapping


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


def _gestures(section: object, modes: Sequence[str], where: str) -> dict[str, Action]:
    actions: dict[str, Action] = {}
    for gesture, action in _table(section, where).items():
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
    if not mapping.forearm and not any(mapping.modes.values()):
        raise UserError(f"{path}: nothing is mapped. Give 'gestures', 'modes' or 'forearm'.")
    for gesture in mapping.mirrored:
        if gesture not in mapping.gestures:
            raise UserError(
                f"{path}: mirrored: {unknown_name('gesture', gesture, mapping.gestures)}"
            )
    lock = mapping.lock
    if len(lock) == 1 or any(first == second for first, second in itertools.pairwise(lock)):
        raise UserError(f"{path}: lock: give two or more gestures, each unlike the one before.")
    for start in mapping.modes:
        for goal in mapping.modes.keys() - _reachable(mapping, start):
            raise UserError(
                f"{path}: no gestures lead from mode {start} to mode {goal}. "
                f"Map one to 'mode:{goal}' or 'next_mode'."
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
