"""Gestures and IMU in; `cmd_twist`, `cmd_gripper` and the arbiter's state out."""

import math
import time
from typing import Any

from emg_teleop_msgs.msg import ArbiterState, Gesture, GripperSpeed, ProfileInfo
from geometry_msgs.msg import TwistStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from emg_arbitration.arbiter import Arbiter, Intent
from emg_arbitration.inputs import GestureInput, ImuInput
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_core.errors import UserError
from emg_ros import topics
from emg_ros.convert import to_seconds, to_stamp
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode

CLOSE_WATCH = 0.01
REPEAT_COMMAND_AFTER = 0.035
REPEAT_STATE_AFTER, REPEAT_SAME_STATE_AFTER = 0.095, 0.2
TRIGGER = "std_srvs/srv/Trigger"


class ArbiterNode(TeleopNode[ArbiterSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("arbiter", ArbiterSettings, **options)
        self._arbiter = Arbiter(load_mapping(self.settings.mapping or "modes"), self.settings)
        self._intent = Intent(live=False)
        self._commanded_at = self._state_at = -math.inf
        self._state_key: tuple[object, ...] = ()
        self._profile_problem = self._inhibit = ""
        self._twist = TwistStamped()
        self._twist_publisher = self.advertise(topics.CMD_TWIST)
        self._gripper_publisher = self.advertise(topics.CMD_GRIPPER)
        self._state_publisher = self.advertise(topics.ARBITER_STATE)
        self.subscribe(topics.GESTURE, self._on_gesture, required=True)
        self.subscribe(topics.GESTURE_INTERIM, self._on_gesture)
        self.subscribe(topics.PROFILE_INFO, self._on_profile)
        self.subscribe(topics.ARM_INHIBIT, self._on_inhibit)
        if self._arbiter.mapping.forearm:
            self.subscribe(topics.IMU, self._on_imu, required=True)
        self._home = self.create_client(Trigger, "arm/home")
        self.serve("imu/recenter", TRIGGER, "Take the forearm's pose as neutral.", self._recenter)
        self.serve(
            "imu/learn_direction",
            TRIGGER,
            "With the hand raised, find out which way round the band is worn.",
            self._learn_direction,
        )
        self.serve(
            "teleop/lock", "std_srvs/srv/SetBool", "Lock or unlock the wearer's input.", self._lock
        )
        # Inputs set the pace. Waking is costly, so the quick timer runs only once one is overdue.
        self._close_watch = self.every(CLOSE_WATCH, self._decide)
        self._close_watch.cancel()
        self.every(min(self.settings.timeout / 3, 0.05), self._watch)

    def health(self) -> Health:
        intent, arbiter = self._intent, self._arbiter
        values = {"mapping": arbiter.mapping.name, "mode": arbiter.mode, "control": intent.control}
        if intent.fault:
            return Health(ERROR, intent.fault, values)
        if self._profile_problem:
            return Health(WARN, self._profile_problem, values)
        return Health(OK, "inputs are live" if intent.live else intent.reason, values)

    def close(self) -> None:
        self._act(Intent(reason="the arbiter has ended", live=False), time.monotonic())

    def _on_gesture(self, message: Gesture) -> None:
        gesture = GestureInput(
            to_seconds(message.header.stamp),
            message.label,
            message.speed,
            message.rejection,
            message.fault,
            message.simulated,
        )
        self._arbiter.on_gesture(gesture, time.monotonic())
        self._decide()

    def _on_imu(self, message: Any) -> None:
        q, a, w = message.orientation, message.linear_acceleration, message.angular_velocity
        stamp = to_seconds(message.header.stamp)
        sample = ImuInput(stamp, (q.x, q.y, q.z, q.w), (a.x, a.y, a.z), (w.x, w.y, w.z))
        self._arbiter.on_imu(sample, time.monotonic())
        self._decide()

    def _on_profile(self, message: ProfileInfo) -> None:
        if message.labels:
            self._profile_problem = self._arbiter.mapping.mismatch(message.labels)
        else:
            self._profile_problem = "there is no profile yet: calibrate first"
        self._arbiter.suspended = self._inhibit or self._profile_problem

    def _on_inhibit(self, message: String) -> None:
        self._inhibit = message.data
        self._arbiter.suspended = self._inhibit or self._profile_problem

    def _recenter(self, _: Any, response: Any) -> Any:
        if self._arbiter.mapping.forearm:
            problem = self._arbiter.forearm.recenter()
        else:
            problem = f"the mapping {self._arbiter.mapping.name} does not use the IMU"
        response.success, response.message = not problem, problem or "neutral taken"
        return response

    def _learn_direction(self, _: Any, response: Any) -> Any:
        band = self._arbiter.learn_band_direction()
        response.success = bool(band)
        response.message = (
            f"raising the hand now counts as up; next time, start with --band {band}"
            if band
            else "raise the hand well above neutral, and ask again"
        )
        return response

    def _lock(self, request: Any, response: Any) -> Any:
        self._arbiter.set_locked(request.data)
        response.success, response.message = True, "locked" if request.data else "unlocked"
        return response

    def _watch(self) -> None:
        overdue = self._arbiter.longest_silence(time.monotonic()) > 0.6 * self.settings.timeout
        self._decide()
        if overdue and self._intent.live:
            self._close_watch.reset()
        else:
            self._close_watch.cancel()

    def _decide(self) -> None:
        now = time.monotonic()
        self._act(self._arbiter.decide(now), now)

    def _act(self, intent: Intent, now: float) -> None:
        before, self._intent = self._intent, intent
        # The controller must learn that the input is simulated before any command made from it.
        if not before.live:
            self._publish_state(now)
        changed = (intent.twist, intent.gripper) != (before.twist, before.gripper)
        # Without live input there is one stop and then silence, so that any watchdog trips.
        if changed or (intent.live and now - self._commanded_at >= REPEAT_COMMAND_AFTER):
            self._commanded_at = now
            self._publish_command(intent, with_gripper=bool(intent.gripper or before.gripper))
        if intent.home:
            self._home.call_async(Trigger.Request())
        self._publish_state(now)

    def _publish_command(self, intent: Intent, *, with_gripper: bool) -> None:
        header, linear, angular = (
            self._twist.header,
            self._twist.twist.linear,
            self._twist.twist.angular,
        )
        header.stamp, header.frame_id = to_stamp(time.time()), intent.frame
        linear.x, linear.y, linear.z, angular.x, angular.y, angular.z = intent.twist
        self._twist_publisher.publish(self._twist)
        if with_gripper:
            self._gripper_publisher.publish(GripperSpeed(header=header, speed=intent.gripper))

    def _publish_state(self, now: float) -> None:
        intent, arbiter = self._intent, self._arbiter
        simulated = arbiter.gesture.simulated
        key = (arbiter.mode, intent.control, intent.reason, intent.neutral, intent.live, simulated)
        varies = arbiter.mapping.forearm or intent.hold_progress
        pause = REPEAT_STATE_AFTER if varies else REPEAT_SAME_STATE_AFTER
        if key == self._state_key and now - self._state_at < pause:
            return
        self._state_key, self._state_at = key, now
        state = ArbiterState(
            mapping=arbiter.mapping.name,
            mode=arbiter.mode,
            modes=list(arbiter.mapping.modes),
            control=intent.control,
            reason=intent.reason,
            fault=intent.fault,
            live=intent.live,
            neutral=intent.neutral,
            locked=arbiter.locked,
            simulated=simulated,
            gestures=list(arbiter.actions),
            actions=[str(action) for action in arbiter.actions.values()],
            hold_progress=intent.hold_progress,
            uses_imu=bool(arbiter.mapping.forearm),
            angles=arbiter.forearm.angles,
            dead_zones=arbiter.forearm.dead_zones,
            full_angles=arbiter.forearm.full_angles,
        )
        state.header.stamp = to_stamp(time.time())
        self._state_publisher.publish(state)


def main() -> None:
    run_node(ArbiterNode, UserError)


if __name__ == "__main__":
    main()
