"""`calibrate`: guided recording, then training, in the terminal or on the page."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError
from emg_recognition.calibrator_settings import DEFAULT_WEARER
from emg_teleop.commands.shared.graph_options import (
    add_graph_arguments,
    add_source_arguments,
    graph_options,
)

if TYPE_CHECKING:
    from emg_recognition.calibration.plan import Request
    from emg_teleop.bringup.graph import Graph


def names(text: str) -> list[str]:
    return [name for name in re.split(r"\s*[,;]\s*", text.strip()) if name]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--wearer", metavar="NAME", help="whose profile this is")
    parser.add_argument(
        "--protocol",
        default="",
        help="quick (default), thorough, refit, nougarou, cote_allard, donovan, or a YAML file",
    )
    parser.add_argument(
        "--gestures", type=names, default=[], metavar="NAME,...", help="instead of the protocol's"
    )
    parser.add_argument(
        "--method", metavar="NAME", help="as for train; the default suits the layout"
    )
    parser.add_argument(
        "--profile", type=Path, help="what refit adapts (default: the wearer's newest sound one)"
    )
    parser.add_argument(
        "--resume", type=Path, metavar="BAG", help="keep the takes of an earlier calibration"
    )
    parser.add_argument(
        "--redo", type=names, default=[], metavar="NAME,...", help="but make these gestures again"
    )
    parser.add_argument(
        "--profile-folder", type=Path, metavar="FOLDER", help="of all wearers (default: profiles)"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="PROFILE", help="also save it here")
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--console",
        type=int,
        metavar="PORT",
        help="serve the web page; without --wearer, calibrations are started there",
    )
    parser.add_argument(
        "--attach", action="store_true", help="use the calibrator of a graph that is running"
    )
    add_source_arguments(parser)
    parser._option_string_actions["--source"].required = False  # not with --attach
    add_graph_arguments(parser)
    parser.set_defaults(seconds=None)


def graph_for(args: argparse.Namespace, scratch: Path) -> "Graph":
    from emg_teleop.bringup.graph import NO_SOURCE, describe

    if not args.source:
        raise UserError("give --source, or --attach to use a graph that is running.")
    calibrator: dict[str, Any] = {"method": args.method} if args.method else {}
    if getattr(args, "kind", None):
        calibrator["kind"] = args.kind
    if args.layout:
        calibrator["layout"] = args.layout
    if args.console is not None and Path(args.protocol).is_file():
        calibrator["protocols"] = [args.protocol]
    source, wearer = args.source, {"synthetic.script": "rest"}
    if source.startswith("replay:"):
        # Played straight through, it would ignore the cues and every take would be mislabelled.
        source, wearer["synthetic.recording"] = "synthetic", source.removeprefix("replay:")
    nodes = ["calibrator", *([] if args.source == NO_SOURCE else ["source"])]
    if args.console is not None:
        nodes += ["recognizer", "console"]
    defaults = {"calibrator": calibrator, "source": wearer}
    graph = describe(
        graph_options(args, defaults=defaults, source=source, console=args.console, nodes=nodes)
    )
    if not _starts_on_page(args):
        _check(args, graph.nodes["calibrator"].parameters)
    return graph


def run(args: argparse.Namespace) -> int:
    from emg_core.files.atomic_file import check_writable

    if _starts_on_page(args):
        from emg_teleop.terminal.session import run_command

        if args.output or args.json or args.gestures or args.resume or args.profile:
            raise UserError("these options describe one calibration. Give --wearer as well.")
        return run_command(graph_for, args, browse=True)
    if args.output:
        check_writable(args.output, args.force)
    graph = None if args.attach else graph_for(args, Path())

    from emg_teleop.terminal.calibration_run import calibrate

    return calibrate(_request(args), graph, args)


def _starts_on_page(args: argparse.Namespace) -> bool:
    return args.console is not None and args.wearer is None and not args.attach


def _request(args: argparse.Namespace) -> "Request":
    """With absolute paths, since the calibrator may have been started in another folder."""
    from emg_recognition.calibration.plan import Request

    own_file = Path(args.protocol).expanduser()
    return Request(
        wearer=DEFAULT_WEARER if args.wearer is None else args.wearer,
        protocol=str(own_file.absolute()) if own_file.is_file() else args.protocol,
        gestures=args.gestures,
        base_profile=str(args.profile.absolute()) if args.profile else "",
        resume=str(args.resume.absolute()) if args.resume else "",
        redo=args.redo,
    )


def _check(args: argparse.Namespace, parameters: Any) -> None:
    """The calibrator would refuse the same, but only once the sensor has been started."""
    from emg_core.files.profile_folder import ProfileFolder
    from emg_core.layout import parse_layout
    from emg_core.methods import find_method
    from emg_recognition.calibration.plan import make_plan
    from emg_recognition.calibrator_settings import CalibratorSettings
    from emg_ros.schema import build_settings

    settings = build_settings(CalibratorSettings, parameters)
    plan = make_plan(_request(args), ProfileFolder(settings.profile_folder))
    if plan.base_path:  # a redo must start from it too, and not from the refit that it mends
        args.profile = Path(plan.base_path)
    if settings.layout:
        find_method(settings.method, parse_layout(settings.layout))
