"""The names by which the command line and the console reach the calibrator."""

import array
from typing import Any

from emg_ros.topics import Topic

ACTION = "calibrate"
ACTION_TYPE = "emg_teleop_msgs/action/Calibrate"
PAUSE = "calibrator/pause"
REDO = "calibrator/redo"
STATE = Topic(
    "calibrator/state",
    "std_msgs/msg/String",
    "latched",
    "JSON, for displays: the protocols on offer, and the newest goal with its feedback or result.",
)


def plain_fields(message: Any) -> dict[str, Any]:
    """A goal, feedback or result as plain values."""
    values = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    return {
        name: value.tolist() if isinstance(value, array.array) else value
        for name, value in values.items()
    }
