"""Puts a settings dataclass on a node as described, range-checked, read-only ROS parameters."""

from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from emg_ros.schema import (
    OF_EVERY_NODE,
    Parameter,
    build_settings,
    is_meant_as_one_of,
    parameters_of,
)
from emg_ros.settings import DECLARED_BY_RCLPY, CommonSettings

__all__ = ["DECLARED_BY_RCLPY", "declare_common_settings", "declare_settings"]

T = TypeVar("T")


def declare_settings(node: Node, settings_type: type[T]) -> T:
    """rclpy would ignore a mistyped name, and a mistyped speed limit must not go unnoticed."""
    own = [entry.name for entry in parameters_of(settings_type)]
    given = {}
    for name, value in _overrides(node).items():
        if name in OF_EVERY_NODE or name.startswith(DECLARED_BY_RCLPY):
            continue
        if name in own or is_meant_as_one_of(name, [*own, *OF_EVERY_NODE]):
            given[name] = value
        else:  # a launch file may give it to every node
            node.get_logger().warning(f"'{name}' is no parameter of this node, and is not used")
    return _declare(node, settings_type, given)


def declare_common_settings(node: Node) -> CommonSettings:
    given = {name: value for name, value in _overrides(node).items() if name in OF_EVERY_NODE}
    return _declare(node, CommonSettings, given)


def _overrides(node: Node) -> dict[str, Any]:
    return {name: _plain(override.value) for name, override in node._parameter_overrides.items()}


def _declare(node: Node, settings_type: type[T], given: dict[str, Any]) -> T:
    settings = build_settings(settings_type, given)
    for entry in parameters_of(settings_type):
        value = entry.checked(given.get(entry.name, entry.default))
        value = list(value) if entry.is_list else value
        node.declare_parameter(entry.name, value, _descriptor(entry), ignore_override=True)
    return settings


def _plain(value: Any) -> Any:
    if value is None:  # how rcl reads an empty list
        return []
    return value.tolist() if hasattr(value, "tolist") else value


def _descriptor(entry: Parameter) -> ParameterDescriptor:
    # An empty list has no type in rclpy, so lists are typed by the schema alone.
    descriptor = ParameterDescriptor(
        description=entry.description, read_only=True, dynamic_typing=entry.is_list
    )
    if entry.choices:
        descriptor.additional_constraints = f"one of {', '.join(entry.choices)}"
    if entry.low is not None and entry.high is not None and not entry.is_list:
        if entry.kind is float:
            bounds = FloatingPointRange(from_value=float(entry.low), to_value=float(entry.high))
            descriptor.floating_point_range = [bounds]
        else:
            descriptor.integer_range = [
                IntegerRange(from_value=int(entry.low), to_value=int(entry.high), step=1)
            ]
    return descriptor
