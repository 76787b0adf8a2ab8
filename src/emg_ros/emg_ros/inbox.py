"""Subscriptions that are read in batches, and that exist only while someone needs them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile

from emg_ros.node import TeleopNode
from emg_ros.qos import PROFILES
from emg_ros.topics import Topic


def unspun_node(owner: Node, purpose: str) -> Any:
    """A hidden node beside `owner`, for what its executor must not touch."""
    return rclpy.create_node(
        f"_{owner.get_name()}_{purpose}",
        context=owner.context,
        namespace=owner.get_namespace(),
        use_global_arguments=False,
        enable_rosout=False,
        start_parameter_services=False,
    )


def arrivals(subscription: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Takes each waiting message, with its times, from a subscription that nothing spins."""
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, False):
            yield taken


class Inbox:
    """No executor spins it, so a fast topic wakes nobody, and any one thread may use it."""

    def __init__(
        self,
        owner: TeleopNode[Any],
        topics: Iterable[Topic],
        qos: Mapping[Topic, QoSProfile] | None = None,
    ) -> None:
        self._wanted = {topic: (qos or {}).get(topic, PROFILES[topic.qos]) for topic in topics}
        self._owner = owner
        self._node: Any = None
        self._subscriptions: dict[Topic, Any] = {}
        for topic in self._wanted:
            owner.interface.append(("subscribes", topic.name, topic.type_name, topic.description))

    def open(self) -> None:
        self.close()
        self._node = unspun_node(self._owner, "inbox")
        for topic, qos in self._wanted.items():
            name = self._owner.resolve_topic_name(topic.name)  # with the owner's remappings
            self._subscriptions[topic] = self._node.create_subscription(
                topic.message_type, name, lambda _: None, qos
            )

    def take(self, topic: Topic) -> list[Any]:
        """What has arrived since the last call, oldest first."""
        return [message for message, _ in arrivals(self._subscriptions[topic])]

    def has_publisher(self, topic: Topic) -> bool:
        return bool(self._subscriptions[topic].get_publisher_count())

    def close(self) -> None:
        if self._node is not None:
            self._node.destroy_node()
        self._node, self._subscriptions = None, {}
