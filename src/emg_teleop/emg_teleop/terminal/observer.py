"""The command line's own node: it looks at a graph now and then, and presses its buttons."""

import contextlib
from typing import Any, Self

from rclpy.qos import QoSProfile, ReliabilityPolicy

from emg_ros import arm_topics, topics
from emg_ros.inbox import arrivals
from emg_ros.qos import PROFILES
from emg_ros.topics import Topic
from emg_teleop.terminal.buttons import BUTTONS, Button
from emg_teleop.terminal.visitor import visiting_node

# Only the newest message matters, and a busy terminal must never hold up a publisher.
GLANCE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class Observer:
    """Has no executor: `poll` takes what has arrived, so a fast topic costs no extra."""

    def __init__(self, namespace: str, *, watch_emg: bool = False) -> None:
        self._visit = contextlib.ExitStack()
        self._node = self._visit.enter_context(visiting_node(namespace))
        self.state: Any = None
        self.gesture: Any = None
        self.pose: Any = None
        self.block: Any = None
        self.arm: Any = None
        self.ready: dict[str, float] = {}
        """When each node said that it was connected, on the system clock."""
        self.answers: list[tuple[str, bool, str]] = []
        """Button, success and message of each answer so far."""
        self._roll_call = self._watch(topics.READY)
        newest = {"state": topics.TELEOP_STATE, "gesture": topics.GESTURE, "pose": topics.ARM_POSE}
        newest |= {"arm": arm_topics.ARM_STATE}
        newest |= {"block": topics.EMG} if watch_emg else {}
        self._newest = {name: self._watch(topic) for name, topic in newest.items()}
        self._clients: dict[str, Any] = {}
        for button in BUTTONS.values():
            if button.key:  # a key must not have to wait for discovery
                self._client(button)
        self._pending: dict[tuple[str, int], str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._visit.close()

    def poll(self) -> None:
        for message, about in arrivals(self._roll_call):
            self.ready[message.data] = about["source_timestamp"] * 1e-9
        for name, subscription in self._newest.items():
            for message, _ in arrivals(subscription):
                setattr(self, name, message)
        for service in {service for service, _ in self._pending}:
            client = self._clients[service]
            with client.handle:
                header, response = client.handle.take_response(client.srv_type.Response)
            if response is not None:
                name = self._pending.pop((service, header.request_id.sequence_number), service)
                self.answers.append((name, response.success, response.message))

    def press(self, name: str, text: str = "") -> bool:
        """False if no node offers that button yet. The answer comes in `answers`."""
        button = BUTTONS[name]
        client = self._client(button)
        if not client.service_is_ready():
            return False
        request = client.srv_type.Request(**button.fields(text))
        with client.handle:
            self._pending[button.service, client.handle.send_request(request)] = name
        return True

    def _client(self, button: Button) -> Any:
        if button.service not in self._clients:
            service_type = topics.interface_type(button.type_name)
            self._clients[button.service] = self._node.create_client(service_type, button.service)
        return self._clients[button.service]

    def _watch(self, topic: Topic) -> Any:
        qos = GLANCE if topic.qos in ("stream", "command") else PROFILES[topic.qos]
        return self._node.create_subscription(topic.message_type, topic.name, lambda _: None, qos)
