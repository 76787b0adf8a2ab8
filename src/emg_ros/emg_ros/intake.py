"""One input topic, taken from every publisher whatever its QoS."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

Arrival = tuple[Any, dict[str, Any]]
"""A message, and the middleware's times and numbers for it."""

LEAST_REMEMBERED = 256
MOST_AT_ONCE = 4000
"""So that a publisher which outruns its reader cannot keep it from all else."""
WITH_INFO = inspect.signature(lambda message, about: None)
"""By this signature rclpy tells a callback that wants the middleware's information too."""


def arrivals(subscription: Any) -> Iterator[Arrival]:
    """Takes each waiting message, with its times, from a subscription that nothing spins."""
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
            yield taken


class Repeats:
    """Recognizes a message that has already come through another subscription."""

    def __init__(self, remembered: int) -> None:
        self._remembered = remembered
        self._first_reader: dict[tuple[int, int | None], object] = {}

    def is_repeat(self, reader: object, about: dict[str, Any]) -> bool:
        # rclpy does not tell who published a message, but these two name it just as well.
        key = (about["source_timestamp"], about.get("publication_sequence_number"))
        first = self._first_reader.setdefault(key, reader)
        if len(self._first_reader) > self._remembered:
            del self._first_reader[next(iter(self._first_reader))]
        return first != reader


class Intake:
    """A subscription as asked for, and a laxer one for each kind of publisher that offers less.

    A best-effort subscription alone would hear them all, but lose messages that a reliable
    publisher would have sent again. Without a callback nothing is spun: use `take`.
    """

    def __init__(
        self,
        node: Any,
        name: str,
        type_name: str,
        message_type: Any,
        qos: QoSProfile,
        callback: Callable[[Any], None] | None = None,
        *,
        raw: bool = False,
    ) -> None:
        self._node, self._given_name, self._callback, self._raw = node, name, callback, raw
        self._type_name, self._message_type, self._qos = type_name, message_type, qos
        self._repeats = Repeats(max(LEAST_REMEMBERED, 2 * qos.depth))
        self._subscriptions: dict[tuple[bool, bool], Any] = {}
        self.subscription = self._subscribe(*kind_of(qos))
        self.name: str = self.subscription.topic_name
        """In full, and after remapping."""
        self.problem = ""
        """Names a publisher that cannot be heard, as of the last `review`."""

    @property
    def has_publisher(self) -> bool:
        return any(each.get_publisher_count() for each in self._subscriptions.values())

    @property
    def is_lossy(self) -> bool:
        """Whether a publisher has offered less than was asked for."""
        return len(self._subscriptions) > 1

    def review(self) -> None:
        """Call now and then. It costs next to nothing while every publisher is matched."""
        problem = ""
        if self._node.count_publishers(self.name) > self.subscription.get_publisher_count():
            for publisher in self._node.get_publishers_info_by_topic(self.name):
                if publisher.topic_type == self._type_name:
                    self._accept(publisher.qos_profile)
                else:
                    problem = (
                        f"{_publisher_name(publisher)} publishes {self.name} as "
                        f"{publisher.topic_type}, but {self._type_name} is needed"
                    )
        self.problem = problem

    def take(self) -> list[Arrival]:
        """What has arrived since the last call, oldest first."""
        taken = []
        for kind, subscription in self._subscriptions.items():
            for message, about in arrivals(subscription):
                if not self._repeats.is_repeat(kind, about):
                    taken.append((message, about))
                if len(taken) >= MOST_AT_ONCE:
                    break
        if self.is_lossy:
            taken.sort(key=lambda arrival: arrival[1]["received_timestamp"])
        return taken

    def _accept(self, offered: QoSProfile) -> None:
        (reliable, latched), (can_resend, can_latch) = kind_of(self._qos), kind_of(offered)
        kind = (reliable and can_resend, latched and can_latch)
        if kind not in self._subscriptions:
            self._subscribe(*kind)

    def _subscribe(self, reliable: bool, latched: bool) -> Any:
        def deliver(*arrival: Any) -> None:
            # The events executor of rclpy 7.1 hands over the pair as one argument.
            message, about = arrival if len(arrival) == 2 else arrival[0]
            if self._callback and not self._repeats.is_repeat((reliable, latched), about):
                self._callback(message)

        deliver.__signature__ = WITH_INFO  # type: ignore[attr-defined]
        # rclpy's own handler would warn that no message will be received, which is untrue.
        events = SubscriptionEventCallbacks(
            incompatible_qos=lambda _: self.review(), use_default_callbacks=False
        )
        subscription = self._subscriptions[reliable, latched] = self._node.create_subscription(
            self._message_type,
            self._given_name,
            deliver,
            qos_of(reliable, latched, self._qos.depth),
            event_callbacks=events,
            raw=self._raw,
        )
        return subscription


def kind_of(qos: QoSProfile) -> tuple[bool, bool]:
    """Whether it is reliable, and whether it is latched."""
    return (
        qos.reliability == ReliabilityPolicy.RELIABLE,
        qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
    )


def qos_of(reliable: bool, latched: bool, depth: int) -> QoSProfile:
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def _publisher_name(publisher: Any) -> str:
    if "UNKNOWN" in publisher.node_name:  # its node is announced a little later
        return "another node"
    return f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
