"""Node parameters from set-ups, ROS parameter files and `--set`, all as one flat table a node."""

import difflib
import functools
import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_core.files.yaml_file import load_yaml
from emg_ros.schema import (
    ALIKE,
    Parameter,
    ParameterError,
    is_meant_as_one_of,
    parameters_of,
    unknown_parameter,
)
from emg_ros.settings import DECLARED_BY_RCLPY, SIM_TIME, CommonSettings
from emg_teleop.bringup.node_table import NODES
from emg_teleop.bringup.ros_parameters import ROS_KEY as ROS_KEY
from emg_teleop.bringup.ros_parameters import Entry, Section, sections

Table = dict[str, dict[str, Any]]

COMMON = {entry.name: entry for entry in (*parameters_of(CommonSettings), SIM_TIME)}
DUMP_MARK = "start_type_description_service"
"""`ros2 param dump` writes it, and nobody else."""
OF_ONE_RUN = {
    "source": ("wait_for",),
    "arbiter": ("forearm.expected",),
    "recorder": ("bag", "overwrite", "attachments", "end_on_failure", "wait_for_topics"),
}
"""These joined the nodes of the run that was dumped, and would mislead another."""
note = logging.getLogger(__name__).warning


def merged(*tables: Mapping[str, Mapping[str, Any]]) -> Table:
    """Later tables win."""
    result: Table = {}
    for table in tables:
        for node, values in table.items():
            result.setdefault(node, {}).update(values)
    return result


def by_node(content: object, where: str, namespace: str = "/") -> Table:
    """From `node: {name: value}`, nested or dotted, or from ROS's own parameter file layout."""
    return _table(list(sections(content, where)), namespace)


def check_short_form(content: object, where: str) -> None:
    """Refuses the mistakes that do not depend on the namespace."""
    _table(
        [each for each in sections(content, where) if "/" not in each.key and not each.is_ros], "/"
    )


def from_file(path: Path, namespace: str = "/") -> Table:
    return by_node(load_yaml(path), str(path), namespace)


def from_launch(global_parameters: Iterable[tuple[str, Any] | str], namespace: str) -> Table:
    """From a launch file's `set_parameter` pairs, and the paths of `set_parameters_from_file`."""
    tables = []
    for given in global_parameters:
        if isinstance(given, tuple):
            found = [Section("/**", [Entry(*given, "set_parameter")], "set_parameter")]
        else:
            found = list(sections(load_yaml(Path(given)), str(given)))
        tables.append(_table(found, namespace, for_all=True))
    for name in sorted({name for table in tables for each in table.values() for name in each}):
        if name not in COMMON:
            note("note: the launch file's global parameter '%s' applies here too.", name)
    return merged(*tables)


def from_assignment(text: str) -> Table:
    """From `node.name=value`. Lists are separated by commas."""
    target, equals, written = text.partition("=")
    node, dot, name = target.strip().rstrip(":").partition(".")
    if not (equals and dot):
        raise UserError(f"--set {text}: expected NODE.NAME=VALUE, as in arbiter.side=left.")
    return by_node({node: {name: written}}, "--set")


def _table(found: Sequence[Section], namespace: str, *, for_all: bool = False) -> Table:
    """What names a node outranks a wildcard. `for_all` were not written with our nodes in mind."""
    shared: Table = {}
    own: Table = {}
    for section in found:
        if section.is_wildcard:
            takers = [node for node in NODES if section.matches(namespace, node)]
            for entry in section.entries if takers else ():
                shared = merged(shared, _shared(entry, section, takers, for_all))
        elif _is_for_us(section, found, namespace):
            own = merged(own, {section.node: _own(section)})
    return merged(shared, own)


