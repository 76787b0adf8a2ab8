"""The names by which other nodes and the command line reach the calibrator and recognizer."""

import array
from typing import Any

from emg_ros.topics import Topic

ACTION = "calibrate"
ACTION_TYPE = "emg_teleop_msgs/action/Calibrate"
PAUSE = "calibrator/pause"
REDO = "calibrator/redo"
END = "calibrator/end"
REFIT = Topic(
    "calibrator/refit",
    "std_msgs/msg/String",
    "command",
    "Starts a refit of the profile in use. The text names the wearer, and may be empty.",
)
STATE = Topic(
    "calibrator/state",
    "std_msgs/msg/String",
    "latched",
    "JSON, for displays: the protocols on offer, and the newest goal with its feedback or result.",
)
RECOGNIZER_STATE = Topic(
    "recognizer/state",
    "std_msgs/msg/String",
    "latched",
    "JSON: whether the profile follows its wearer, whether it needs a refit, and what is wrong.",
)

MOVEMENTS = ("pronation", "supination", "arm_movement", "fidgeting")
"""What the wearer makes so that it is ignored. Its cue is `rest`, with one of these as level."""


def plain_fields(message: Any) -> dict[str, Any]:
    """A goal, feedback or result as plain values."""
    values = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    return {
        name: value.tolist() if isinstance(value, array.array) else value
        for name, value in values.items()
    }
