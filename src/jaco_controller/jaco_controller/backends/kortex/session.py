"""Streams twists to a Kortex arm at 40 Hz, and keeps an eye on it."""

import contextlib
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from emg_ros.arm_topics import HOME, RETRACTED
from jaco_controller.arm import Feedback, Motion, Place, Reason, in_fault
from jaco_controller.backends.kortex import units
from jaco_controller.backends.kortex.client import KortexClient, RefusalError
from jaco_controller.backends.linked_arm import LinkError, LoginError
from jaco_controller.model.kinematics import frames
from jaco_controller.model.known_arms import Chain, find_chain
from jaco_controller.settings import KortexSettings

PERIOD = 0.025
POLL_PERIOD = 2 * PERIOD
GRIPPER_PERIOD = 0.1
CALL_TIMEOUT = 0.1
"""A call that is not answered by then is forgotten, and the next one goes out."""
SESSION_TIMEOUT_MS = 2000
CLOSING_TIMEOUT = 0.3

TWIST, GRIPPER, POLL, STOP = "SendTwistCommand", "SendGripperCommand", "RefreshFeedback", "Stop"
SINGLE_LEVEL, GRIPPER_SPEED_MODE, REACH_JOINT_ANGLES = 2, 2, 7
ENDED, STARTED, ABORTED = 1, 4, (2, 6)
IN_FAULT, LOW_LEVEL, READY = 4, 6, (7, 8, 9)
PLACE_OF_ACTION = {"Home": HOME, "Retract": RETRACTED}


