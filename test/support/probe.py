"""A real ROS node inside the test, to watch and poke the nodes under test."""

import threading
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from emg_ros.qos import PROFILES
from emg_ros.topics import interface_type
from support.waiting import wait_until


class Heard(list):
    """Messages in order of arrival. `times` holds time.monotonic() of each."""

    def __init__(self, name):
        super().__init__()
        self.name = name
        self.times = []

    def add(self, message):
        self.times.append(time.monotonic())
        self.append(message)

    def wait_for(self, matches=lambda _: True, *, since=0, timeout=30.0):
        """The first message from position `since` on that matches."""
        found = wait_until(
            lambda: next(([each] for each in self[since:] if matches(each)), None),
            lambda: f"a matching message on {self.name}; the last was {str(self[-1:])[:600]}",
            timeout,
        )
        return found[0]

    def wait_for_new(self, matches=lambda _: True, *, timeout=30.0):
        return self.wait_for(matches, since=len(self), timeout=timeout)


class Probe:
    def __init__(self, domain, namespace=""):
        self.context = rclpy.Context()
        rclpy.init(
            args=[],
            context=self.context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=self.context, namespace=namespace)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._clients = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing.is_set():
            self._executor.spin_once(timeout_sec=0.1)

    def listen(self, topic):
        heard = Heard(topic.name)
        heard.subscription = self.node.create_subscription(
            topic.message_type, topic.name, heard.add, PROFILES[topic.qos]
        )
        return heard

    def publisher(self, topic, subscribers=0):
        """A publisher, once it has that many subscribers."""
        publisher = self.node.create_publisher(topic.message_type, topic.name, PROFILES[topic.qos])
        wait_until(
            lambda: publisher.get_subscription_count() >= subscribers,
            f"{subscribers} subscribers of {topic.name}",
        )
        return publisher

    def call(self, name, type_name="std_srvs/srv/Trigger", **fields):
        service = interface_type(type_name)
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service, name)
        client = self._clients[name]
        wait_until(client.service_is_ready, f"the service {name}")
        answer = client.call_async(service.Request(**fields))
        wait_until(answer.done, f"an answer from {name}")
        return answer.result()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.try_shutdown()
