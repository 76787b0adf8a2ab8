"""Gestures and IMU in; `cmd_twist`, `cmd_gripper` and the arbiter's state out."""

import json
import math
import time
from dataclasses import replace
from typing import Any

from emg_teleop_msgs.msg import ArbiterState, Gesture, ProfileInfo
from std_msgs.msg import String

from emg_arbitration.arbiter import Intent
from emg_arbitration.arm_link import REPEAT_COMMAND_AFTER, ArmLink
from emg_arbitration.inputs import GestureInput, ImuInput
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.steering.intent import Request
from emg_arbitration.wearers.display import describe_setup, describe_steering, steering_key
from emg_arbitration.wearers.fitting import Fitting
from emg_core.errors import UserError
from emg_ros import calibration, topics, wearer
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode
from emg_ros.topics import Topic

__all__ = ["REPEAT_COMMAND_AFTER", "ArbiterNode", "main"]

CLOSE_WATCH = 0.01
REPEAT_STATE_AFTER, REPEAT_SAME_STATE_AFTER = 0.095, 0.2
TRIGGER = "std_srvs/srv/Trigger"
CHAIR = {
    "imu": Topic("chair/imu", "sensor_msgs/msg/Imu", "stream", "Orientation of the chair."),
    "odometry": Topic("chair/odom", "nav_msgs/msg/Odometry", "stream", "Pose of the chair."),
}


