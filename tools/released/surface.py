"""All that is offered besides Python names, as a description for each thing."""

import argparse
import gc
import importlib
import re
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from emg_ros.schema import parameters_of
from emg_ros.settings import CommonSettings
from emg_teleop import cli
from emg_teleop.bringup.launch_arguments import declared
from emg_teleop.bringup.node_table import NODES
from emg_teleop.commands import COMMANDS
from tools.node_reference import ROS_ARGUMENTS, open_node

Entries = Iterator[tuple[str, str]]
REQUIRED = "required"


def commands() -> Entries:
    for command in COMMANDS:
        yield f"command {command}", ""
        position = 0
        for action in cli.command_parser(command)._actions:
            position += not action.option_strings
            for flag in action.option_strings or [f"argument {position}"]:
                yield f"command {command} {flag}", _takes(action)
                if action.required and action.nargs != "*":
                    yield f"command {command} {flag} {REQUIRED}", ""
                for choice in action.choices or ():
                    yield f"command {command} {flag} {choice}", ""


def _takes(action: argparse.Action) -> str:
    """The numbers of values, where 2 stands for more."""
    counts = {None: "1", "?": "0 1", "*": "0 1 2", "+": "1 2"}
    return counts.get(action.nargs, str(action.nargs))


def files(root: Path) -> Entries:
    for path in sorted(root.glob("launch/*.launch.py")):
        stem = path.name.removesuffix(".launch.py")
        yield from ((f"launch {stem} {name}", "") for name in declared(stem))
    for path in sorted(root.glob("msg/*/*.*")):
        lines = (re.sub("#.*", "", line).split() for line in path.read_text().splitlines())
        fields = "; ".join(" ".join(words) for words in lines if words)
        yield f"interface {path.parent.name}/{path.stem}", fields
    for path in sorted(root.glob("config/*/*.*")):
        yield f"shipped {path.parent.name}/{path.name}", ""


def tables() -> Entries:
    homes = {
        "source": "emg_drivers.sources:SOURCES",
        "arm": "jaco_controller.arms:ARMS",
        "method": "emg_core.methods:METHODS",
        "feature": "emg_core.signal.features:FEATURES",
        "classifier": "emg_core.learning.classifiers:CLASSIFIERS",
    }
    for kind, home in homes.items():
        module, table = home.split(":")
        yield from ((f"{kind} {name}", "") for name in vars(importlib.import_module(module))[table])


def nodes() -> Entries:
    import rclpy
    from rclpy.parameter import Parameter

    rclpy.init(args=ROS_ARGUMENTS)
    for kind in NODES.values():
        for each in (*parameters_of(kind.settings_type()), *parameters_of(CommonSettings)):
            listed = "[]" if each.is_list else ""
            yield f"node {kind.name} parameter {each.name}", each.kind.__name__ + listed
        any_port = [Parameter("port", value=0)] if kind.name == "console" else []
        with open_node(kind, parameter_overrides=any_port) as node:
            for role, name, type_name, _ in node.interface:
                yield f"node {kind.name} {role} {name}", type_name
            if kind.name == "console":
                yield from _console(node)
    rclpy.shutdown()


def _console(node: Any) -> Entries:
    """Read off the running server, which keeps its tables to itself."""
    from aiohttp import web

    from emg_console.console import Console

    node.listen()
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(node._server.url, timeout=30)
    for each in gc.get_objects():
        if type(each) is web.Application:
            routes = each.router.routes()
            yield from ((f"console {one.method} {one.resource.canonical}", "") for one in routes)
        elif type(each) is Console:
            yield from ((f"console command {name}", "") for name in each._commands)


def present(root: Path) -> dict[str, str]:
    return dict([*commands(), *files(root), *tables(), *nodes()])
