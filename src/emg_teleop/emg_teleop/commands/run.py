"""`run`: teleoperation."""

import argparse
import dataclasses
import logging
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import UserError
from emg_teleop.commands.shared.graph_options import (
    add_session_arguments,
    add_source_arguments,
    graph_options,
)

if TYPE_CHECKING:
    from emg_teleop.bringup.graph import Graph, GraphOptions, Parameters

DEFAULT_PROFILE_FOLDER = "profiles"
note = logging.getLogger(__name__).warning


def add_arguments(parser: argparse.ArgumentParser, default_source: str | None = None) -> None:
    add_source_arguments(parser, default_source)
    wearer = parser.add_argument_group("wearer")
    wearer.add_argument(
        "--wearer", metavar="NAME", help="take their newest sound profile, settings and places"
    )
    wearer.add_argument("--profile", type=Path, help="from train or calibrate")
    wearer.add_argument(
        "--mapping",
        default="",
        help="name, YAML file, or made (default: one that suits the profile)",
    )
    wearer.add_argument(
        "--hands-free",
        action=argparse.BooleanOptionalAction,
        help="let the wearer enable, stop and refit by gestures; remembered for a --wearer",
    )
    wearer.add_argument(
        "--follow",
        action=argparse.BooleanOptionalAction,
        help="follow the wearer's drift during use (default: on)",
    )
    wearer.add_argument("--side", choices=("right", "left"), help="the arm that wears the sensor")
    wearer.add_argument(
        "--band", choices=("toward_wrist", "toward_elbow"), help="where the IMU's x axis points"
    )
    arm = parser.add_argument_group("arm")
    arm.add_argument("--arm", type=str.lower, help="sim (default), jaco, kortex or topic")
    arm.add_argument("--arm-host", help="a Kortex arm's address")
    arm.add_argument("--arm-port", type=int, help="its TCP port")
    arm.add_argument("--robot", help="for --arm topic: name or YAML file of the robot's topics")
    arm.add_argument(
        "--mouth",
        type=float,
        nargs=3,
        metavar=("X", "Y", "Z"),
        help="for drinking: where the lips are, in metres from the arm's base",
    )
    arm.add_argument(
        "--description",
        action=argparse.BooleanOptionalAction,
        help="publish the arm's URDF and TF (default: on)",
    )
    arm.add_argument(
        "--allow-simulated-input",
        action="store_true",
        default=None,
        help="let replayed or synthetic input move a real arm",
    )
    parser.add_argument("--record", type=Path, metavar="BAG", help="record every topic")
    page = parser.add_argument_group("web page")
    page.add_argument("--console", type=int, metavar="PORT", help="serve it; 0 takes a free port")
    page.add_argument(
        "--console-address", metavar="IP", help="listen here, with a token, and not on loopback"
    )
    page.add_argument(
        "--profile-folder", type=Path, metavar="FOLDER", help="of the wearers (default: profiles)"
    )
    parser.add_argument(
        "--nodes",
        type=lambda text: text.split(","),
        default=(),
        metavar="NAME,...",
        help="start only these nodes, when the others run elsewhere",
    )
    add_session_arguments(parser)


def graph_for(
    args: argparse.Namespace, scratch: Path, defaults: "Parameters | None" = None
) -> "Graph":
    from emg_core.profile import load_profile
    from emg_teleop.bringup.graph import describe
    from emg_teleop.bringup.parameter_sources import merged

    defaults = merged(defaults or {}, _take_wearer(args))
    profile = load_profile(args.profile) if args.profile else None
    if profile and args.source == "synthetic":
        defaults["source"] = defaults.get("source", {}) | {
            "layout": str(profile.layout),
            "rate": profile.rate,
            "synthetic.labels": list(profile.labels),
        }
    options = graph_options(
        args,
        defaults=defaults,
        fallback_rate=profile.rate if profile else None,
        profile=str(args.profile or ""),
        arm=args.arm or "sim",
        mapping=args.mapping,
        bag=str(args.record or ""),
        console=args.console,
        nodes=args.nodes,
    )
    return describe(_with_refits(options))


def _take_wearer(args: argparse.Namespace) -> "Parameters":
    """Fills in the profile, and has all the nodes keep to that wearer's folder."""
    from emg_core.files.profile_folder import ProfileFolder, wearer_name

    folder = ProfileFolder(args.profile_folder or DEFAULT_PROFILE_FOLDER)
    if args.profile and args.profile.is_file() and (newer := folder.newer_than(args.profile)):
        note("note: %s", newer)
    if args.wearer is None:
        return {}
    name = wearer_name(args.wearer)
    args.profile_folder = folder.root
    recognizes = "recognizer" in args.nodes if args.nodes else True
    if recognizes and not args.profile:
        try:
            args.profile = folder.newest_sound(name)
        except UserError as error:
            if args.console is None:
                raise
            note("note: %s\nOr calibrate on the page.", error)
    return {"arbiter": {"wearer": name}, "calibrator": {"wearer": name}}


def _with_refits(options: "GraphOptions") -> "GraphOptions":
    """A hands-free wearer asks for refits, which need the calibrator, and it their side."""
    from emg_core.files.profile_folder import ProfileFolder
    from emg_core.files.wearer_record import load_record, record_path
    from emg_teleop.bringup.parameter_sources import merged

    personal = dict(options.parameters.get("arbiter", {}))
    if name := personal.get("wearer"):
        folder = ProfileFolder(personal.get("profile_folder", DEFAULT_PROFILE_FOLDER))
        personal = load_record(record_path(folder.folder_of(name))).values() | personal
    side = {"calibrator": {"side": personal["side"]}} if "side" in personal else {}
    return dataclasses.replace(
        options,
        calibrator=bool(personal.get("hands_free") and options.profile),
        parameters=merged(side, options.parameters),
    )


def run(args: argparse.Namespace) -> int:
    from emg_teleop.terminal.session import run_command

    return run_command(graph_for, args)
