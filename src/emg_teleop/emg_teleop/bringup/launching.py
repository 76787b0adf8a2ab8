"""Turns a command's graph into a launch description, with its options as launch arguments."""

import atexit
import importlib
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    TimerAction,
)
from launch_ros.actions import Node

from emg_core.errors import UserError
from emg_ros.process import default_environment
from emg_teleop import cli
from emg_teleop.bringup.claims import claim
from emg_teleop.bringup.graph import Graph, NodeSpec
from emg_teleop.bringup.setup_file import options_of

Arguments = dict[str, str]


def launch_description(
    command: str,
    *,
    renamed: Mapping[str, str] | None = None,
    extra: Mapping[str, str] | None = None,
    adjust: Callable[[Arguments], Arguments] = dict,
) -> LaunchDescription:
    """`renamed` maps options to launch arguments. `adjust` turns the `extra` ones into options."""
    parser = cli.command_parser(command)
    options = options_of(parser)
    names = {option: (renamed or {}).get(option, option) for option in options}
    described = {names[option]: action.help or option for option, action in options.items()}
    described |= {"config": "set-up file", "force": "replace what exists", **(extra or {})}
    flags = {"force", *(option for option, action in options.items() if action.nargs == 0)}

    def start(context: LaunchContext) -> list[Any]:
        option_of = {name: option for option, name in names.items()}
        given = {name: context.launch_configurations[name] for name in described}
        values = adjust({option_of.get(name, name): text for name, text in given.items() if text})
        args = cli.parse(command, _command_line(values, flags))
        scratch = Path(tempfile.mkdtemp(prefix="emg-teleop-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        graph = importlib.import_module(f"emg_teleop.commands.{command}").graph_for(args, scratch)
        atexit.register(claim(graph).close)
        actions = [
            *(
                SetEnvironmentVariable(name, value)
                for name, value in default_environment(context.environment).items()
            ),
            *(_node(spec, graph, scratch) for spec in graph.nodes.values()),
        ]
        if seconds := getattr(args, "seconds", None):
            actions.append(TimerAction(period=seconds, actions=[Shutdown(reason="time is up")]))
        return actions

    declarations = [
        DeclareLaunchArgument(name, default_value="", description=description.replace("%%", "%"))
        for name, description in described.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _command_line(values: Arguments, flags: set[str]) -> list[str]:
    words = []
    for option, text in values.items():
        flag = f"--{option.replace('_', '-')}"
        if option not in flags:
            words += [f"{flag}={item}" for item in (text.split() if option == "set" else [text])]
        elif text.lower() == "true":
            words.append(flag)
        elif text.lower() != "false":
            raise UserError(f"{option} must be true or false, not '{text}'.")
    return words


def _node(spec: NodeSpec, graph: Graph, scratch: Path) -> Node:
    kind = spec.kind
    ends_graph = kind.name in graph.essential
    return Node(
        package=kind.package,
        executable=kind.name,
        namespace=graph.namespace,
        parameters=[spec.write_parameters(scratch)] if spec.parameters else None,
        output="screen",
        on_exit=Shutdown(reason=f"the {kind.name} ended") if ends_graph else None,
    )
