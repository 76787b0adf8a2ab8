"""Node parameters from set-ups, ROS parameter files and `--set`, all as one flat table a node."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_ros.schema import Parameter, ParameterError, build_settings, parameters_of
from emg_teleop.node_table import NODES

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
            raise UserError(f"{where}: {unknown_name('node', node, NODES)}")
        if not isinstance(section, Mapping):
            raise UserError(f"{where}: {key}: expected lines of the form 'name: value'.")
        for dotted, value in _flat(section, ""):
            name = dotted.removeprefix(f"{ROS_KEY}.")
            takers = [node] if node != "**" else [each for each in NODES if name in _known(each)]
            if not takers:
                raise UserError(f"{where}: {key}: no node has a parameter '{name}'.")
            for taker in takers:
                _check(taker, name, value, f"{where}: {taker}")
                (shared if node == "**" else own).setdefault(taker, {})[name] = value
    return merged(shared, own)


def from_file(path: Path) -> Table:
    from emg_core.yaml_file import load_yaml

    return by_node(load_yaml(path), str(path))


def from_assignment(text: str) -> Table:
    """From `node.name=value`. Lists are separated by commas."""
    target, equals, written = text.partition("=")
    node, dot, name = target.strip().rstrip(":").partition(".")
    if not (equals and dot):
        raise UserError(f"--set {text}: expected NODE.NAME=VALUE, as in arbiter.side=left.")
    entry = _known(node).get(name) if node in NODES else None
    return by_node({node: {name: _typed(entry, written) if entry else written}}, "--set")


def _known(node: str) -> dict[str, Parameter]:
    return {entry.name: entry for entry in parameters_of(NODES[node].settings_type())}


def _check(node: str, name: str, value: object, where: str) -> None:
    """Checks one value alone. Rules between values apply once all of them are merged."""
    try:
        if name not in _known(node):
            build_settings(NODES[node].settings_type(), {name: value})
        _known(node)[name].checked(value)
    except ParameterError as error:
        raise UserError(f"{where}: {error}") from error


def _flat(section: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _typed(entry: Parameter, written: str) -> Any:
    """What cannot be converted stays text, for the parameter's own check to refuse."""

    def item(text: str) -> Any:
        if entry.kind is bool:
            return {"true": True, "false": False}.get(text.lower(), text)
        try:
            return entry.kind(text)
        except ValueError:
            return text

    if entry.is_list:
        return [item(text.strip()) for text in written.strip("[]").split(",") if text.strip()]
    return item(written)
