"""`doctor`: versions, devices and permissions, and with a source the quality of its signal."""

import argparse
import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError
from emg_teleop.commands.shared.graph_options import (
    add_graph_arguments,
    add_source_arguments,
    duration,
    graph_options,
)
from emg_teleop.doctor import Finding

if TYPE_CHECKING:
    from emg_drivers.source import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser._option_string_actions["--source"].required = False
    parser.set_defaults(source="none")
    add = parser.add_argument
    add("--listen", type=duration, default=5.0, metavar="N", help="seconds of signal (default 5)")
    add("--wait", type=duration, default=15.0, metavar="N", help="seconds to connect (default 15)")
    add("--no-bluetooth", action="store_true", help="do not scan for Myos")
    add("--udev-rules", action="store_true", help="print the udev rules, and nothing else")
    add("--json", action="store_true", help="print the report as JSON")
    add_graph_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Exits with 1 if it found a problem."""
    from emg_drivers.usb_devices import udev_rules
    from emg_teleop.doctor.devices import check_bluetooth, check_usb
    from emg_teleop.doctor.software import check_software

    if args.udev_rules:
        print(udev_rules(), end="")
        return 0
    source = None if args.source == "none" else _source(args)
    sections: dict[str, list[Finding]] = {}

    def report(title: str, findings: list[Finding]) -> None:
        sections[title] = findings
        if not args.json:
            print(_as_text(title, findings), flush=True)

    report("software", check_software())
    scans = source is None and not args.no_bluetooth
    report("devices", [*check_usb(), *([check_bluetooth()] if scans else [])])
    measured = None
    if source:
        findings, measured = _listen(source, args)
        report("signal", findings)
    problems = sum(bool(finding.problem) for findings in sections.values() for finding in findings)
    if args.json:
        found = {title: [each._asdict() for each in rows] for title, rows in sections.items()}
        print(json.dumps({"problems": problems, **found, "measured": measured}, indent=1))
    else:
        hint = "" if source else " Give --source to check a sensor's signal."
        print(f"{problems or 'No'} problem{'' if problems == 1 else 's'} found.{hint}")
    return int(problems > 0)


def _source(args: argparse.Namespace) -> "Source":
    from emg_drivers.settings import SourceSettings
    from emg_drivers.sources import create_source
    from emg_drivers.streams.topic import TopicSource
    from emg_ros.schema import ParameterError, build_settings
    from emg_teleop.bringup.graph import checked_namespace

    given = graph_options(args).parameters.get("source", {})
    try:
        source = create_source(build_settings(SourceSettings, {"source": args.source, **given}))
    except ParameterError as error:
        raise UserError(f"source: {error}") from error
    if isinstance(source, TopicSource):
        source.namespace = checked_namespace(args.namespace)
    return source


def _listen(
    source: "Source", args: argparse.Namespace
) -> tuple[list[Finding], dict[str, Any] | None]:
    from emg_drivers.device import LinkError
    from emg_drivers.examination import examine
    from emg_teleop.doctor.signal import describe_examination
    from emg_teleop.terminal.progress import ProgressLine

    print(f"Connecting to {args.source}. Keep the arm relaxed.", file=sys.stderr, flush=True)
    try:
        with ProgressLine("listening") as progress:
            examination = examine(
                source, max(1.0, args.listen), args.wait, progress, args.kind or ""
            )
    except LinkError as error:
        return [Finding(args.source, "no signal", str(error))], None
    return describe_examination(examination), asdict(examination)


def _as_text(title: str, findings: list[Finding]) -> str:
    lines = [title.capitalize()]
    for name, value, problem in findings:
        lines.append(f"  {name:<20} {value}")
        if problem:
            lines.append(f"  {'':<20} PROBLEM: {problem}.")
    return "\n".join(lines) + "\n"
