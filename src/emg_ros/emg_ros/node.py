"""The base of every node: settings, topics, steady timers, readiness and diagnostics."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from rclpy.task import Future
from rclpy.timer import Timer
from std_msgs.msg import String

from emg_ros import topics
from emg_ros.clock import PauseWatch
from emg_ros.convert import to_seconds, to_stamp
from emg_ros.intake import Intake
from emg_ros.parameters import declare_common_settings, declare_settings
from emg_ros.qos import PROFILES
from emg_ros.topics import Topic

S = TypeVar("S")

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
ROLL_CALL_PERIOD = 0.05
HOUSEKEEPING_PERIOD = 0.25
DIAGNOSTICS_PERIOD = 1.0
PATIENCE = 5.0
"""Seconds after which a node says what it is still waiting for."""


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
        self.common_settings = declare_common_settings(self)
        self.frame_prefix = self.common_settings.frame_prefix
        self.stage = name
        """The node's name, whatever it has been renamed to."""
        self.priority = ""
        """What the system has granted to a node of the control path."""
        self.exit_code: int | None = None
        self.finished = Future()
        self.interface: list[tuple[str, str, str, str]] = []
        """Role, name, type and description of everything offered or used, for the manual."""
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._pause_watch = PauseWatch()
        self._began = time.monotonic()
        self._intakes: list[tuple[Topic, Intake]] = []
        self._awaited: list[Intake] = []
        self._awaited_nodes: list[set[str]] = []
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
        return all(intake.has_publisher for intake in self._awaited)

    def waiting_for(self) -> list[str]:
        """What is missing, each to follow the words "waiting for". Extend it with `is_ready`."""
        nodes = sorted(set().union(*self._awaited_nodes))
        return [
            *(f"a publisher of {each.name}" for each in self._awaited if not each.has_publisher),
            *(f"the {name} to be connected" for name in nodes),
        ]

    def has_publisher(self, topic: Topic) -> bool:
        return any(intake.has_publisher for each, intake in self._intakes if each == topic)

    def input_problem(self, *among: Topic) -> str:
        """Names a publisher of these inputs, or of any, that cannot be heard. Else empty."""
        for topic, intake in self._intakes:
            if intake.problem and (topic in among or not among):
                return intake.problem
        return ""

    @property
    def uses_sim_time(self) -> bool:
        return bool(self._time_source.ros_time_is_active)

    def stamp(self, at: float | None = None) -> Time:
        """By the node's clock: now, or the moment `at` of the monotonic clock."""
        ago = 0.0 if at is None else time.monotonic() - at
        return to_stamp(max(0.0, self._clock_reading() - ago))

    def sent_at(self, stamp: Time) -> float:
        """A received stamp, in seconds that pass as fast as the monotonic clock's."""
        if not self.uses_sim_time:
            return to_seconds(stamp)
        return time.monotonic() - (self._clock_reading() - to_seconds(stamp))

    def clock_problem(self) -> str:
        """Why simulated time stands still. Empty while it runs, and always on wall time."""
        if not self.uses_sim_time:
            return ""
        return self._pause_watch.problem(self._clock_reading(), time.monotonic())

    def frame(self, name: str) -> str:
        return self.frame_prefix + name

    def plain_frame(self, frame_id: str) -> str:
        return frame_id.removeprefix(self.frame_prefix)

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
        """Hears every publisher of the right type, whatever its QoS."""
        self.interface.append(("subscribes", topic.name, topic.type_name, topic.description))
        intake = Intake(
            self, topic.name, topic.type_name, topic.message_type, PROFILES[topic.qos], callback
        )
        self._intakes.append((topic, intake))
        if required:
            self._awaited.append(intake)
        return intake.subscription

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
        self._awaited_nodes.append(missing)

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
            self._ready.publish(String(data=self.stage))

    def _clock_reading(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9 if self.uses_sim_time else time.time()

    def _full_health(self, now: float) -> Health:
        """The subclass's own, with what is amiss in its inputs or its clock."""
        health = self.health()
        lossy = {
            each.name: "offered with a laxer QoS" for _, each in self._intakes if each.is_lossy
        }
        level, message = health.level, health.message
        stopped_clock = self.clock_problem()
        if problem := self.input_problem():
            level, message = ERROR, message if problem in message else problem
        elif level == OK and now - self._began > PATIENCE:
            if missing := self.waiting_for():
                level, message = WARN, f"waiting for {' and '.join(missing)}"
            elif stopped_clock:
                level, message = WARN, stopped_clock
        priority = {"priority": self.priority} if self.priority else {}
        return Health(level, message, {**health.values, **lossy, **priority})

    def _housekeeping(self) -> None:
        for _, intake in self._intakes:
            intake.review()
        now = time.monotonic()
        health = self._full_health(now)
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
        message.header.stamp = self.stamp()
        self._diagnostics.publish(message)
