"""The arguments of each launch file, and the command line that they stand for. Needs no launch."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from emg_core.errors import UserError, unknown_name
from emg_ros.schema import ALIKE
from emg_teleop import cli
from emg_teleop.bringup.setup_file import options_of

Arguments = dict[str, str]

OF_EVERY_COMMAND = {"config": "set-up file", "force": "replace what exists"}
OF_THE_LAUNCH = {
    "rviz": "true also starts RViz, showing the arm and its zones",
    "ends_launch": "true ends the whole launch with this graph, and not only the graph's nodes",
}


@dataclass(frozen=True)
class LaunchFile:
    command: str
    renamed: Mapping[str, str] = field(default_factory=dict)
    """From an option to its launch argument. The option's own name works too."""
    extra: Mapping[str, str] = field(default_factory=dict)
    """Further arguments, with their descriptions."""
    adjust: Callable[[Arguments], Arguments] = dict
    """Turns the `extra` ones into options."""
    needs_one_of: tuple[str, ...] = ("source", "config")

    @cached_property
    def declared(self) -> dict[str, str]:
        """Each argument's description."""
        options = options_of(cli.command_parser(self.command))
        helps = {name: (each.help or name).replace("%%", "%") for name, each in options.items()}
        described = {self.renamed.get(name, name): text for name, text in helps.items()}
        described |= {option: f"the same as {name}" for option, name in self.renamed.items()}
        return {**described, **OF_EVERY_COMMAND, **OF_THE_LAUNCH, **self.extra}

    def chosen(self, passed: Mapping[str, str], around: Mapping[str, str]) -> Arguments:
        """What an include is to use, of what it was `passed` and of the values `around` it.

        All launch files share one set of values, so a `port` there may be anybody's. They count
        only for an include that could not start without them.
        """
        for name in passed.keys() - self.declared.keys():
            if difflib.get_close_matches(name, self.declared, cutoff=ALIKE):
                raise UserError(unknown_name("launch argument", name, self.declared))
        inherits = self.needs_one_of and not any(map(passed.get, self.needs_one_of))
        values = {**around, **passed} if inherits else passed
        return {name: values[name] for name in self.declared if values.get(name)}

    def options(self, arguments: Arguments) -> Arguments:
        """By the names that the command has for them."""
        options = {name: text for name, text in arguments.items() if name not in OF_THE_LAUNCH}
        for option, name in self.renamed.items():
            if name in options and options.setdefault(option, options[name]) != options.pop(name):
                raise UserError(f"{name} and {option} are the same argument. Give only one.")
        return self.adjust(options)

    def command_line(self, options: Arguments) -> list[str]:
        actions = options_of(cli.command_parser(self.command))
        words = []
        for option, text in options.items():
            flag, action = f"--{option.replace('_', '-')}", actions.get(option)
            if option == "force" or (action and action.nargs == 0):
                opposite = f"--no-{flag[2:]}"
                if is_true(option, text):
                    words.append(flag)
                elif action and opposite in action.option_strings:
                    words.append(opposite)
            elif action and isinstance(action.nargs, int):
                words += [flag, *text.replace(",", " ").split()]
            else:
                words += [
                    f"{flag}={item}" for item in (text.split() if option == "set" else [text])
                ]
        return words


def is_true(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", ""):
        raise UserError(f"{name} must be true or false, not '{text}'.")
    return text.lower() == "true"


def _bag_as_source(options: Arguments) -> Arguments:
    others = {name: text for name, text in options.items() if name != "bag"}
    return others | {"source": f"replay:{options['bag']}"} if "bag" in options else others


def _with_page(options: Arguments) -> Arguments:
    from emg_console.settings import ConsoleSettings

    return options if "wearer" in options else {"console": str(ConsoleSettings.port)} | options


FILES = {
    "demo": LaunchFile("demo", renamed={"record": "bag"}, needs_one_of=()),
    "teleop": LaunchFile("run", renamed={"record": "bag"}),
    "replay": LaunchFile(
        "run",
        extra={"bag": "bag or table to play"},
        adjust=_bag_as_source,
        needs_one_of=("bag", "source", "config"),
    ),
    "calibrate": LaunchFile("calibrate", adjust=_with_page),
}


def declared(launch_file_stem: str) -> dict[str, str]:
    """The arguments of `teleop`, `demo`, `replay` or `calibrate`, with their descriptions."""
    return dict(FILES[launch_file_stem].declared)
