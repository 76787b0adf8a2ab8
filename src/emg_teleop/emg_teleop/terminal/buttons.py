"""The services that a person can press, by key in the terminal or with `control`."""

from typing import NamedTuple


class Button(NamedTuple):
    service: str
    key: str = ""
    data: bool | None = None
    """For a SetBool service; a Trigger has none."""


BUTTONS = {
    "stop": Button("arm/stop", " "),
    "enable": Button("arm/enable", "e", True),
    "home": Button("arm/home", "h"),
    "recenter": Button("imu/recenter", "r"),
    "learn-direction": Button("imu/learn_direction", "d"),
    "lock": Button("teleop/lock", "l", True),
    "unlock": Button("teleop/lock", "u", False),
}
