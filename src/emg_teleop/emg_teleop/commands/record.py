"""`record`: a sensor into a bag, with no arm."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from emg_teleop.commands.shared.graph_options import (
    add_session_arguments,
    add_source_arguments,
    graph_options,
)

if TYPE_CHECKING:
    from emg_teleop.bringup.graph import Graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="BAG")
    add_session_arguments(parser)


def graph_for(args: argparse.Namespace, scratch: Path) -> "Graph":
    from emg_teleop.bringup.graph import describe

    return describe(graph_options(args, bag=str(args.output)))


def run(args: argparse.Namespace) -> int:
    from emg_teleop.terminal.session import run_command

    return run_command(graph_for, args)
