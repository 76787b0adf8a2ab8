"""What a rosbag2 folder says about itself, in the layout of ROS 2 Jazzy (version 9)."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

METADATA_FILE = "metadata.yaml"
METADATA_ROOT = "rosbag2_bagfile_information"
ROSBAG2_VERSION = 9

FORMAT = 1
"""Raised only for a change that an older release would misread."""
FORMAT_KEY = "emg_teleop_format"
CLOSED_KEY = "emg_teleop_closed"
LAYOUT_KEY = "emg_teleop_layout"
KIND_KEY = "emg_teleop_kind"

LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_FOREVER = 2**63 - 1


@dataclass(frozen=True)
class Qos:
    """What one publisher offered. Durations are in nanoseconds."""

    history: str = "keep_last"
    depth: int = 1000
    reliability: str = "reliable"
    durability: str = "volatile"
    deadline: int = _FOREVER
    lifespan: int = _FOREVER
    liveliness: str = "automatic"
    liveliness_lease_duration: int = _FOREVER

    def as_stored(self) -> dict[str, Any]:
        stored = dict(vars(self), avoid_ros_namespace_conventions=False)
        for name in ("deadline", "lifespan", "liveliness_lease_duration"):
            stored[name] = dict(zip(("sec", "nsec"), divmod(stored[name], 10**9), strict=True))
        return stored


@dataclass(frozen=True)
class BagTopic:
    name: str
    type_name: str
    definition: str = ""
    """In the ros2msg encoding; empty if the bag has none."""
    type_hash: str = ""
    offered: Sequence[Qos] = (Qos(),)


class StoredMessage(NamedTuple):
    topic: BagTopic
    log_time: int
    """Nanoseconds since the epoch, as is `publish_time`."""
    publish_time: int
    data: bytes


def dump_yaml(content: Any) -> str:
    return yaml.dump(content, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)


def describe_bag(
    file_name: str,
    counts: Sequence[tuple[BagTopic, int]],
    span: tuple[int, int],
    custom_data: Mapping[str, str],
) -> dict[str, Any]:
    """`span` is the log time of the first and of the last message."""

    def extent() -> dict[str, Any]:
        return {
            "duration": {"nanoseconds": span[1] - span[0]},
            "starting_time": {"nanoseconds_since_epoch": span[0]},
            "message_count": sum(count for _, count in counts),
        }

    topics = [
        {
            "topic_metadata": {
                "name": topic.name,
                "type": topic.type_name,
                "serialization_format": "cdr",
                "offered_qos_profiles": [qos.as_stored() for qos in topic.offered],
                "type_description_hash": topic.type_hash,
            },
            "message_count": count,
        }
        for topic, count in counts
    ]
    return {
        "version": ROSBAG2_VERSION,
        "storage_identifier": "mcap",
        **extent(),
        "topics_with_message_count": topics,
        "compression_format": "",
        "compression_mode": "",
        "relative_file_paths": [file_name],
        "files": [{"path": file_name, **extent()}],
        "custom_data": dict(custom_data),
        "ros_distro": os.environ.get("ROS_DISTRO") or "jazzy",  # the wheels set none
    }


def parse_offered(text: str) -> list[Qos]:
    """Reliability and durability, which decide who can listen, from any version's profiles."""
    try:
        return [
            Qos(
                reliability="best_effort"
                if qos["reliability"] in (2, "best_effort")
                else "reliable",
                durability="transient_local"
                if qos["durability"] in (1, "transient_local")
                else "volatile",
            )
            for qos in yaml.load(text, LOADER) or ()
        ]
    except (yaml.YAMLError, KeyError, TypeError):
        return []
