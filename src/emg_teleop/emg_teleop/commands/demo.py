"""`demo`: a synthetic wearer drives the simulated arm, with nothing to set up."""

import argparse
import socket
import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import UserError
from emg_core.recordings.datasets import MYO_LAYOUT, MYO_RATE
from emg_teleop.commands import run as teleoperation

if TYPE_CHECKING:
    from emg_teleop.bringup.graph import Graph, Parameters

PARAMETERS: "Parameters" = {"controller": {"auto_enable": "always"}, "console": {"steering": True}}
USUAL_PORT = 8080
AMPLIFIER_RATE = 2048.0
VISITOR = "Visitor"
DAY_GESTURES = ("wrist_flexion", "wrist_extension", "hand_close")
DAY: "Parameters" = {
    "source": {"synthetic.script": "rest"},
    "arbiter": {"hands_free": True},
    "controller": {"auto_enable": "never"},
    "console": {"steering": True},
}
SIMULATED_MOUTH = [0.0, 0.44, 0.6]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--headless", action="store_true", help="open no browser, and serve no page unless asked"
    )
    parser.add_argument(
        "--day",
        action="store_true",
        help="try a hands-free day: three gestures, places and a drink",
    )
    parser.epilog = "The options are those of run, and none is needed."
    teleoperation.add_arguments(parser, default_source="synthetic")


def graph_for(args: argparse.Namespace, scratch: Path) -> "Graph":
    from emg_core.files.profile_folder import ProfileFolder

    # A visitor's calibration of the synthetic wearer is not worth keeping.
    args.profile_folder = args.profile_folder or scratch
    folder = ProfileFolder(args.profile_folder)
    if args.day:
        args.wearer = args.wearer or VISITOR
        if args.arm in (None, "sim"):  # only a helper can know where a real wearer's mouth is
            args.mouth = args.mouth or SIMULATED_MOUTH
    if not (args.profile or (args.wearer and folder.profiles(args.wearer))):
        if args.source != "synthetic":
            raise UserError("any source but the synthetic wearer needs --profile.")
        args.profile = scratch / "synthetic.profile"
        if args.wearer and args.profile_folder == scratch:
            args.profile = folder.new_paths(args.wearer, "synthetic", datetime.now())[1]
        _train_synthetic_profile(args)
    if args.console is None and not args.headless:
        args.console = USUAL_PORT if _is_free(USUAL_PORT) else 0
    return teleoperation.graph_for(args, scratch, DAY if args.day else PARAMETERS)


def run(args: argparse.Namespace) -> int:
    from emg_teleop.terminal.session import run_command

    return run_command(graph_for, args, browse=not args.headless)


def _train_synthetic_profile(args: argparse.Namespace) -> None:
    from emg_arbitration.choosing import choose_mapping
    from emg_core.profile import save_profile
    from emg_core.training import train
    from emg_drivers.settings import USUAL_LABELS
    from emg_drivers.synthetic import training_recording

    if args.day and args.mapping in ("", "made"):
        gestures = list(DAY_GESTURES)
    else:
        gestures = choose_mapping(args.mapping, (), has_imu=True).gestures
    if args.layout in (None, "free"):
        args.layout = MYO_LAYOUT
    rate = args.rate or (MYO_RATE if args.layout == MYO_LAYOUT else AMPLIFIER_RATE)
    recording = training_recording(args.layout, rate, gestures or USUAL_LABELS)
    print("Training on a synthetic wearer ...", file=sys.stderr, flush=True)
    save_profile(train([recording]), args.profile)


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True
