"""Applies a set-up file: YAML whose keys are the commands' options, plus node parameters."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_core.files.resources import config_folder, find_config
from emg_core.files.yaml_file import load_yaml, place_of
from emg_teleop.bringup.parameter_sources import check_short_form
from emg_teleop.commands.shared.graph_options import duration

# These undo a protection, so they have to be typed each time.
COMMAND_LINE_ONLY = ("help", "config", "force")
NUMERIC = (int, float, duration)


def options_of(parser: argparse.ArgumentParser) -> dict[str, argparse.Action]:
    return {
        flag[2:].replace("-", "_"): action
        for action in parser._actions
        for flag in action.option_strings
        if flag.startswith("--")
        and flag[2:] not in COMMAND_LINE_ONLY
        and not _negates(action, flag)
    }


def _negates(action: argparse.Action, flag: str) -> bool:
    return isinstance(action, argparse.BooleanOptionalAction) and flag.startswith("--no-")


def apply_setup(
    name_or_path: str,
    parser: argparse.ArgumentParser,
    all_parsers: Callable[[], Iterable[argparse.ArgumentParser]],
) -> None:
    """One set-up serves every command: each takes the keys that it has options for."""
    path = find_config("setup", name_or_path)
    folder = Path() if path.is_relative_to(config_folder()) else path.parent
    options = options_of(parser)
    known: list[str] = []
    parser.set_defaults(setup_file=str(path))
    takes_text = [
        name for name, action in options.items() if action.nargs != 0 and action.type not in NUMERIC
    ]
    content = load_yaml(path, text_keys=takes_text)
    for key, value in content.items():
        name, where = key.replace("-", "_"), place_of(content, key, str(path))
        if name == "parameters":
            parser.set_defaults(setup_parameters=value)  # applied once the namespace is known
            check_short_form(value, str(path))
        elif name in options:
            action = options[name]
            action.required = False
            parser.set_defaults(**{action.dest: _value(action, value, folder, f"{where}: {key}")})
        else:
            known = known or sorted({each for other in all_parsers() for each in options_of(other)})
            if name not in known:
                raise UserError(f"{where}: {unknown_name('key', key, [*known, 'parameters'])}")


def _value(action: argparse.Action, value: Any, folder: Path, where: str) -> Any:
    if action.nargs == 0:
        if not isinstance(value, bool):
            raise UserError(f"{where}: expected true or false, found {value!r}.")
        if isinstance(action, argparse.BooleanOptionalAction):
            return value
        return action.const if value else action.default
    if isinstance(value, dict):
        value = [f"{key}={_joined(item)}" for key, item in value.items()]
    if action.nargs not in (None, "?") or isinstance(action, argparse._AppendAction):
        items = value if isinstance(value, list) else [value]
        return [_single(action, item, folder, where) for item in items]
    if isinstance(value, list):
        value = _joined(value)
    return _single(action, value, folder, where)


def _joined(value: Any) -> str:
    items = value if isinstance(value, list) else [value]
    return ",".join(str(item) for item in items if item is not None)


def _single(action: argparse.Action, value: Any, folder: Path, where: str) -> Any:
    if value is None or isinstance(value, dict | list):
        raise UserError(f"{where}: expected one value, found {value or 'none'}.")
    text = _beside_setup(str(value), folder, is_path=action.type is Path)
    try:
        converted = action.type(text) if callable(action.type) else text
    except argparse.ArgumentTypeError as error:
        raise UserError(f"{where}: {error}.") from error
    except ValueError as error:
        wanted = "a whole number" if action.type is int else "a number"
        raise UserError(f"{where}: expected {wanted}, found '{text}'.") from error
    spellings = {str(choice).lower(): choice for choice in action.choices or ()}
    converted = spellings.get(text.lower(), converted)
    if action.choices and converted not in action.choices:
        raise UserError(f"{where}: {unknown_name('value', text, map(str, action.choices))}")
    return converted


def _beside_setup(text: str, folder: Path, *, is_path: bool) -> str:
    """Paths count from the set-up's folder, so that it works from anywhere."""
    kind, colon, played = text.partition(":")
    if colon and kind.lower() == "replay":
        return "replay:" + _beside_setup(played.strip(), folder, is_path=True)
    if is_path or text.lower().endswith((".yaml", ".yml")):
        return str(folder / Path(text).expanduser())
    return text
