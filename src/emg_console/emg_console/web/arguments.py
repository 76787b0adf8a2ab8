"""Reads the arguments of a page's command, which may be anything."""

from collections.abc import Mapping
from typing import Any

from emg_core.errors import UserError


class Arguments:
    def __init__(self, message: Mapping[str, Any]) -> None:
        self._message = message

    def flag(self, name: str) -> bool:
        if not isinstance(value := self._message.get(name), bool):
            raise UserError(f"{name} must be true or false.")
        return value

    def number(self, name: str, low: float, high: float) -> float:
        value: Any = self._message.get(name, 0)
        if type(value) not in (int, float) or not low <= value <= high:
            raise UserError(f"{name} must be a number from {low:g} to {high:g}.")
        return float(value)

    def text(self, name: str) -> str:
        return _checked_text(self._message.get(name, ""), name)

    def table(self, name: str) -> dict[str, Any]:
        if not isinstance(value := self._message.get(name), dict):
            raise UserError(f"{name} must be a table.")
        return value

    def __contains__(self, name: str) -> bool:
        return name in self._message

    def texts(self, name: str) -> list[str]:
        if not isinstance(values := self._message.get(name, []), list):
            raise UserError(f"{name} must be a list.")
        return [_checked_text(value, name) for value in values]


def _checked_text(value: object, name: str) -> str:
    """A ROS string ends at a NUL, and cannot hold half a surrogate pair."""
    if not isinstance(value, str) or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
        raise UserError(f"{name} must be text.")
    return value
