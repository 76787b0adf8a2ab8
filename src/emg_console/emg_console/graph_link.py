"""The console's side of the ROS graph. It needs no executor, so the server's thread uses it."""

import asyncio
import json
import time
import uuid
from collections.abc import Mapping
from typing import Any, NamedTuple

from emg_teleop_msgs.action import Calibrate
from emg_teleop_msgs.msg import Cue
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from emg_console import feeds
from emg_core.errors import UserError
from emg_ros import calibration, topics, wearer
from emg_ros.inbox import Inbox, unspun_node
from emg_ros.node import TeleopNode

ANSWER_POLL = 0.005
ANSWER_TIMEOUT = 10.0
TRIGGER, SET_BOOL = "std_srvs/srv/Trigger", "std_srvs/srv/SetBool"
PLACE_NAME = "emg_teleop_msgs/srv/PlaceName"


class Service(NamedTuple):
    name: str
    type_name: str
    owner: str


SERVICES = {
    "stop": Service("arm/stop", TRIGGER, "controller"),
    "enable": Service("arm/enable", SET_BOOL, "controller"),
    "home": Service("arm/home", TRIGGER, "controller"),
    "save_place": Service("arm/save_place", PLACE_NAME, "controller"),
    "forget_place": Service("arm/forget_place", PLACE_NAME, "controller"),
    "go_to": Service("arm/go_to", PLACE_NAME, "controller"),
    "level": Service("arm/level", SET_BOOL, "controller"),
    "configure": Service(wearer.CONFIGURE, wearer.CONFIGURE_TYPE, "arbiter"),
    "recenter": Service("imu/recenter", TRIGGER, "arbiter"),
    "learn_direction": Service("imu/learn_direction", TRIGGER, "arbiter"),
    "lock": Service("teleop/lock", SET_BOOL, "arbiter"),
    "record": Service("recorder/record", SET_BOOL, "recorder"),
    "load": Service("recognizer/load_profile", "emg_teleop_msgs/srv/LoadProfile", "recognizer"),
    "pause": Service(calibration.PAUSE, SET_BOOL, "calibrator"),
    "redo": Service(calibration.REDO, TRIGGER, "calibrator"),
    # The action's own services. Its feedback and result come on the calibrator's state topic,
    # which also tells of goals that others sent.
    "goal": Service(f"{calibration.ACTION}/_action/send_goal", "", "calibrator"),
    "cancel": Service(
        f"{calibration.ACTION}/_action/cancel_goal", "action_msgs/srv/CancelGoal", "calibrator"
    ),
}


class GraphLink:
    def __init__(self, owner: TeleopNode[Any], *, steering: bool) -> None:
        # Best effort, so that no publisher ever waits for a console that has stalled.
        lossy = {
            topic: QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
            for topic, depth in feeds.STREAMS.items()
        }
        self.inbox = Inbox(owner, [*feeds.STREAMS, *feeds.LATCHED], lossy)
        self.namespace: str = owner.get_namespace()
        self._stamp = owner.stamp
        self._cues = owner.advertise(topics.CUE)
        self._inhibit = owner.advertise(topics.ARM_INHIBIT)
        self._refit = owner.advertise(calibration.REFIT)
        self._steer = owner.advertise(topics.STEER) if steering else None
        # Made now and not with the first page, so that the first stop need not wait for discovery.
        self._node = unspun_node(owner, "calls")
        self._clients = {
            key: self._node.create_client(
                topics.interface_type(service.type_name)
                if service.type_name
                else Calibrate.Impl.SendGoalService,
                owner.resolve_service_name(service.name),
            )
            for key, service in SERVICES.items()
        }
        self._answers: dict[tuple[str, int], Any] = {}

    async def call(self, key: str, **fields: Any) -> str:
        """The message of a service that answers with `success` and `message`."""
        answer = await self._exchange(key, fields)
        if not answer.success:
            raise UserError(answer.message)
        return str(answer.message)

    async def start_calibration(self, goal: Mapping[str, Any]) -> None:
        request = self._clients["goal"].srv_type.Request()
        request.goal_id.uuid = list(uuid.uuid4().bytes)
        answer = await self._exchange(
            "goal", {"goal_id": request.goal_id, "goal": Calibrate.Goal(**goal)}
        )
        if not answer.accepted:
            raise UserError("another calibration is under way.")

    async def cancel_calibration(self) -> None:
        await self._exchange("cancel", {})  # an empty request names every goal

    def ask_for_refit(self, name: str) -> None:
        self._refit.publish(String(data=name))

    def cue(self, label: str, repetition: int, first_index: int) -> None:
        message = Cue(first_index=first_index, label=label, repetition=repetition)
        message.header.stamp, message.header.frame_id = self._stamp(), "console"
        self._cues.publish(message)

    def inhibit(self, reason: str) -> None:
        self._inhibit.publish(String(data=reason))

    def steer(self, intent: Mapping[str, Any]) -> None:
        if self._steer is None:
            raise UserError("only the demo's synthetic wearer can be steered.")
        self._steer.publish(String(data=json.dumps(intent)))

    def close(self) -> None:
        self.inbox.close()
        self._node.destroy_node()

    async def _exchange(self, key: str, fields: Mapping[str, Any]) -> Any:
        client, owner = self._clients[key], SERVICES[key].owner
        if not client.service_is_ready():
            raise UserError(f"the {owner} is not running.")
        with client.handle:
            ticket = (key, client.handle.send_request(client.srv_type.Request(**fields)))
        self._answers[ticket] = None
        deadline = time.monotonic() + ANSWER_TIMEOUT
        try:
            while self._answers[ticket] is None:
                if time.monotonic() > deadline:
                    raise UserError(f"the {owner} did not answer.")
                await asyncio.sleep(ANSWER_POLL)
                self._collect(key)
            return self._answers[ticket]
        finally:
            del self._answers[ticket]

    def _collect(self, key: str) -> None:
        client = self._clients[key]
        with client.handle:
            header, answer = client.handle.take_response(client.srv_type.Response)
        if answer is not None and (key, header.request_id.sequence_number) in self._answers:
            self._answers[key, header.request_id.sequence_number] = answer