class KortexSession:
    """Replies are handled on the client's receiving thread, which must not call the arm."""

    def __init__(
        self,
        client: KortexClient,
        settings: KortexSettings,
        password: str,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._client, self._base = client, client.api.base
        self._waiting: list[tuple[str, float, Future[Any]]] = []
        self._sent_at = dict.fromkeys((TWIST, GRIPPER, POLL), -math.inf)
        self._twisting = False
        self._gripper = 0.0
        # Commands stay in force, so each of these is repeated until the arm has answered it.
        self._stop: Future[Any] | None = None
        self._gripper_stop: Future[Any] | None = None
        self._home = self._home_ended = 0
        self._home_begun = False
        self._home_failure = self._cannot_grip = self._stop_refused = ""
        self._refusal: Reason | None = None
        self._chain: Chain = ()
        self._places: tuple[Place, ...] = ()
        self.feedback, self.heard_at = Feedback(), -math.inf
        try:
            self._log_in(settings, password)
            self._actions = self._read_actions()
            self._home_action = self._actions[HOME].handle if HOME in self._actions else None
            client.on_action(self._on_action)
            for name, request in ((STOP, None), ("SetServoingMode", self._single_level())):
                with contextlib.suppress(RefusalError):  # an arm in a fault says so when polled
                    client.call(name, request)
            self._on_feedback(clock(), client.call(POLL))
        except LinkError:
            client.close()
            raise

    def step(self, motion: Motion, now: float) -> float:
        if self._stop_refused:  # polling on would keep the arm's own timeout from halting it
            raise LinkError(f"the arm refused to stop ({self._stop_refused})")
        self._waiting = [
            call for call in self._waiting if not call[2].done() and now - call[1] < CALL_TIMEOUT
        ]
        home = 0 if motion.home == self._home_ended else motion.home
        ends = (self._twisting and not motion.has_twist) or (self._home and home != self._home)
        if ends or (self._is_lost(self._stop) and not self._twisting and not self._home):
            self._twisting, self._home = False, 0
            self._stop = self._start(STOP, None, now)
        if home != self._home:
            self._go_home(home, now)
        twist_due = self._twist(motion, now) if motion.has_twist else math.inf
        self._grip(motion.gripper, now)
        # With two under way, one lost reply leaves no gap in what is known of the arm.
        if now >= self._sent_at[POLL] + POLL_PERIOD:
            self._sent_at[POLL] = now
            if self._under_way(POLL) < 2:
                self._start(POLL, None, now, partial(self._on_feedback, now))
        return min(twist_due, self._sent_at[POLL] + POLL_PERIOD)

    def recover(self) -> None:
        if self.feedback.fault:
            self._refusal = None
            self._client.start("ClearFaults")
            self._client.start("SetServoingMode", self._single_level())

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            self._client.start(STOP)
            if self._gripper:
                self._client.start(GRIPPER, self._gripper_command(0.0))
            self._client.call("CloseSession", timeout=CLOSING_TIMEOUT)
        self._client.close()

    def _log_in(self, settings: KortexSettings, password: str) -> None:
        login = self._client.api.session.CreateSessionInfo(
            username=settings.username,
            password=password,
            session_inactivity_timeout=SESSION_TIMEOUT_MS,
            connection_inactivity_timeout=round(settings.inactivity_timeout * 1000),
        )
        try:
            self._client.call("CreateSession", login)
        except RefusalError as error:
            suspect = "the password and controller.kortex.username"
            if error.code == "INVALID_PARAM":
                suspect = "whether it needs a longer controller.kortex.inactivity_timeout"
            raise LoginError(
                f"the arm refused the login ({error.code}): check {suspect}. Enabling tries again"
            ) from None

    def _read_actions(self) -> dict[str, Any]:
        wanted = self._base.RequestedActionType(action_type=REACH_JOINT_ANGLES)
        actions = self._base.ActionList.FromString(self._client.call("ReadAllActions", wanted))
        by_place = {PLACE_OF_ACTION.get(each.name, ""): each for each in actions.action_list}
        return {place: action for place, action in by_place.items() if place}

    def _places_of(self, chain: Chain, joint_count: int) -> tuple[Place, ...]:
        """An action runs at the arm's own speed, so only its goal is used."""
        places = []
        for name, action in self._actions.items():
            angles = action.reach_joint_angles.joint_angles.joint_angles
            joints = tuple(units.joint_angle(angle.value) for angle in angles)
            if chain and len(joints) == joint_count:
                places.append(Place(name, frames(chain, joints)[-1], joints))
        return tuple(places)

    def _why_no_home(self) -> str:
        if any(place.name == HOME for place in self._places):
            return ""
        cause = "the arm has no action named Home"
        if HOME in self._actions:
            cause = "the pose of the arm's action Home cannot be worked out"
        return f"{cause}: save a place named home"

    def _single_level(self) -> Any:
        return self._base.ServoingModeInformation(servoing_mode=SINGLE_LEVEL)

    def _twist(self, motion: Motion, now: float) -> float:
        """Returns when the next one is due."""
        if now < self._sent_at[TWIST] + PERIOD:
            return self._sent_at[TWIST] + PERIOD
        # Twists must not pile up in a slow arm, in front of a stop.
        if not self._under_way(TWIST):
            twist = self._base.Twist(**units.twist_fields(motion))
            command = self._base.TwistCommand(reference_frame=units.BASE_FRAME, twist=twist)
            self._twisting, self._sent_at[TWIST] = True, now
            self._start(TWIST, command, now)
        return now + PERIOD

    def _grip(self, speed: float, now: float) -> None:
        ends = self._gripper and speed * self._gripper <= 0
        is_due = now >= self._sent_at[GRIPPER] + GRIPPER_PERIOD and not self._under_way(GRIPPER)
        if ends or (not self._gripper and self._is_lost(self._gripper_stop)):
            self._gripper, self._sent_at[GRIPPER] = 0.0, now - GRIPPER_PERIOD + PERIOD
            self._gripper_stop = self._start(GRIPPER, self._gripper_command(0.0), now)
        elif speed and is_due:
            self._gripper, self._sent_at[GRIPPER] = speed, now
            self._start(GRIPPER, self._gripper_command(speed), now)

    def _gripper_command(self, speed: float) -> Any:
        command = self._base.GripperCommand(mode=GRIPPER_SPEED_MODE)
        command.gripper.finger.add(finger_identifier=1, value=units.gripper_speed(speed))
        return command

    def _go_home(self, request: int, now: float) -> None:
        self._home, self._home_begun = request, False
        self._start("ExecuteActionFromReference", self._home_action, now, self._on_home_taken)

    def _start(
        self, name: str, request: Any, now: float, on_reply: Callable[[bytes], None] | None = None
    ) -> Future[Any]:
        def on_done(future: Future[Any]) -> None:
            if code := self._client.refusal(future.exception()):
                self._on_refusal(name, code)
            elif on_reply:
                on_reply(future.result().payload)

        future = self._client.start(name, request)
        self._waiting.append((name, now, future))
        future.add_done_callback(on_done)
        return future

    def _under_way(self, name: str) -> int:
        return sum(call[0] == name for call in self._waiting)

    def _is_lost(self, future: Future[Any] | None) -> bool:
        return bool(future and not future.done() and all(c[2] is not future for c in self._waiting))

    def _on_refusal(self, name: str, code: str) -> None:
        if code == "ROBOT_IN_FAULT":
            self._refusal = in_fault("the arm is in a fault")
        elif name == STOP:
            self._stop_refused = code
        elif name == GRIPPER and math.isnan(self.feedback.gripper):
            self._cannot_grip = f"the arm has no gripper that it can drive ({code})"
        elif name == "ExecuteActionFromReference":
            self._end_home(f"the arm refused ({code})")
        elif name != POLL:  # without polls the arm counts as lost, and is connected to anew
            self._refusal = in_fault(str(RefusalError(name, code)))

    def _on_home_taken(self, _: bytes) -> None:
        self._home_begun = True

    def _on_action(self, notification: Any) -> None:
        action = self._home_action
        if not (self._home and action and notification.handle.identifier == action.identifier):
            return
        event = notification.action_event
        self._home_begun |= event == STARTED
        if event == ENDED:
            self._end_home("")
        elif event in ABORTED and self._home_begun:  # an earlier abort is of the last attempt
            self._end_home("the arm gave up on the way")

    def _end_home(self, failure: str) -> None:
        self._home_failure, self._home_ended = failure, self._home

    def _on_feedback(self, asked_at: float, payload: bytes) -> None:
        reply = self._client.api.cyclic.Feedback.FromString(payload)
        base, motors = reply.base, reply.interconnect.gripper_feedback.motor
        pose = units.tool_pose(
            (base.tool_pose_x, base.tool_pose_y, base.tool_pose_z),
            (base.tool_pose_theta_x, base.tool_pose_theta_y, base.tool_pose_theta_z),
        )
        joints = tuple(units.joint_angle(joint.position) for joint in reply.actuators)
        chain = find_chain(joints, pose, self._chain)
        if chain is not self._chain:
            self._chain, self._places = chain, self._places_of(chain, len(joints))
        self.feedback = Feedback(
            fault=_state_fault(base) or self._refusal,
            pose=pose,
            joint_names=tuple(f"joint_{n + 1}" for n in range(len(reply.actuators))),
            joints=joints,
            gripper=motors[0].position / 100 if motors else math.nan,
            home_ended=self._home_ended,
            home_failure=self._home_failure,
            cannot_home=self._why_no_home(),
            cannot_grip=self._cannot_grip,
            chain=chain,
            chain_positions=joints if chain else (),
            places=self._places,
            force=(
                base.tool_external_wrench_force_x,
                base.tool_external_wrench_force_y,
                base.tool_external_wrench_force_z,
            ),
            measured_at=asked_at,
        )
        self.heard_at = asked_at


def _state_fault(base: Any) -> Reason | None:
    if base.active_state in READY:
        return None
    if base.active_state == IN_FAULT:
        banks = f"{base.fault_bank_a:#x} and {base.fault_bank_b:#x}"
        return in_fault(f"the arm is in a fault (banks {banks}; its web page names it)")
    if base.active_state == LOW_LEVEL:
        return in_fault("the arm is in low-level servoing, which takes no twists")
    return in_fault(f"the arm is not ready (its state is {base.active_state})")
