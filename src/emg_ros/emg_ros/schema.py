"""Declares a node's parameters once, as a frozen dataclass. Imports no rclpy.

@dataclass(frozen=True)
class Limits:
    speed: float = parameter(0.2, "Top speed, m/s.", low=0.0, high=0.5)

A field that is itself such a dataclass is a group: its parameters are named `group.field`.
Lists are typed `tuple[float, ...]`, `tuple[int, ...]` or `tuple[str, ...]`.
"""

import dataclasses
import difflib
import math
import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")

ALIKE = 0.8
"""One or two wrong letters in a name, but not `robot_name` for `robot`."""
OF_EVERY_NODE = ("frame_prefix", "real_time", "use_sim_time")
"""They may stand among any node's values, and are no part of its own settings."""
KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class ParameterError(ValueError):
    """A parameter that does not exist, or a value that it cannot take."""


def parameter(
    default: T,
    description: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: Sequence[str] = (),
) -> T:
    """A dataclass field. Numbers need `low` and `high`; the description names the unit."""
    about = {"description": description, "low": low, "high": high, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=about)


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type
    is_list: bool
    default: Any
    description: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]

    def checked(self, value: Any) -> Any:
        if not self.is_list:
            return self._checked_item(value)
        if isinstance(value, str) or not isinstance(value, Sequence):
            raise ParameterError(f"parameter {self.name} must be a list, not {value!r}.")
        return tuple(self._checked_item(item) for item in value)

    def _checked_item(self, value: Any) -> Any:
        if self.kind is float and type(value) is int:
            value = float(value)
        if type(value) is not self.kind:
            wanted = KIND_NAMES[self.kind]
        elif self.choices and value not in self.choices:
            wanted = f"one of {', '.join(self.choices)}"
        elif self.kind in (int, float) and not self._in_range(value):
            wanted = f"between {self.low} and {self.high}"
        else:
            return value
        raise ParameterError(f"parameter {self.name} must be {wanted}, not {value!r}.")

    def _in_range(self, value: Any) -> bool:
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        return low <= value <= high


def parameters_of(settings: type, prefix: str = "") -> Iterator[Parameter]:
    hints = typing.get_type_hints(settings)
    for field in dataclasses.fields(settings):
        hint, name = hints[field.name], prefix + field.name
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            yield from parameters_of(hint, f"{name}.")
        else:
            is_list = typing.get_origin(hint) is tuple
            kind = typing.get_args(hint)[0] if is_list else hint
            yield Parameter(name, kind, is_list, field.default, **field.metadata)


def is_meant_as_one_of(name: str, known: Iterable[str]) -> bool:
    """Whether an unknown name is more likely a slip than another node's parameter."""
    names = list(known)
    group, dot, _ = name.partition(".")
    return (
        bool(difflib.get_close_matches(name.lower(), names, cutoff=ALIKE))
        or any(dot and each.startswith(group + dot) for each in names)
        or any("_" in name and each.endswith(f".{name}") for each in names)
    )


def unknown_parameter(name: str, known: Iterable[str]) -> ParameterError:
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
    return ParameterError(f"unknown parameter '{name}'. {hint}")


def build_settings(settings: type[T], values: Mapping[str, Any]) -> T:
    """Check `values`, keyed by dotted name, and fill in the defaults."""
    known = {entry.name: entry for entry in parameters_of(settings)}
    for name in values.keys() - known.keys() - set(OF_EVERY_NODE):
        raise unknown_parameter(name, [*known, *OF_EVERY_NODE])
    checked = {name: known[name].checked(values[name]) for name in values if name in known}
    return _assemble(settings, checked, "")


def _assemble(settings: type[T], values: Mapping[str, Any], prefix: str) -> T:
    arguments: dict[str, Any] = {}
    for name, hint in typing.get_type_hints(settings).items():
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            arguments[name] = _assemble(hint, values, f"{prefix}{name}.")
        elif prefix + name in values:
            arguments[name] = values[prefix + name]
    return settings(**arguments)
