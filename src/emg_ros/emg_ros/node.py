"""The base of every node: settings, topics, steady timers, readiness and diagnostics."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from rclpy.task import Future
from rclpy.timer import Timer
from std_msgs.msg import String

from emg_ros import topics
from emg_ros.convert import to_stamp
from emg_ros.parameters import declare_settings
from emg_ros.qos import PROFILES
from emg_ros.topics import Topic

S = TypeVar("S")

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
ROLL_CALL_PERIOD = 0.05
HOUSEKEEPING_PERIOD = 0.25
DIAGNOSTICS_PERIOD = 1.0


@dataclass(frozen=True)
class Health:
    level: bytes
    message: str
    """Logged when it changes, so changing figures belong in `values`."""
    values: Mapping[str, object] = field(default_factory=dict)


class TeleopNode(Node, Generic[S]):
    """Subclasses give `health`, and `close` if they hold anything that must be stopped."""

    def __init__(self, name: str, settings_type: type[S], **options: Any) -> None:
        super().__init__(name, **options)
        self.settings = declare_settings(self, settings_type)
        self.exit_code: int | None = None
        self.finished = Future()
        self.interface: list[tuple[str, str, str, str]] = []
        """Role, name, type and description of everything offered or used, for the manual."""
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._awaited: list[Subscription] = []
        self._reported: tuple[bytes, str] = (OK, "")
        self._reported_at = -DIAGNOSTICS_PERIOD
        self._diagnostics = self.advertise(topics.DIAGNOSTICS)
        self._ready = self.advertise(topics.READY)
        self._roll_call = self.every(ROLL_CALL_PERIOD, self._announce_if_ready)
        self.every(HOUSEKEEPING_PERIOD, self._housekeeping)

    def health(self) -> Health:
        raise NotImplementedError

    def close(self) -> None:
        """Called once on every way out, while publishing still works."""

    def is_ready(self) -> bool:
        """Whether a source may start: by default, once every `required` input has a publisher."""
        return all(subscription.get_publisher_count() for subscription in self._awaited)

    def finish(self, exit_code: int = 0) -> None:
        """End the process at its next timer. Safe from any thread and from a signal handler."""
        if self.exit_code is None:
            self.exit_code = exit_code

    def advertise(self, topic: Topic) -> Publisher:
        self.interface.append(("publishes", topic.name, topic.type_name, topic.description))
        return self.create_publisher(topic.message_type, topic.name, PROFILES[topic.qos])

    def subscribe(
        self, topic: Topic, callback: Callable[[Any], None], *, required: bool = False
    ) -> Subscription:
        self.interface.append(("subscribes", topic.name, topic.type_name, topic.description))
        subscription = self.create_subscription(
            topic.message_type, topic.name, callback, PROFILES[topic.qos]
        )
        if required:
            self._awaited.append(subscription)
        return subscription

    def serve(
        self, name: str, type_name: str, description: str, callback: Callable[[Any, Any], Any]
    ) -> None:
        self.interface.append(("serves", name, type_name, description))
        self.create_service(topics.interface_type(type_name), name, callback)

    def every(self, period: float, callback: Callable[[], None]) -> Timer:
        """A timer that neither a clock step nor simulated time can hold up."""

        def tick() -> None:
            if self.exit_code is None:
                callback()
            elif not self.finished.done():
                self.finished.set_result(None)

        return self.create_timer(period, tick, clock=self._steady_clock)

    def when_ready(self, names: Iterable[str], callback: Callable[[], None]) -> None:
        """Call back once, when all the named nodes have announced that they are connected."""
        missing = set(names)

        def heard(message: String) -> None:
            if message.data in missing:
                missing.remove(message.data)
                if not missing:
                    callback()

        self.subscribe(topics.READY, heard)
        if not missing:
            callback()

    def _announce_if_ready(self) -> None:
        if self.is_ready():
            self._roll_call.cancel()
            self._ready.publish(String(data=self.get_name()))

    def _housekeeping(self) -> None:
        health, now = self.health(), time.monotonic()
        changed = (health.level, health.message) != self._reported
        if changed and health.level != OK:
            self.get_logger().warning(health.message)
        if changed or now - self._reported_at >= DIAGNOSTICS_PERIOD:
            self._reported, self._reported_at = (health.level, health.message), now
            self._publish_health(health)

    def _publish_health(self, health: Health) -> None:
        status = DiagnosticStatus(
            level=health.level,
            name=self.get_fully_qualified_name(),
            message=health.message,
            hardware_id=self.get_name(),
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = to_stamp(time.time())
        self._diagnostics.publish(message)
