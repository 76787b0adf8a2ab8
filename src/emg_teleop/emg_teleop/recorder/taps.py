"""Subscribes to every topic of a graph, and hands over the serialized messages in batches."""

import contextlib
import json
import os
import sys
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from rclpy.node import Node, NodeNameNonExistentError
from rclpy.qos import DurabilityPolicy, QoSProfile

from emg_core.recordings.bags.bag_metadata import BagTopic, Qos, StoredMessage
from emg_core.recordings.bags.definitions import full_definition
from emg_ros import arm_topics, topics, wearer
from emg_ros.inbox import unspun_node
from emg_ros.intake import Intake, kind_of, qos_of
from emg_ros.qos import PROFILES
from emg_teleop.bringup.node_table import NODES

QUEUE_DEPTH = 2000
"""Messages that wait on each topic while the disk is slow."""
LEFT_OUT = ("/parameter_events",)
EVERYBODYS_LOG = "/rosout"
KNOWN = [
    topic
    for module in (topics, arm_topics, wearer)
    for topic in vars(module).values()
    if isinstance(topic, topics.Topic)
]


class Taps:
    """No executor spins these subscriptions: waking for each message would cost more than writing.

    The middleware stamps each message on arrival, so taking it later loses no accuracy.
    """

    def __init__(self, owner: Node, leave_out: Iterable[str]) -> None:
        self._owner = owner
        self._node = unspun_node(owner, "taps")
        self._prefix = owner.get_namespace().rstrip("/") + "/"
        self._warn = owner.get_logger().warning
        self._left_out = [self.resolve(pattern) for pattern in (*LEFT_OUT, *leave_out)]
        self._intakes: dict[str, Intake] = {}
        self._type_names: dict[str, str] = {}
        self._described: dict[str, BagTopic] = {}
        # Subscribing before their publishers exist catches even the first message of these.
        for topic in KNOWN:
            latched = PROFILES[topic.qos].durability == DurabilityPolicy.TRANSIENT_LOCAL
            self._subscribe(self.resolve(topic.name), topic.type_name, True, latched)

    def resolve(self, name: str) -> str:
        """In full, and with the recorder's remappings unless it is a pattern."""
        with contextlib.suppress(ValueError, RuntimeError):
            return str(self._owner.resolve_topic_name(name))
        return name if name.startswith("/") else self._prefix + name

    def discover(self) -> None:
        """Subscribe to the topics that have appeared."""
        present = [name for name, _ in self._node.get_topic_names_and_types()]
        new = {name for name in present if name not in self._type_names and self._is_wanted(name)}
        inside = new & self._in_namespace(present)
        # Asking every node is slow, and there is seldom anything to ask about.
        outside = {name for name in new - inside if name != EVERYBODYS_LOG and "/_" not in name}
        for name in inside | (outside and outside & self._used_by_graph()):
            if found := self._node.get_publishers_info_by_topic(name):
                reliable, latched = zip(*(kind_of(each.qos_profile) for each in found), strict=True)
                self._subscribe(name, found[0].topic_type, any(reliable), any(latched))
        for intake in self._intakes.values():
            intake.review()

    def unconnected(self, names: Iterable[str]) -> list[str]:
        """The full names of those that are to be recorded, and have no publisher yet."""
        wanted = filter(self._is_wanted, map(self.resolve, names))
        return [name for name in wanted if not self._has_publisher(name)]

    def are_connected(self, names: Iterable[str]) -> bool:
        return not self.unconnected(names)

    def problem(self) -> str:
        """Names a publisher that is not being recorded. Empty if there is none."""
        return next((each.problem for each in self._intakes.values() if each.problem), "")

    def take(self) -> list[StoredMessage]:
        """What has arrived since the last call, in order of arrival."""
        batch = []
        for name, intake in self._intakes.items():
            for data, about in intake.take():
                topic = self._described.get(name) or self._describe(name)
                sent = about["source_timestamp"]
                # Some middlewares do not stamp the arrival.
                batch.append(StoredMessage(topic, about["received_timestamp"] or sent, sent, data))
        return sorted(batch, key=lambda message: message.log_time)

    def close(self) -> None:
        self._node.destroy_node()

    def _in_namespace(self, present: list[str]) -> set[str]:
        """Without hidden topics, and those of a graph in a deeper namespace."""
        graphs = (name.removesuffix(topics.READY.name) for name in present if _is_roll_call(name))
        nested = tuple(prefix for prefix in graphs if len(prefix) > len(self._prefix))
        inside = (name for name in present if name.startswith(self._prefix))
        return {name for name in inside if not name.startswith(nested) and "/_" not in name}

    def _used_by_graph(self) -> set[str]:
        """Such as /tf, a robot's command topic, and whatever has been remapped."""
        node, namespace = self._node, self._node.get_namespace()
        used = []
        for name, its_namespace in node.get_node_names_and_namespaces():
            if name in NODES and its_namespace == namespace:
                with contextlib.suppress(NodeNameNonExistentError):  # it has just ended
                    used += node.get_publisher_names_and_types_by_node(name, namespace)
                    used += node.get_subscriber_names_and_types_by_node(name, namespace)
        return {name for name, _ in used}

    def _has_publisher(self, name: str) -> bool:
        return name in self._intakes and self._intakes[name].has_publisher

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
        qos = qos_of(reliable, latched, QUEUE_DEPTH)
        self._intakes[name] = Intake(self._node, name, type_name, message_type, qos, raw=True)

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
        offered = offered or [_stored(self._intakes[name].subscription.qos_profile)]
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
