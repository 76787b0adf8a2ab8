"""The services that a person can press, by key in the terminal or with `control`."""

from typing import NamedTuple

from emg_ros import calibration, wearer


class Button(NamedTuple):
    service: str
    key: str = ""
    data: bool | None = None
    """For a SetBool service; a Trigger has none."""
    takes: str = ""
    """For a service that takes a text: the name of its field."""

    @property
    def type_name(self) -> str:
        if self.takes:
            return TYPE_BY_FIELD[self.takes]
        return "std_srvs/srv/Trigger" if self.data is None else "std_srvs/srv/SetBool"

    def fields(self, text: str = "") -> dict[str, object]:
        if self.takes:
            return {self.takes: text}
        return {} if self.data is None else {"data": self.data}


TYPE_BY_FIELD = {"name": "emg_teleop_msgs/srv/PlaceName", "changes": wearer.CONFIGURE_TYPE}

BUTTONS = {
    "stop": Button("arm/stop", " "),
    "enable": Button("arm/enable", "e", True),
    "home": Button("arm/home", "h"),
    "recenter": Button("imu/recenter", "r"),
    "recentre": Button("imu/recenter"),
    "learn-direction": Button("imu/learn_direction", "d"),
    "lock": Button("teleop/lock", "l", True),
    "unlock": Button("teleop/lock", "u", False),
    "save": Button("arm/save_place", takes="name"),
    "go": Button("arm/go_to", takes="name"),
    "forget": Button("arm/forget_place", takes="name"),
    "level": Button("arm/level", data=True),
    "unlevel": Button("arm/level", data=False),
    "set": Button(wearer.CONFIGURE, takes="changes"),
    "end-calibration": Button(calibration.END),
}
