"""Subscribes to every topic of a namespace, and hands over the serialized messages in batches."""

import json
import os
import sys
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from emg_core.recordings.bags.bag_metadata import BagTopic, Qos, StoredMessage
from emg_core.recordings.bags.definitions import full_definition
from emg_ros import topics
from emg_ros.inbox import unspun_node
from emg_ros.qos import PROFILES

QUEUE_DEPTH = 2000
"""Messages that wait on each topic while the disk is slow."""
LEFT_OUT = ("/parameter_events",)


class Taps:
    """No executor spins these subscriptions: waking for each message would cost more than writing.

    The middleware stamps each message on arrival, so taking it later loses no accuracy.
    """

    def __init__(self, owner: Node, leave_out: Iterable[str]) -> None:
        self._node = unspun_node(owner, "taps")
        self._prefix = owner.get_namespace().rstrip("/") + "/"
        self._warn = owner.get_logger().warning
        self._left_out = [self.resolve(pattern) for pattern in (*LEFT_OUT, *leave_out)]
        self._subscriptions: dict[str, Any] = {}
        self._type_names: dict[str, str] = {}
        self._settled: set[str] = set()
        """Topics whose publishers have been seen, and that are subscribed to as well as can be."""
        self._described: dict[str, BagTopic] = {}
        # Subscribing before their publishers exist catches even the first message of these.
        for topic in vars(topics).values():
            if isinstance(topic, topics.Topic):
                latched = PROFILES[topic.qos].durability == DurabilityPolicy.TRANSIENT_LOCAL
                self._subscribe(self.resolve(topic.name), topic.type_name, True, latched)

    def resolve(self, name: str) -> str:
        return name if name.startswith("/") else self._prefix + name

    def discover(self) -> None:
        """Subscribe to topics that have appeared, except those of a graph in a deeper namespace."""
        present = dict(self._node.get_topic_names_and_types())
        graphs = (name.removesuffix(topics.READY.name) for name in present if _is_roll_call(name))
        nested = tuple(prefix for prefix in graphs if len(prefix) > len(self._prefix))
        for name in present.keys() - self._settled:
            if not name.startswith(self._prefix) or name.startswith(nested) or "/_" in name:
                continue
            if publishers := self._node.get_publishers_info_by_topic(name):
                self._settled.add(name)
                offers = [publisher.qos_profile for publisher in publishers]
                reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
                latched = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
                # Someone else's driver may offer one of the known topics as best effort.
                if early := self._subscriptions.get(name):
                    needs_latch = early.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                    if reliable and (latched or not needs_latch):
                        continue
                    self._node.destroy_subscription(self._subscriptions.pop(name))
                type_name = self._type_names.get(name, publishers[0].topic_type)
                self._subscribe(name, type_name, reliable, latched)

    def are_connected(self, names: Iterable[str]) -> bool:
        wanted = filter(self._is_wanted, map(self.resolve, names))
        subscriptions = map(self._subscriptions.get, wanted)
        return all(each and each.get_publisher_count() for each in subscriptions)

    def take(self) -> list[StoredMessage]:
        """What has arrived since the last call, in order of arrival."""
        batch = []
        for name, subscription in self._subscriptions.items():
            with subscription.handle:
                for _ in range(QUEUE_DEPTH):
                    taken = subscription.handle.take_message(subscription.msg_type, True)
                    if taken is None:
                        break
                    data, info = taken
                    topic = self._described.get(name) or self._describe(name)
                    sent = info["source_timestamp"]
                    # Some middlewares do not stamp the arrival.
                    batch.append(
                        StoredMessage(topic, info["received_timestamp"] or sent, sent, data)
                    )
        return sorted(batch, key=lambda message: message.log_time)

    def close(self) -> None:
        self._node.destroy_node()

    def _is_wanted(self, name: str) -> bool:
        return not any(fnmatchcase(name, pattern) for pattern in self._left_out)

    def _subscribe(self, name: str, type_name: str, reliable: bool, latched: bool) -> None:
        if not self._is_wanted(name):
            return
        self._type_names[name] = type_name
        try:
            message_type = topics.interface_type(type_name)
        except (ImportError, AttributeError, ValueError):
            self._warn(f"{name} is not recorded: its type, {type_name}, is not installed here")
            return
        qos = QoSProfile(
            depth=QUEUE_DEPTH,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        self._subscriptions[name] = self._node.create_subscription(
            message_type, name, lambda _: None, qos, raw=True
        )

    def _describe(self, name: str) -> BagTopic:
        type_name = self._type_names[name]
        try:
            definition = full_definition(type_name, lambda each: interface_file(each, ".msg"))
            hashes = json.loads(interface_file(type_name, ".json"))["type_hashes"]
            type_hash = next(
                each["hash_string"] for each in hashes if each["type_name"] == type_name
            )
        except OSError:
            self._warn(f"{name} is recorded without the definition of {type_name}")
            definition = type_hash = ""
        offered = [
            _stored(each.qos_profile) for each in self._node.get_publishers_info_by_topic(name)
        ]
        # A publisher may already have gone, or its first message outrun the news of it.
        offered = offered or [_stored(self._subscriptions[name].qos_profile)]
        self._described[name] = BagTopic(name, type_name, definition, type_hash, offered)
        return self._described[name]


def _is_roll_call(name: str) -> bool:
    return name.endswith(f"/{topics.READY.name}")


def interface_file(type_name: str, suffix: str) -> str:
    """The installed .msg or .json of a type. The ROS wheels set no AMENT_PREFIX_PATH."""
    prefixes = [*os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]
    paths = [Path(prefix, "share", type_name + suffix) for prefix in prefixes if prefix]
    return next((path for path in paths if path.is_file()), paths[-1]).read_text(encoding="utf-8")


def _stored(qos: QoSProfile) -> Qos:
    return Qos(
        history=qos.history.name.lower(),
        depth=qos.depth,
        reliability=qos.reliability.name.lower(),
        durability=qos.durability.name.lower(),
        deadline=qos.deadline.nanoseconds,
        lifespan=qos.lifespan.nanoseconds,
        liveliness=qos.liveliness.name.lower(),
        liveliness_lease_duration=qos.liveliness_lease_duration.nanoseconds,
    )
