"""ROS message definitions in the form that bags store, and those that are needed without ROS.

rosbags is not used, for the reasons given in `cdr`.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

EMG_BLOCK = "emg_teleop_msgs/msg/EmgBlock"
CUE = "emg_teleop_msgs/msg/Cue"
PROFILE_INFO = "emg_teleop_msgs/msg/ProfileInfo"
IMU = "sensor_msgs/msg/Imu"

DELIMITER = "=" * 80
PRIMITIVES = {
    "bool": "?",
    "byte": "B",
    "char": "B",
    "float32": "f",
    "float64": "d",
    "int8": "b",
    "int16": "h",
    "int32": "i",
    "int64": "q",
    "uint8": "B",
    "uint16": "H",
    "uint32": "I",
    "uint64": "Q",
}
"""The struct code of each type."""

# A test compares these, and their hashes, with the generated interfaces.
BUILT_IN = {
    EMG_BLOCK: "std_msgs/Header header\nuint64 first_index\nfloat64 rate\nuint16 channels\n"
    "string unit\nbool simulated\nfloat32[] samples\n",
    CUE: "std_msgs/Header header\nuint64 first_index\nstring label\nuint32 repetition\n"
    "string level\n",
    IMU: "std_msgs/Header header\n"
    "geometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n"
    "geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n"
    "geometry_msgs/Vector3 linear_acceleration\nfloat64[9] linear_acceleration_covariance\n",
    "std_msgs/msg/Header": "builtin_interfaces/Time stamp\nstring frame_id\n",
    "builtin_interfaces/msg/Time": "int32 sec\nuint32 nanosec\n",
    "geometry_msgs/msg/Quaternion": "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n",
    "geometry_msgs/msg/Vector3": "float64 x\nfloat64 y\nfloat64 z\n",
}
TYPE_HASHES = {
    EMG_BLOCK: "RIHS01_9121f7072ea4ddb1dca35f32ef8bb4efd1433810867316162a5a0c4cbf448408",
    CUE: "RIHS01_2d19aca396adf884e8202fd53d6c5db7dbad227cad11bcdbc4cafeaab51dc128",
    IMU: "RIHS01_7d9a00ff131080897a5ec7e26e315954b8eae3353c3f995c55faf71574000b5b",
}

_FIELD = re.compile(r"\s*([\w/]+)(?:<=\d+)?(\[(<=)?(\d*)\])?\s+(\w+)\s*(=)?")


class Field(NamedTuple):
    name: str
    type_name: str
    """A key of PRIMITIVES, "string", "wstring", or a message such as "std_msgs/msg/Header"."""
    is_array: bool
    size: int
    """Of a fixed array; 0 for a sequence."""


def parse_fields(type_name: str, text: str) -> list[Field]:
    fields = []
    for match in filter(None, map(_FIELD.match, text.splitlines())):
        kind, brackets, bounded, size, name, constant = match.groups()
        if kind not in PRIMITIVES and kind not in ("string", "wstring"):
            kind = _qualified(kind if "/" in kind else f"{type_name.split('/')[0]}/{kind}")
        if not constant:
            fields.append(Field(name, kind, bool(brackets), 0 if bounded else int(size or 0)))
    return fields


def full_definition(type_name: str, text_of: Callable[[str], str] = BUILT_IN.__getitem__) -> str:
    """The type's text, then that of each type that it uses."""
    texts = {type_name: text_of(type_name)}

    def add_dependencies(user: str) -> None:
        for field in parse_fields(user, texts[user]):
            if "/" in field.type_name and field.type_name not in texts:
                texts[field.type_name] = text_of(field.type_name)
                add_dependencies(field.type_name)

    add_dependencies(type_name)
    return texts.pop(type_name) + "".join(
        f"\n{DELIMITER}\nMSG: {name.replace('/msg/', '/')}\n{text}" for name, text in texts.items()
    )


def split_definition(type_name: str, definition: str) -> dict[str, list[Field]]:
    """The fields of each type in a full definition."""
    own, *others = re.split(r"^={3,}\s*\nMSG: *(\S+)\s*$", definition, flags=re.MULTILINE)
    texts = {type_name: own} | dict(zip(map(_qualified, others[::2]), others[1::2], strict=True))
    return {name: parse_fields(name, text) for name, text in texts.items()}


def _qualified(name: str) -> str:
    parts = name.split("/")
    return f"{parts[0]}/msg/{parts[-1]}"