class ArbiterNode(TeleopNode[ArbiterSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("arbiter", ArbiterSettings, **options)
        self._fitting = Fitting(self.settings, self._parameter_overrides)
        self._arbiter = self._fitting.arbiter
        self._intent = Intent(live=False)
        self._state_at = self._decided_at = -math.inf
        self._state_key: tuple[object, ...] = ()
        self._setup_key: tuple[object, ...] = ()
        self._steering_key: tuple[object, ...] = ()
        self._setup: dict[str, Any] = {}
        self._hears_imu = False
        self._arm = ArmLink(self, self._fitting)
        self._state_publisher = self.advertise(topics.ARBITER_STATE)
        self._display_publisher = self.advertise(wearer.STATE)
        self._event_publisher = self.advertise(wearer.EVENT)
        self._refit_publisher = self.advertise(calibration.REFIT)
        self.subscribe(topics.GESTURE, self._on_gesture, required=True)
        self.subscribe(topics.GESTURE_INTERIM, self._on_gesture)
        self.subscribe(topics.PROFILE_INFO, self._on_profile)
        self.subscribe(topics.ARM_INHIBIT, self._on_inhibit)
        self.subscribe(wearer.SOURCE_ENDED, self._on_source_ended)
        self._follow_fitting()
        self.serve(
            wearer.CONFIGURE,
            wearer.CONFIGURE_TYPE,
            "Change the wearer, or their mapping, side, speeds, dead zones or hands-free control.",
            self._configure,
        )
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
        self._watch_period = min(self.settings.timeout / 3, 0.05)
        self.every(self._watch_period, self._watch)

    def health(self) -> Health:
        intent, arbiter = self._intent, self._arbiter
        values = {"mapping": arbiter.mapping.name, "mode": arbiter.mode, "control": intent.control}
        if intent.fault:
            return Health(ERROR, intent.fault, values)
        if problem := self._fitting.problem:
            return Health(WARN, problem, values)
        return Health(OK, "inputs are live" if intent.live else intent.reason, values)

    def close(self) -> None:
        self._act(Intent(reason="the arbiter has ended", live=False), time.monotonic())

    def _on_gesture(self, message: Gesture) -> None:
        gesture = GestureInput(
            self.sent_at(message.header.stamp),
            message.label,
            message.speed,
            message.rejection,
            message.fault,
            message.simulated,
            message.raw_label,
        )
        self._arbiter.on_gesture(gesture, time.monotonic())
        self._decide()

    def _on_imu(self, message: Any) -> None:
        q, a, w = message.orientation, message.linear_acceleration, message.angular_velocity
        stamp = self.sent_at(message.header.stamp)
        sample = ImuInput(stamp, (q.x, q.y, q.z, q.w), (a.x, a.y, a.z), (w.x, w.y, w.z))
        self._arbiter.on_imu(sample, time.monotonic())
        if self._arbiter.uses_imu:
            self._decide()

    def _on_chair(self, message: Any) -> None:
        is_imu = self.settings.forearm.reference == "imu"
        q = message.orientation if is_imu else message.pose.pose.orientation
        stamp = self.sent_at(message.header.stamp)
        self._arbiter.on_chair(stamp, (q.x, q.y, q.z, q.w), time.monotonic())

    def _on_profile(self, message: ProfileInfo) -> None:
        self._fitting.on_profile(message.labels)
        self._follow_fitting()

    def _on_inhibit(self, message: String) -> None:
        self._fitting.on_inhibit(message.data)

    def _on_source_ended(self, message: String) -> None:
        self._arbiter.source_ended = message.data

    def _configure(self, request: Any, response: Any) -> Any:
        try:
            self._fitting.configure(json.loads(request.changes))
        except (ValueError, RecursionError) as error:
            response.message = f"the change is not valid JSON: {error}."
        except UserError as error:
            response.message = str(error)
        else:
            name = self._fitting.wearer
            response.success = True
            response.message = f"saved for {name}" if name else "changed, until the end of this run"
            self._follow_fitting()
        return response

    def _follow_fitting(self) -> None:
        self._arm.introduce_wearer()
        # An IMU that is there is heard from the start, so that a new mapping need not wait for it.
        if (self._arbiter.uses_imu or self.settings.forearm.expected) and not self._hears_imu:
            self._hears_imu = True
            self.subscribe(topics.IMU, self._on_imu, required=self._arbiter.uses_imu)
            if chair := CHAIR.get(self.settings.forearm.reference):
                self.subscribe(chair, self._on_chair)

    def _recenter(self, _: Any, response: Any) -> Any:
        if self._arbiter.uses_imu:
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
        now = time.monotonic()
        overdue = self._arbiter.longest_silence(now) > 0.6 * self.settings.timeout
        if overdue or now - self._decided_at > 0.9 * self._watch_period:
            self._decide()
        self._publish_display()
        if overdue and self._intent.live:
            self._close_watch.reset()
        else:
            self._close_watch.cancel()

    def _decide(self) -> None:
        now = self._decided_at = time.monotonic()
        intent = self._arbiter.decide(now)
        if not intent.live and (unheard := self.input_problem()):
            intent = replace(intent, reason=unheard, fault=intent.fault and unheard)
        self._act(intent, now)

    def _act(self, intent: Intent, now: float) -> None:
        before, self._intent = self._intent, intent
        # The controller must learn that the input is simulated before any command made from it.
        if not before.live:
            self._publish_state(now)
        self._arm.command(intent, now)
        self._publish_state(now)
        for request in self._arbiter.outbox.take_requests():
            self._pass_on(request)
        for event in self._arbiter.outbox.take_events():
            self._event_publisher.publish(String(data=json.dumps(event._asdict())))

    def _pass_on(self, request: Request) -> None:
        if request.act in ("slower", "faster"):
            self._fitting.change_pace(request.act == "faster")
        elif request.act != "refit":
            self._arm.ask(request)
        elif self._calibrator_runs():
            self._refit_publisher.publish(String(data=self._fitting.wearer))
        else:
            self._arbiter.outbox.tell("refused", "there is no calibrator to refit with")

    def _calibrator_runs(self) -> bool:
        return bool(self.count_publishers(self.resolve_topic_name(calibration.STATE.name)))

    def _publish_display(self) -> None:
        fitting = self._fitting
        places = self._arbiter.performer.places.known
        setup_key = (fitting.wearer, fitting.settings, fitting.mapping, fitting.labels)
        keys = ((*setup_key, fitting.limits, places), steering_key(self._arbiter))
        if keys[0] != self._setup_key:
            self._setup = describe_setup(fitting)
        if keys != (self._setup_key, self._steering_key):
            self._setup_key, self._steering_key = keys
            display = self._setup | describe_steering(self._arbiter)
            self._display_publisher.publish(String(data=json.dumps(display)))

    def _publish_state(self, now: float) -> None:
        intent, arbiter = self._intent, self._arbiter
        simulated = arbiter.gesture.simulated
        key = (arbiter.mode, intent.control, intent.reason, intent.neutral, intent.live, simulated)
        varies = arbiter.uses_imu or intent.hold_progress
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
            actions=list(map(arbiter.performer.words, arbiter.actions.values())),
            hold_progress=intent.hold_progress,
            uses_imu=arbiter.uses_imu,
            angles=arbiter.forearm.angles,
            dead_zones=arbiter.forearm.dead_zones,
            full_angles=arbiter.forearm.full_angles,
        )
        state.header.stamp = self.stamp()
        self._state_publisher.publish(state)


def main() -> None:
    run_node(ArbiterNode, UserError)


if __name__ == "__main__":
    main()