def _is_for_us(section: Section, found: Sequence[Section], namespace: str) -> bool:
    node = section.node
    if node not in NODES:
        if not section.is_ros or _is_misspelt(section, namespace):
            raise UserError(f"{section.place}: {unknown_name('node', node, NODES)}")
        return False
    if section.matches(namespace, node) or (section.key == node and not section.is_ros):
        return True
    addressed = any(each.node == node and each.matches(namespace, node) for each in found)
    if addressed or not _has_only_parameters_of(node, section):
        return False
    ours = f"{namespace.rstrip('/')}/{node}"
    if section.key == node:  # ROS would drop it, and with it the limits that someone relies on
        note("note: %s: '%s' has no namespace, and is taken as %s.", section.place, node, ours)
        return True
    note("note: %s: '%s' is not %s, so its values are not used.", section.place, section.key, ours)
    return False


def _is_misspelt(section: Section, namespace: str) -> bool:
    alike = difflib.get_close_matches(section.node.lower(), NODES, cutoff=ALIKE)
    here = section.key == section.node or section.matches(namespace, section.node)
    return here and any(_has_only_parameters_of(node, section) for node in alike)


def _has_only_parameters_of(node: str, section: Section) -> bool:
    names = {entry.name for entry in section.entries if not _is_left_to_rclpy(entry.name)}
    return bool(names - COMMON.keys()) and names <= _known(node).keys()


def _own(section: Section) -> dict[str, Any]:
    node = section.node
    is_dump = any(entry.name == DUMP_MARK for entry in section.entries)
    stale = OF_ONE_RUN.get(node, ()) if is_dump else ()
    return {
        entry.name: _checked(node, entry)
        for entry in section.entries
        if not _is_left_to_rclpy(entry.name) and entry.name not in stale
    }


def _shared(entry: Entry, section: Section, nodes: Sequence[str], for_all: bool) -> Table:
    """A wildcard's value, for each of our nodes that has such a parameter."""
    if _is_left_to_rclpy(entry.name):
        return {}
    table = {}
    takers = [node for node in nodes if entry.name in _known(node)]
    known = {name for node in nodes for name in _known(node)}
    if not takers and (not section.is_ros or is_meant_as_one_of(entry.name, known)):
        close = difflib.get_close_matches(entry.name, known, n=1)
        hint = f" Did you mean '{close[0]}'?" if close else ""
        raise UserError(
            f"{entry.place}: {section.key}: no node has a parameter '{entry.name}'.{hint}"
        )
    for node in takers:
        try:
            table[node] = {entry.name: _checked(node, entry)}
        except UserError as error:
            # Other nodes have a `port` or a `timeout` too, but hardly a `limits.linear_speed`.
            wanted = _known(node)[entry.name]
            is_other_kind = isinstance(entry.value, str) != (wanted.kind is str)
            if "." in entry.name or not (for_all or (section.is_ros and is_other_kind)):
                raise
            note("note: %s So it is left to other nodes.", error)
    return table


def _is_left_to_rclpy(name: str) -> bool:
    """`ros2 param dump` writes these too."""
    return name.startswith(DECLARED_BY_RCLPY) and name != SIM_TIME.name


@functools.cache
def _known(node: str) -> dict[str, Parameter]:
    return {entry.name: entry for entry in parameters_of(NODES[node].settings_type())} | COMMON


def _checked(node: str, given: Entry) -> Any:
    """Checks one value alone. Rules between values apply once all of them are merged."""
    entry, value = _known(node).get(given.name), given.value
    try:
        if entry is None:
            raise unknown_parameter(given.name, _known(node))
        if isinstance(value, str):
            value = _typed(entry, value)
        elif value is None and entry.is_list:  # how an empty one is dumped
            value = []
        entry.checked(value)
    except ParameterError as error:
        raise UserError(f"{given.place}: {node}: {error}") from error
    return value


def _typed(entry: Parameter, written: str) -> Any:
    """What cannot be converted stays text, for the parameter's own check to refuse."""

    def item(text: str) -> Any:
        if entry.kind is bool:
            return {"true": True, "false": False}.get(text.lower(), text)
        if text.lower() in entry.choices:
            return text.lower()
        try:
            return entry.kind(text)
        except ValueError:
            return text

    if entry.is_list:
        return [item(text.strip()) for text in written.strip("[]").split(",") if text.strip()]
    return item(written)
