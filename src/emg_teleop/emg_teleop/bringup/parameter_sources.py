"""Node parameters from set-ups, ROS parameter files and `--set`, all as one flat table a node."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_core.files.yaml_file import load_yaml, place_of
from emg_ros.schema import Parameter, ParameterError, build_settings, parameters_of
from emg_teleop.bringup.node_table import NODES

Table = dict[str, dict[str, Any]]

ROS_KEY = "ros__parameters"


def merged(*tables: Mapping[str, Mapping[str, Any]]) -> Table:
    """Later tables win."""
    result: Table = {}
    for table in tables:
        for node, values in table.items():
            result.setdefault(node, {}).update(values)
    return result


def by_node(content: object, where: str) -> Table:
    """From `node: {name: value}`, nested or dotted, or from ROS's own parameter file layout."""
    if not isinstance(content, Mapping):
        raise UserError(f"{where}: expected node names, each with its parameters indented below.")
    shared: Table = {}
    own: Table = {}
    for key, section in content.items():
        node = str(key).rpartition("/")[2]
        if node not in (*NODES, "**"):
            raise UserError(f"{place_of(content, key, where)}: {unknown_name('node', node, NODES)}")
        if not isinstance(section, Mapping):
            raise UserError(f"{where}: {key}: expected lines of the form 'name: value'.")
        for dotted, value, place in _flat(section, "", where):
            name = dotted.removeprefix(f"{ROS_KEY}.")
            takers = [node] if node != "**" else [each for each in NODES if name in _known(each)]
            if not takers:
                raise UserError(f"{place}: {key}: no node has a parameter '{name}'.")
            for taker in takers:
                table = (shared if node == "**" else own).setdefault(taker, {})
                table[name] = _checked(taker, name, value, f"{place}: {taker}")
    return merged(shared, own)


def from_file(path: Path) -> Table:
    return by_node(load_yaml(path), str(path))


def from_assignment(text: str) -> Table:
    """From `node.name=value`. Lists are separated by commas."""
    target, equals, written = text.partition("=")
    node, dot, name = target.strip().rstrip(":").partition(".")
    if not (equals and dot):
        raise UserError(f"--set {text}: expected NODE.NAME=VALUE, as in arbiter.side=left.")
    return by_node({node: {name: written}}, "--set")


def _known(node: str) -> dict[str, Parameter]:
    return {entry.name: entry for entry in parameters_of(NODES[node].settings_type())}


def _checked(node: str, name: str, value: Any, where: str) -> Any:
    """Checks one value alone. Rules between values apply once all of them are merged."""
    entry = _known(node).get(name)
    if entry and isinstance(value, str):
        value = _typed(entry, value)
    try:
        if entry is None:
            build_settings(NODES[node].settings_type(), {name: value})
        else:
            entry.checked(value)
    except ParameterError as error:
        raise UserError(f"{where}: {error}") from error
    return value


def _flat(section: Mapping[Any, Any], prefix: str, where: str) -> Iterator[tuple[str, Any, str]]:
    """Dotted name, value and place."""
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.", where)
        else:
            yield f"{prefix}{key}", value, place_of(section, key, where)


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
