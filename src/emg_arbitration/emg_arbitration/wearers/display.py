"""What a display needs in order to teach the controls, and to edit them."""

from typing import Any

from emg_arbitration.actions import Action, every_action, spoken
from emg_arbitration.arbiter import Arbiter
from emg_arbitration.mapping import FOREARM_ANGLES, FOREARM_DIRECTIONS
from emg_arbitration.mapping_file import mapping_table
from emg_arbitration.steering.efforts import EFFORT, REFIT_WORDS
from emg_arbitration.wearers.fitting import Fitting
from emg_core.files.wearer_record import RANGES
from emg_core.recording import REST

FOREARM_WORDS = {
    "forearm_left": "point the forearm left",
    "forearm_right": "point the forearm right",
    "forearm_up": "raise the forearm",
    "forearm_down": "lower the forearm",
    "forearm_palm_up": "turn the palm up",
    "forearm_palm_down": "turn the palm down",
}


def describe_setup(fitting: Fitting) -> dict[str, Any]:
    """The part that changes seldom."""
    mapping, settings = fitting.mapping, fitting.settings
    gestures = [label for label in fitting.labels or mapping.gestures if label != REST]
    choices = every_action(list(mapping.modes), fitting.arbiter.performer.places.known)
    return {
        "wearer": fitting.wearer,
        "side": settings.side,
        "hands_free": settings.hands_free,
        "problem": fitting.problem,
        "settings": {
            name: {"value": fitting.value_of(name), "low": low, "high": high}
            for name in RANGES
            for low, high in [fitting.range_of(name)]
        },
        "mapping": mapping.name,
        "mappings": fitting.mapping_names(),
        "table": mapping_table(mapping),
        "inputs": [*gestures, *(FOREARM_DIRECTIONS if mapping.uses_imu else ())],
        "choices": [
            {"action": action.text, "words": action.words(vehicle=mapping.vehicle)}
            for action in choices
        ],
    }


def steering_key(arbiter: Arbiter) -> tuple[object, ...]:
    """Changes when `describe_steering` does, and is far cheaper."""
    lock, performer = arbiter.lock, arbiter.performer
    menu = lock.menu and (lock.menu.items, lock.menu.index)
    return (performer.mode, performer.actions, performer.places.chosen, menu, *_pattern(arbiter))


def describe_steering(arbiter: Arbiter) -> dict[str, Any]:
    lock, places, menu = arbiter.lock, arbiter.performer.places, arbiter.lock.menu
    does, progress = _pattern(arbiter)
    return {
        "mode": arbiter.mode,
        "controls": _controls(arbiter),
        "pattern": {
            "steps": list(arbiter.mapping.lock),
            "words": lock.pattern_words,
            "does": does,
            "progress": progress,
        },
        "refit": REFIT_WORDS if lock.hands_free else "",
        "menu": menu
        and {
            "items": list(menu.items),
            "index": menu.index,
            "gesture": "" if menu.gesture == EFFORT else menu.gesture,
            "words": lock.menu_words,
        },
        "places": places.names,
        "place": places.chosen,
    }


def _pattern(arbiter: Arbiter) -> tuple[str, int]:
    lock = arbiter.lock
    does = "open the menu" if lock.hands_free else "unlock" if lock.locked else "lock"
    return does, lock.pattern.progress


def _controls(arbiter: Arbiter) -> list[dict[str, Any]]:
    steering = arbiter.mapping.forearm_in(arbiter.mode)
    actions: dict[str, Action] = {
        direction: action if sign > 0 else action.reversed()
        for direction, (angle, sign) in FOREARM_DIRECTIONS.items()
        if (action := steering.get(FOREARM_ANGLES[angle]))
    }
    tap = {arbiter.mapping.reverse: ", or tap to reverse"}
    return [
        {
            "input": name,
            "name": FOREARM_WORDS.get(name) or spoken(name),
            "action": action.text,
            "words": arbiter.performer.words(action) + tap.get(name, ""),
            "forearm": name in FOREARM_DIRECTIONS,
        }
        for name, action in (actions | arbiter.actions).items()
    ]
