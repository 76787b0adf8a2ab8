"""The layout of a ROS parameter file, and which nodes each of its sections is for."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from emg_core.errors import UserError
from emg_core.files.yaml_file import place_of

ROS_KEY = "ros__parameters"


class Entry(NamedTuple):
    name: str
    """Dotted."""
    value: Any
    place: str


class Section(NamedTuple):
    key: str
    """As written, with nested namespaces joined: `left/controller`, `/**`, `/*/arbiter`."""
    entries: list[Entry]
    place: str
    is_ros: bool = True
    """False for our own short form, which leaves out `ros__parameters`."""

    @property
    def node(self) -> str:
        return self.key.rpartition("/")[2]

    @property
    def is_wildcard(self) -> bool:
        """Whether it is for nodes of any name."""
        return self.node in ("*", "**")

    def matches(self, namespace: str, node: str) -> bool:
        """As in rclpy, `*` stands for one part of a node's full name, and `**` for any number."""
        wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
        parts = self.key.strip("/").split("/")
        pattern = "".join(wildcards.get(part, f"/{re.escape(part)}") for part in parts)
        return bool(re.fullmatch(pattern, f"{namespace.rstrip('/')}/{node}"))


def sections(content: object, where: str) -> Iterator[Section]:
    if not isinstance(content, Mapping):
        raise UserError(f"{where}: expected node names, each with its parameters indented below.")
    for key, body in content.items():
        place = place_of(content, key, where)
        if not isinstance(body, Mapping):
            raise UserError(f"{place}: {key}: expected lines of the form 'name: value'.")
        if _is_ros_layout(body):
            yield from _ros_sections(str(key), body, place, where)
        else:
            yield Section(str(key), list(_entries(body, "", where)), place, is_ros=False)


def _is_ros_layout(body: Mapping[Any, Any]) -> bool:
    inner = (each for each in body.values() if isinstance(each, Mapping))
    return ROS_KEY in body or any(map(_is_ros_layout, inner))


def _ros_sections(key: str, body: Mapping[Any, Any], place: str, where: str) -> Iterator[Section]:
    for name, inner in body.items():
        inner_place = place_of(body, name, where)
        if name == ROS_KEY and isinstance(inner, Mapping | None):
            yield Section(key, list(_entries(inner or {}, "", where)), place)
        elif isinstance(inner, Mapping) and _is_ros_layout(inner):
            deeper = f"{key.rstrip('/')}/{str(name).lstrip('/')}"
            yield from _ros_sections(deeper, inner, inner_place, where)
        else:
            raise UserError(f"{inner_place}: expected parameters, indented below '{ROS_KEY}:'.")


def _entries(body: Mapping[Any, Any], prefix: str, where: str) -> Iterator[Entry]:
    for key, value in body.items():
        if isinstance(value, Mapping):
            yield from _entries(value, f"{prefix}{key}.", where)
        else:
            name = f"{prefix}{key}".removeprefix(f"{ROS_KEY}.")
            yield Entry(name, value, place_of(body, key, where))
