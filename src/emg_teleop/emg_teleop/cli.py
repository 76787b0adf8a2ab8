"""The `emg-teleop` command: picks a command, applies `--config`, and prints refusals."""

import argparse
import difflib
import importlib
import io
import itertools
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from emg_core.errors import UserError, unknown_name
from emg_ros.process import apply_default_environment, missing_package
from emg_ros.process.reach import NETWORK
from emg_teleop.commands import COMMANDS

PROGRAM = "emg-teleop"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}. See '{self.prog} --help'.")


def overview() -> str:
    rows = "\n".join(f"  {name:<10} {summary}" for name, summary in COMMANDS.items())
    return (
        f"usage: {PROGRAM} COMMAND [OPTIONS]\n\nDrive a robot arm with muscle signals.\n\n"
        f"{rows}\n\nStart with '{PROGRAM} demo'. '{PROGRAM} COMMAND --help' lists its options."
    )


def command_parser(name: str) -> Parser:
    # An abbreviation that works today would break when a later release adds a similar option.
    parser = Parser(prog=f"{PROGRAM} {name}", description=COMMANDS[name], allow_abbrev=False)
    module = importlib.import_module(f"emg_teleop.commands.{name}")
    module.add_arguments(parser)
    parser.add_argument(
        "--config",
        metavar="SETUP",
        help="YAML file, or name of a shipped set-up, that gives options; the command line wins",
    )
    parser.set_defaults(run=module.run, parameters={}, setup_file="", setup_parameters={})
    return parser


def parse(name: str, arguments: Sequence[str]) -> argparse.Namespace:
    parser = command_parser(name)
    finder = Parser(prog=parser.prog, add_help=False, allow_abbrev=False)
    finder.add_argument("--config")
    config = finder.parse_known_args(arguments)[0].config
    if config:
        from emg_teleop.bringup.setup_file import apply_setup

        apply_setup(config, parser, lambda: [command_parser(other) for other in COMMANDS])
    _refuse_unknown_options(parser, arguments)
    args = parser.parse_args(arguments)
    vars(args).update({name: _with_home(value) for name, value in vars(args).items()})
    return args


def _refuse_unknown_options(parser: Parser, arguments: Sequence[str]) -> None:
    """Before argparse does, which would ask for the very option that was misspelt."""
    known = parser._option_string_actions
    for word in itertools.takewhile("--".__ne__, arguments):
        flag = word.partition("=")[0]
        if flag.startswith("--") and " " not in flag and flag not in known:
            close = difflib.get_close_matches(flag.lower(), known, n=1, cutoff=0.7)
            hint = f". Did you mean '{close[0]}'? " if close else ". "
            raise UserError(f"unrecognized option {flag}{hint}See '{parser.prog} --help'.")


def _with_home(value: object) -> object:
    """No shell expands the ~ of `--profile=~/x`, or of a launch argument."""
    if isinstance(value, list):
        return list(map(_with_home, value))
    return Path(os.path.expanduser(value)) if isinstance(value, Path) else value


def dispatch(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(overview())
        return 0
    if arguments[0] == "--version":
        from importlib.metadata import version

        print(f"{PROGRAM} {version(PROGRAM)}")
        return 0
    if arguments[0] not in COMMANDS:
        raise UserError(unknown_name("command", arguments[0], COMMANDS))
    args = parse(arguments[0], arguments[1:])
    if getattr(args, "network", False):
        os.environ[NETWORK] = "true"
        apply_default_environment()
    return int(args.run(args))


def main(arguments: Sequence[str] | None = None) -> int:
    apply_default_environment()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a locale may lack the letters of a label
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return dispatch(sys.argv[1:] if arguments is None else arguments)
    except UserError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except ModuleNotFoundError as error:
        print(f"error: {missing_package(error)}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep the flush at exit quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        place = f"{Path(error.filename)}: " if isinstance(error.filename, str | Path) else ""
        print(f"error: {place}{error.strerror or error}.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
