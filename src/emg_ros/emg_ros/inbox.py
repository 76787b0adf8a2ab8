"""Subscriptions that are read in batches, and that exist only while someone needs them."""

import math
import time
from collections.abc import Iterable, Mapping
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile

from emg_ros.intake import Intake, arrivals
from emg_ros.node import HOUSEKEEPING_PERIOD, TeleopNode
from emg_ros.qos import PROFILES
from emg_ros.topics import Topic

__all__ = ["Inbox", "arrivals", "unspun_node"]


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
        self._intakes: dict[Topic, Intake] = {}
        self._reviewed_at = -math.inf
        for topic in self._wanted:
            owner.interface.append(("subscribes", topic.name, topic.type_name, topic.description))

    def open(self) -> None:
        self.close()
        self._node = unspun_node(self._owner, "inbox")
        for topic, qos in self._wanted.items():
            name = self._owner.resolve_topic_name(topic.name)  # with the owner's remappings
            self._intakes[topic] = Intake(
                self._node, name, topic.type_name, topic.message_type, qos
            )

    def take(self, topic: Topic) -> list[Any]:
        """What has arrived since the last call, oldest first."""
        self._review()
        return [message for message, _ in self._intakes[topic].take()]

    def has_publisher(self, topic: Topic) -> bool:
        self._review()
        return self._intakes[topic].has_publisher

    def problem(self) -> str:
        """Names a publisher that cannot be heard. Empty if there is none."""
        self._review()
        return next((each.problem for each in self._intakes.values() if each.problem), "")

    def close(self) -> None:
        if self._node is not None:
            self._node.destroy_node()
        self._node, self._intakes = None, {}

    def _review(self) -> None:
        if (now := time.monotonic()) - self._reviewed_at >= HOUSEKEEPING_PERIOD:
            self._reviewed_at = now
            for intake in self._intakes.values():
                intake.review()
