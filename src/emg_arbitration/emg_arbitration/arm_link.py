"""The arbiter's side of the controller's topics and services."""

import json
import time
from typing import Any

from emg_teleop_msgs.msg import GripperSpeed, HeldCommand, WearerInfo
from emg_teleop_msgs.srv import ArmAct
from geometry_msgs.msg import TwistStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from emg_arbitration.inputs import ArmReport
from emg_arbitration.steering.intent import Intent, Request
from emg_arbitration.wearers.fitting import Fitting
from emg_ros import arm_topics, topics
from emg_ros.node import TeleopNode

REPEAT_COMMAND_AFTER = 0.035


class ArmLink:
    def __init__(self, node: TeleopNode[Any], fitting: Fitting) -> None:
        self._node, self._fitting, self._outbox = node, fitting, fitting.arbiter.outbox
        self._report, self._sent, self._sent_at = ArmReport(), Intent(live=False), -1.0
        self._wearer: WearerInfo | None = None
        self._twist = TwistStamped()
        self._twist_publisher = node.advertise(topics.CMD_TWIST)
        self._gripper_publisher = node.advertise(topics.CMD_GRIPPER)
        self._held_publisher = node.advertise(arm_topics.CMD_HELD)
        self._wearer_publisher = node.advertise(arm_topics.ARM_WEARER)
        self._home = node.create_client(Trigger, "arm/home")
        self._acts = node.create_client(ArmAct, arm_topics.WEARER_ACT)
        node.subscribe(topics.TELEOP_STATE, self._on_status)
        node.subscribe(arm_topics.ARM_STATE, self._on_state)
        node.subscribe(topics.ARM_WORKSPACE, self._on_workspace)

    def command(self, intent: Intent, now: float) -> None:
        before, self._sent = self._sent, intent
        changed = _asked(intent) != _asked(before)
        # Without live input there is one stop and then silence, so that any watchdog trips.
        if changed or (intent.live and now - self._sent_at >= REPEAT_COMMAND_AFTER):
            self._sent_at = now
            self._publish(intent, before)
        if intent.home:
            self._home.call_async(Trigger.Request()).add_done_callback(self._say_if_refused)

    def ask(self, request: Request) -> None:
        if not self._acts.service_is_ready():
            self._outbox.tell("refused", "the controller is not running")
            return

        def answered(future: Any) -> None:
            self._say_if_refused(future)
            if request.act == "save" and future.result().success:
                self._outbox.tell("place", f"saved {request.name}")

        call = self._acts.call_async(ArmAct.Request(act=request.act, name=request.name))
        call.add_done_callback(answered)

    def introduce_wearer(self) -> None:
        fitting = self._fitting
        wearer = WearerInfo(
            name=fitting.wearer,
            hands_free=fitting.settings.hands_free,
            places_file=fitting.places_file,
        )
        if wearer != self._wearer:
            self._wearer = wearer
            self._wearer_publisher.publish(wearer)

    def _publish(self, intent: Intent, before: Intent) -> None:
        header, twist = self._twist.header, self._twist.twist
        linear, angular = twist.linear, twist.angular
        header.stamp, header.frame_id = self._node.stamp(), self._node.frame(intent.frame)
        linear.x, linear.y, linear.z, angular.x, angular.y, angular.z = intent.twist
        self._twist_publisher.publish(self._twist)
        if intent.gripper or before.gripper:
            self._gripper_publisher.publish(GripperSpeed(header=header, speed=intent.gripper))
        if intent.place or intent.tip or before.place or before.tip:
            self._held_publisher.publish(
                HeldCommand(
                    header=header, place=intent.place, speed=intent.place_speed, tip=intent.tip
                )
            )

    def _say_if_refused(self, future: Any) -> None:
        if not (answer := future.result()).success:
            self._outbox.tell("refused", answer.message)

    def _update(self, **changes: Any) -> None:
        self._report = self._report._replace(**changes)
        self._fitting.arbiter.on_arm(self._report, time.monotonic())

    def _on_status(self, status: Any) -> None:
        self._update(enabled=status.enabled, homing=status.homing)

    def _on_state(self, state: Any) -> None:
        places = tuple(state.places)
        self._update(places=places, at_place=state.at_place, level=state.level, tilt=state.tilt)

    def _on_workspace(self, message: String) -> None:
        try:
            given = json.loads(message.data)["limits"]
            limits = {name: float(given[name]) for name in ("linear_speed", "angular_speed")}
        except (ValueError, LookupError, TypeError):
            return  # another controller, which does not tell its limits
        if limits["linear_speed"] > 0:
            self._fitting.limits = limits
            self._update(top_speed=limits["linear_speed"])


def _asked(intent: Intent) -> tuple[object, ...]:
    return intent.twist, intent.gripper, intent.place, intent.tip
