"""Works out all that one include of a launch file starts. Needs no launch."""

import argparse
import importlib
import logging
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emg_core.files.resources import config_folder
from emg_ros.schema import build_settings
from emg_ros.topics import BASE_FRAME
from emg_teleop import cli
from emg_teleop.bringup.graph import Graph
from emg_teleop.bringup.launch_arguments import Arguments, LaunchFile, is_true

GOAL = ("wearer", "protocol", "gestures", "profile", "resume", "redo", "output", "config")
GOAL_FLAGS = ("force", "json")
PYTHON = (sys.executable, "-P", "-m")
note = logging.getLogger(__name__).warning


@dataclass(frozen=True)
class Surroundings:
    """What the including launch file has set by the time it reaches the include."""

    values: Mapping[str, str] = field(default_factory=dict)
    namespace: str = ""
    global_parameters: Sequence[tuple[str, Any] | str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    graph: Graph
    environment: Mapping[str, str]
    """To add for these processes alone."""
    helpers: Mapping[str, Sequence[str]]
    """By name, the commands that run beside the nodes. The graph ends when one of them does."""
    rviz: Sequence[str]
    """Its arguments; empty for no RViz."""
    ends_launch: bool


def make_plan(
    file: LaunchFile, passed: Mapping[str, str], around: Surroundings, scratch: Path
) -> Plan:
    """Raises UserError for a mistake, and logs whatever was given and is not used."""
    arguments = file.chosen(passed, around.values)
    _note_unused(file, passed, around, arguments)
    options = file.options(arguments)
    args = cli.parse(file.command, file.command_line(options))
    args.namespace = _below(around.namespace, args.namespace)
    args.global_parameters = around.global_parameters
    graph = importlib.import_module(f"emg_teleop.commands.{file.command}").graph_for(args, scratch)
    if reach := graph.reach(around.environment):
        note("%s", reach)
    return Plan(
        graph,
        graph.environment(around.environment),
        _helpers(file.command, options, args, graph),
        _rviz_arguments(graph) if is_true("rviz", arguments.get("rviz", "")) else (),
        is_true("ends_launch", arguments.get("ends_launch", "")),
    )


def _note_unused(
    file: LaunchFile, passed: Mapping[str, str], around: Surroundings, used: Arguments
) -> None:
    # Those with a dash, such as launch-prefix, are launch's own.
    if unknown := [name for name in passed if name not in file.declared and "-" not in name]:
        note("note: emg_teleop has no launch argument %s.", " or ".join(unknown))
    others = file.declared.keys() - passed.keys() - used.keys()
    if outside := sorted(filter(around.values.get, others)):
        note("note: set outside this include, and so not used by it: %s.", ", ".join(outside))


def _below(pushed: str, own: str) -> str:
    """As for any node, a namespace that starts with a slash ignores the pushed one."""
    return own if own.startswith("/") or not pushed else f"{pushed.rstrip('/')}/{own}"


def _helpers(
    command: str, options: Arguments, args: argparse.Namespace, graph: Graph
) -> dict[str, list[str]]:
    helpers = {}
    if seconds := getattr(args, "seconds", None):
        counted = [graph.namespace, str(time.monotonic()), str(seconds), *graph.nodes]
        helpers["stopwatch"] = [*PYTHON, "emg_teleop.bringup.stopwatch", *counted]
    if command == "calibrate" and "wearer" in options:
        goal = [f"--{name}={options[name]}" for name in GOAL if name in options]
        goal += [f"--{name}" for name in GOAL_FLAGS if is_true(name, options.get(name, ""))]
        attach = ["emg_teleop", "calibrate", "--attach", f"--namespace={graph.namespace}"]
        helpers["calibrate"] = [*PYTHON, *attach, *goal]
    return helpers


def _rviz_arguments(graph: Graph) -> list[str]:
    from jaco_controller.backends.topic.robot import load_robot
    from jaco_controller.settings import ControllerSettings

    # Where the controller runs elsewhere, every node has the prefix and the clock.
    values = graph.nodes.get("controller", next(iter(graph.nodes.values()))).parameters
    base = values.get("frame_prefix", "") + BASE_FRAME
    if values.get("arm") == "topic":
        settings = build_settings(ControllerSettings, values)
        base = load_robot(settings.robot, settings.limits).base_link
    clock = ["--ros-args", "-p", "use_sim_time:=true"] if values.get("use_sim_time") else []
    return ["-d", str(config_folder() / "views" / "teleop.rviz"), "-f", base, *clock]
