"""Prints docs/nodes.md, from the nodes themselves."""

import contextlib
import importlib
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from emg_ros.process import apply_default_environment
from emg_ros.schema import Parameter, parameters_of
from emg_ros.settings import CommonSettings
from emg_teleop.bringup.node_table import NODES, NodeKind
from jaco_controller.backends.topic.robot import Robot

# A namespace of their own keeps these nodes out of any graph that is running.
ROS_ARGUMENTS = ["--ros-args", "-r", "__ns:=/node_reference", "-p", "arbiter:mapping:=myo_imu"]
COMMON = ("/diagnostics", "teleop/ready")

INTRODUCTION = """# Nodes

<!-- Generated: .venv/bin/python tools/node_reference.py > docs/nodes.md -->

Names are relative, so a namespace gives a second wearer or arm. Units are SI unless a description
names another. The project's own messages are described in [msg/](../msg).

Parameters are read once, at start; [ROS](ros.md) lists the ways to give them. Every node
also publishes its health on `/diagnostics`, and its name on `teleop/ready` once its inputs are
connected. The source waits for those names, so that no sample is lost at the start."""
ROBOT_FILES = "The keys of a [robot file](other-robots.md#robot-files)."


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in rows]
    return "\n".join([f"| {' | '.join(columns)} |", "|---" * len(columns) + "|", *lines])


def allowed(entry: Parameter) -> str:
    if entry.low is not None and entry.high is not None:
        return f"{entry.low:.10g} to {entry.high:.10g}"
    return ", ".join(f"`{choice}`" for choice in entry.choices)


@contextlib.contextmanager
def open_node(kind: NodeKind, **options: Any) -> Iterator[Any]:
    node = getattr(importlib.import_module(kind.module), f"{kind.name.title()}Node")(**options)
    try:
        yield node
    finally:
        node.close()
        node.destroy_node()


def section(kind: NodeKind) -> Iterator[str]:
    module = importlib.import_module(kind.module)
    with open_node(kind) as node:
        interface = sorted({row for row in node.interface if row[1] not in COMMON})
    yield f"## {kind.name}"
    yield f"{module.__doc__} Executable `{kind.name}` of the package `{kind.package}`."
    yield table(
        ("Role", "Name", "Type", "Content"),
        ((role, f"`{name}`", f"`{message}`", about) for role, name, message, about in interface),
    )
    yield parameter_table(kind.settings_type())


def parameter_table(settings: type) -> str:
    return table(
        ("Parameter", "Default", "Allowed", "Meaning"),
        (
            (f"`{each.name}`", f"`{json.dumps(each.default)}`", allowed(each), each.description)
            for each in parameters_of(settings)
        ),
    )


def main() -> None:
    apply_default_environment()
    import rclpy

    rclpy.init(args=ROS_ARGUMENTS)
    sections = (part for kind in NODES.values() for part in section(kind))
    print(INTRODUCTION, "## Every node", parameter_table(CommonSettings), *sections, sep="\n\n")
    print("", "## Robot files", "", ROBOT_FILES, "", parameter_table(Robot), sep="\n")


if __name__ == "__main__":
    main()
