"""`topic:NAME`: any ROS topic of plain numeric arrays, such as std_msgs/Float32MultiArray."""

import contextlib
import os
import re
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink
from emg_drivers.streams.arrays import Transit, array_field, message_rows
from emg_drivers.streams.rows import RowSource, stated_info
from emg_ros import topics

TOPIC_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
DISCOVERY_TIME = 2.0
DISCOVERY_PERIOD = 0.02


class TopicSource(RowSource):
    def __init__(self, settings: SourceSettings) -> None:
        self._name = settings.argument
        if not TOPIC_NAME.fullmatch(self._name):
            raise UserError("topic needs a topic's name, as in --source topic:/my_sensor/samples.")
        if not settings.rate:
            raise UserError("topic needs --rate: the samples that each channel has in a second.")
        super().__init__(settings, stated_info(settings))
        self.owner: Any = None
        """The node whose namespace and remappings apply. Without one, `namespace` does."""
        self.namespace = ""
        self._node: Any = None
        self._intakes: dict[str, Any] = {}
        self._number: int | None = None
        self._publishers: set[bytes] = set()
        self._transit = Transit()
        self._refuse_own_topic(self._name.lstrip("/"), topics.EMG.name)

    def run(self, sink: Sink) -> None:
        with self._listening_node() as self._node:
            owner = self.owner or self._node
            self._name = self.status.details["topic"] = owner.resolve_topic_name(self._name)
            self._refuse_own_topic(self._name, owner.resolve_topic_name(topics.EMG.name))
            super().run(sink)

    def session(self, sink: Sink) -> None:
        type_name = self.status.details["type"] = self._await_publisher()
        intake, field = self._intake(type_name)
        self._number = None

        def read() -> bool:
            arrivals, now = intake.take(), time.monotonic()
            if not arrivals:
                intake.review()
                return False
            taken = self._transit.sent_at(1e-9 * arrivals[-1][1]["source_timestamp"], now)
            self._deliver_messages(sink, arrivals, field, now, taken)
            return True

        self.poll(read, f"nothing arrives on {self._name}")

    def _deliver_messages(
        self, sink: Sink, arrivals: list[Any], field: str, now: float, taken: float
    ) -> None:
        runs: list[tuple[int, list[Any]]] = []
        for message, about in arrivals:
            try:
                rows = message_rows(message, field, self.settings.topic.channels)
            except LinkError as error:
                raise LinkError(f"a message on {self._name} {error}") from error
            missing = self._missing_messages(about.get("publication_sequence_number"))
            if not rows.size:
                continue
            if missing or not runs:
                runs.append((missing * len(rows), []))
            runs[-1][1].append(self.emg_of(rows, f"the topic {self._name}"))
        self.skip_shortfall()
        joined = [(missing, np.concatenate(parts)) for missing, parts in runs]
        self.deliver_runs(sink, joined, now, taken)

    def _missing_messages(self, number: int | None) -> int:
        """The middleware numbers each publisher's messages, where it can."""
        before, self._number = self._number, number
        if before is None or number is None:
            return 0
        if number <= before:
            raise LinkError(f"{self._name} has two publishers, or its publisher has started again")
        return number - before - 1

    def _await_publisher(self) -> str:
        """Returns the type that it publishes."""
        deadline = time.monotonic() + DISCOVERY_TIME
        while not (publishers := self._node.get_publishers_info_by_topic(self._name)):
            if self.stopping.wait(DISCOVERY_PERIOD) or time.monotonic() > deadline:
                raise LinkError(f"nothing publishes {self._name}. Start its driver")
        # The same publisher keeps its record, or its backlog would become the usual delay.
        if (identities := {bytes(each.endpoint_gid) for each in publishers}) != self._publishers:
            self._publishers, self._transit = identities, Transit()
        types = sorted({each.topic_type for each in publishers})
        if len(types) > 1:
            raise LinkError(f"{self._name} is published as {' and as '.join(types)}")
        return str(types[0])

    def _intake(self, type_name: str) -> tuple[Any, str]:
        from emg_ros.intake import Intake
        from emg_ros.qos import PROFILES

        published = f"{self._name} is published as {type_name}"
        if type_name == topics.EMG.type_name:
            raise LinkError(f"{published}. Remap it to {topics.EMG.name}, and give --source none")
        try:
            message_type = topics.interface_type(type_name)
        except (ImportError, AttributeError, ValueError) as error:
            raise LinkError(f"{published}, which is not installed. Source its workspace") from error
        if not (field := array_field(message_type.get_fields_and_field_types())):
            raise LinkError(
                f"{published}, but an array of numbers is needed, such as "
                "std_msgs/msg/Float32MultiArray"
            )
        if self._intakes and type_name not in self._intakes:
            raise LinkError(f"{published} now. Start again")
        if not self._intakes:
            self._intakes[type_name] = Intake(
                self._node, self._name, type_name, message_type, PROFILES[topics.EMG.qos]
            )
        self._intakes[type_name].review()
        return self._intakes[type_name], field

    @contextlib.contextmanager
    def _listening_node(self) -> Iterator[Any]:
        """One that no executor spins, so that this thread may use it."""
        from emg_ros.inbox import unspun_node

        with contextlib.ExitStack() as stack:
            if self.owner:
                node = unspun_node(self.owner, "arrays")
            else:
                node = _lone_node(self.namespace, stack)
            stack.callback(node.destroy_node)
            yield node

    @staticmethod
    def _refuse_own_topic(name: str, own: str) -> None:
        if name == own:
            raise UserError(f"the source itself publishes {own}. Give the arrays another topic.")


def _lone_node(namespace: str, stack: contextlib.ExitStack) -> Any:
    """For a program that has no node, such as `doctor`."""
    from emg_ros.process import apply_default_environment

    apply_default_environment()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    stack.callback(context.try_shutdown)
    return rclpy.create_node(
        f"_arrays_{os.getpid()}",
        context=context,
        namespace=namespace,
        enable_rosout=False,
        start_parameter_services=False,
    )
