"""`demo`: a synthetic wearer drives the simulated arm, with nothing to set up."""

import argparse
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import UserError
from emg_teleop.commands import run as teleoperation

if TYPE_CHECKING:
    from emg_teleop.graph import Graph

USUAL_PORT = 8080


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--headless", action="store_true", help="open no browser, and serve no page unless asked"
    )
    parser.epilog = "The options are those of run, and none is needed."
    teleoperation.add_arguments(parser, default_source="synthetic")


def graph_for(args: argparse.Namespace, scratch: Path) -> "Graph":
    if not args.profile and args.source != "synthetic":
        raise UserError("any source but the synthetic wearer needs --profile.")
    args.profile = args.profile or _train_synthetic_profile(scratch, args.layout, args.rate)
    # A visitor's calibration of the synthetic wearer is not worth keeping.
    args.profile_folder = args.profile_folder or scratch
    if args.console is None and not args.headless:
        args.console = USUAL_PORT if _is_free(USUAL_PORT) else 0
    defaults = {"controller": {"auto_enable": "always"}, "console": {"steering": True}}
    return teleoperation.graph_for(args, scratch, defaults)


def run(args: argparse.Namespace) -> int:
    from emg_teleop.session import run_command

    return run_command(graph_for, args, browse=not args.headless)


def _train_synthetic_profile(folder: Path, layout: str | None, rate: float | None) -> Path:
    print("Training on a synthetic wearer ...", file=sys.stderr, flush=True)
    from emg_core.profile import save_profile
    from emg_core.training import train
    from emg_drivers.synthetic import training_recording

    path = folder / "synthetic.profile"
    layout = layout or "ring:8"
    recording = training_recording(layout, rate or (200.0 if layout == "ring:8" else 2048.0))
    save_profile(train([recording]), path)
    return path


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True
