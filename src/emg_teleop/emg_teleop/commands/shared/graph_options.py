"""The options that the commands which start a graph have in common."""

import argparse
import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError
from emg_drivers.names import SOURCE_HELP
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options

if TYPE_CHECKING:
    from emg_teleop.bringup.graph import GraphOptions, Parameters

# Option, then the node and the parameter that it sets.
SHORTCUTS = {
    "host": ("source", "host"),
    "port": ("source", "port"),
    "address": ("source", "address"),
    "layout": ("source", "layout"),
    "rate": ("source", "rate"),
    "kind": ("calibrator", "kind"),
    "follow": ("recognizer", "follow"),
    "side": ("arbiter", "side"),
    "hands_free": ("arbiter", "hands_free"),
    "band": ("arbiter", "forearm.band"),
    "arm": ("controller", "arm"),
    "arm_host": ("controller", "host"),
    "arm_port": ("controller", "port"),
    "robot": ("controller", "robot"),
    "description": ("controller", "describe_arm"),
    "mouth": ("controller", "drinking.mouth"),
    "allow_simulated_input": ("controller", "allow_simulated_input"),
    "console_address": ("console", "address"),
}
WITHOUT_UNIT = ("lsl", "serial", "topic")
"""Any other sensor knows its own, and a set-up's `unit` is then meant for files."""
WITH_PROFILES = ("arbiter", "calibrator", "console")
FOR_EVERY_NODE = ("frame_prefix", "use_sim_time")


def duration(text: str) -> float:
    seconds = float(text)
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text}")
    return seconds


def source_name(text: str) -> str:
    kind, colon, path = text.partition(":")
    return kind.lower() + colon + os.path.expanduser(path)


def frame_prefix(text: str) -> str:
    if not re.fullmatch(r"(\w[\w/-]*)?", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"expected a name such as left/, not '{text}'")
    return text


def add_reach_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--namespace", default="", help="ROS namespace, for a second wearer or arm")
    parser.add_argument(
        "--network", action="store_true", help="meet nodes on any computer of this network"
    )


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    add_reach_arguments(parser)
    parser.add_argument(
        "--frame-prefix",
        type=frame_prefix,
        metavar="TEXT",
        help="before each frame's name, such as left/",
    )
    parser.add_argument(
        "--use-sim-time", action="store_true", default=None, help="stamp messages by /clock"
    )
    parser.add_argument("--params-file", type=Path, metavar="FILE", help="ROS parameter file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NODE.NAME=VALUE",
        help="set one node parameter; may be repeated",
    )


def add_session_arguments(parser: argparse.ArgumentParser) -> None:
    """For the commands that run until they are ended, and can record meanwhile."""
    add_graph_arguments(parser)
    parser.add_argument("--seconds", type=duration, metavar="N", help="end after this long")
    parser.add_argument("--force", action="store_true", help="replace the bag if it exists")


def add_source_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    group = parser.add_argument_group("sensor")
    group.add_argument(
        "--source",
        type=source_name,
        required=default is None,
        default=default,
        help=f"{SOURCE_HELP}, or none",
    )
    group.add_argument("--host", help="a network sensor's address, or the one to listen on")
    group.add_argument("--port", type=int, help="its TCP port")
    group.add_argument("--address", help="a Myo's Bluetooth address, or a serial port")
    add_recording_arguments(parser)
    if "--layout" not in parser._option_string_actions:
        group.add_argument("--layout", help="ring:8, grid:8x8, cylinder:16x4 or free")


def graph_options(
    args: argparse.Namespace,
    *,
    defaults: "Parameters | None" = None,
    fallback_rate: float | None = None,
    **fields: Any,
) -> "GraphOptions":
    """Rising in rank: `defaults`, global, set-up and file parameters, options, `--set`."""
    from emg_teleop.bringup import parameter_sources
    from emg_teleop.bringup.graph import GraphOptions, checked_namespace, chosen_parameters
    from emg_teleop.bringup.node_table import NODES

    namespace = checked_namespace(args.namespace)
    tables = [
        defaults or {},
        parameter_sources.from_launch(getattr(args, "global_parameters", ()), namespace),
        parameter_sources.by_node(args.setup_parameters, args.setup_file, namespace),
        args.parameters,
    ]
    if args.params_file:
        tables.append(parameter_sources.from_file(args.params_file, namespace))
    for option, (node, name) in SHORTCUTS.items():
        if (value := getattr(args, option, None)) is not None:
            tables.append({node: {name: value}})
    for name in FOR_EVERY_NODE:
        if (value := getattr(args, name, None)) is not None:
            tables.append({node: {name: value} for node in NODES})
    if folder := getattr(args, "profile_folder", None):
        tables += ({node: {"profile_folder": str(folder)}} for node in WITH_PROFILES)
    if hasattr(args, "source"):
        fields.setdefault("source", args.source)
        if args.source.startswith("replay:"):
            tables.append({"source": {"read_options": read_options(args, fallback_rate).to_json()}})
        elif getattr(args, "channels", None):
            raise UserError(
                "--channels picks from a recording. For a live source, give --set "
                "source.columns=1,2,5; for an OT amplifier, --set source.ot.first_channel=N "
                "--set source.ot.channels=COUNT."
            )
        elif getattr(args, "unit", None) and args.source.partition(":")[0] in WITHOUT_UNIT:
            tables.append({"source": {"unit": args.unit}})
    tables.append(chosen_parameters(GraphOptions(**fields)))
    tables += map(parameter_sources.from_assignment, args.set)
    return GraphOptions(
        namespace=args.namespace,
        network=getattr(args, "network", False),
        overwrite=getattr(args, "force", False),
        setup_file=args.setup_file,
        parameters=parameter_sources.merged(*tables),
        **fields,
    )
