"""Streams velocity to a JACO at 100 Hz, and keeps an eye on it."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable

from emg_ros.arm_topics import HOME, RETRACTED
from jaco_controller.arm import STILL, Feedback, Motion, Place, Reason, in_fault
from jaco_controller.backends.jaco import protocol
from jaco_controller.backends.jaco.protocol import Command, Model
from jaco_controller.backends.jaco.usb_link import UsbLink
from jaco_controller.backends.linked_arm import LinkError
from jaco_controller.model import kinematics
from jaco_controller.model.geometry import ZERO, Pose, inverse, rotate
from jaco_controller.model.kinematics import FINGER_CLOSED, JACO2
from jaco_controller.model.known_arms import Chain, find_chain
from jaco_controller.settings import JacoSettings

SLOT = 0.01
"""The arm takes one point from its queue in each. Any more would be motion after the stop."""
POLL_PERIOD = 2 * SLOT
LONGEST_QUEUE = 2
HOME_TAKES_OFF = 0.1
SLOW_POLLS = (Command.JOINTS, Command.STATUS, Command.JOINTS, Command.QUEUE)

NOT_HOMED = Reason("not_homed", "the JACO has not been home since it was switched on: send it home")
NOT_IN_CONTROL = in_fault("the JACO has stopped listening to USB, as when its own joystick is used")
CARTESIAN_FAULT = in_fault("the JACO reports a Cartesian fault, which may need it switched off")
ROTATING_FRAME = in_fault(
    "the JACO is set to its rotating frame, in which it would not move as it is told: "
    "set it to the fixed frame with Kinova's software"
)
FINGERS_NOT_READY = "the JACO's fingers are not initialised: open them fully with its own joystick"
FOLDED = Place(RETRACTED, kinematics.frames(JACO2, kinematics.RETRACTED)[-1], kinematics.RETRACTED)


class JacoSession:
    def __init__(
        self,
        link: UsbLink,
        model: Model,
        settings: JacoSettings,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._link, self._model = link, model
        self._finger_speed = settings.finger_speed * model.finger_travel
        joints = [f"{model.name}_joint_{n + 1}" for n in range(model.joints)]
        self._names = (
            *joints,
            *(f"{model.name}_joint_finger_{n + 1}" for n in range(model.fingers)),
        )
        self._polls = itertools.cycle([c for slow in SLOW_POLLS for c in (Command.POSE, slow)])
        self._pose = Pose()
        self._fingers: tuple[float, ...] = ()
        self._joints: tuple[float, ...] = ()
        self._chain: Chain = ()
        self._home_place = Place(HOME, protocol.FACTORY_HOME, kinematics.HOME)
        self._may_learn_home = True
        self._status = protocol.Status(protocol.NOT_HOMED, False, False)
        self._surplus = 0
        self._next_slot = self._next_poll = -math.inf
        self._streaming = self._must_stop = self._in_joint_mode = False
        self._home = self._home_ended = 0
        self._home_sent_at = 0.0
        self._home_arrived = False
        self._home_failure = ""
        self.heard_at = -math.inf
        try:
            self._take_control()
            for command in (Command.POSE, Command.JOINTS, Command.STATUS):
                self._read(command, link.insist(command), clock())
        except LinkError:
            link.close()
            raise
        self.feedback = self._feedback()

    def step(self, motion: Motion, now: float) -> float:
        home = 0 if motion.home == self._home_ended else motion.home
        steered = motion != STILL and not motion.home
        if (self._streaming and not steered) or (self._home and home != self._home):
            self._streaming, self._home, self._must_stop = False, 0, True
        answered = True
        if self._must_stop:
            answered = self._stop(now)
        elif home != self._home:
            self._home, self._home_sent_at, self._home_arrived = home, now, False
            answered = self._link.ask(Command.HOME) is not None
            self._in_joint_mode = True
        elif steered and now >= self._next_slot:
            answered = self._stream(motion, now)
        # After one late reply, a stop that is waiting goes before the next question.
        if answered and now >= self._next_poll:
            command = next(self._polls)
            if (reply := self._link.ask(command)) is not None:
                self._read(command, reply, now)
            self._next_poll = self._next_slot + SLOT if self._streaming else now + POLL_PERIOD
            self.feedback = self._feedback()
        elif self._link.refused:
            self.feedback = self._feedback()
        if steered or not answered:
            return self._next_slot if self._next_slot > now else now + SLOT
        return self._next_poll

    def recover(self) -> None:
        if self.feedback.fault:
            self._link.refused = None
            self._take_control()

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            self._stop(math.inf)
            self._link.ask(Command.STOP_CONTROL)
        self._link.close()

    def _take_control(self) -> None:
        for command in (Command.START_CONTROL, Command.ERASE_QUEUE, Command.CARTESIAN_MODE):
            self._link.insist(command)

    def _stop(self, now: float) -> bool:
        """Repeated until the arm has confirmed all of it."""
        replies = [self._link.ask(Command.ERASE_QUEUE)]
        if self._in_joint_mode:  # as Kinova's library does after going home
            replies += map(self._link.ask, (Command.JOINT_MODE, Command.CARTESIAN_MODE))
        zeros = protocol.velocity_point(self._model, ZERO, ZERO, 0.0)
        replies.append(self._link.ask(Command.POINT, zeros))
        self._next_slot, self._surplus = now + SLOT, 0
        self._must_stop = None in replies
        self._in_joint_mode &= self._must_stop
        return not self._must_stop

    def _stream(self, motion: Motion, now: float) -> bool:
        if not self._streaming:
            self._streaming, self._next_slot = True, now
        # Slots lie on a fixed grid, so delays do not add up. One that was missed stays empty.
        self._next_slot += SLOT * (1 + (now - self._next_slot) // SLOT)
        if self._surplus:
            self._surplus -= 1
            return True
        if self._status.retract_state == protocol.NOT_HOMED:
            motion = Motion(gripper=motion.gripper)
        self._may_learn_home &= not motion.has_twist
        in_hand = rotate(inverse(self._pose.orientation), motion.angular)
        fingers = motion.gripper * self._finger_speed
        point = protocol.velocity_point(self._model, motion.linear, in_hand, fingers)
        return self._link.ask(Command.POINT, point) is not None

    def _read(self, command: Command, reply: bytes, now: float) -> None:
        if command == Command.POSE:
            (self._pose, self._fingers), self.heard_at = protocol.read_pose(self._model, reply), now
        elif command == Command.JOINTS:
            self._joints = protocol.read_joints(self._model, reply)
            self._chain = find_chain(self._joints, self._pose, self._chain)
        elif command == Command.STATUS:
            self._status = protocol.read_status(reply)
            at_home = self._status.retract_state == protocol.AT_HOME
            if self._home and self._home_arrived:
                self._home_ended, self._may_learn_home = self._home, at_home
                self._home_failure = "" if at_home else "the JACO stopped on the way"
            if at_home and self._may_learn_home:  # its owner may have given it another home
                self._home_place = Place(HOME, self._pose, self._joints)
                self._may_learn_home = False
        elif self._home:
            under_way = now - self._home_sent_at >= HOME_TAKES_OFF
            self._home_arrived = under_way and not protocol.read_queue_length(reply)
        elif self._streaming:
            # The arm's clock is not ours: if it is slower, the queue would grow without end.
            self._surplus = max(0, protocol.read_queue_length(reply) - LONGEST_QUEUE)

    def _feedback(self) -> Feedback:
        status, fault = self._status, None
        if status.cartesian_fault:
            fault = CARTESIAN_FAULT
        elif not status.in_control:
            fault = NOT_IN_CONTROL
        elif status.rotating_frame:
            fault = ROTATING_FRAME
        elif self._link.refused:
            fault = in_fault(f"the JACO refused the command {self._link.refused.name}")
        return Feedback(
            fault=fault,
            hindrance=NOT_HOMED if status.retract_state == protocol.NOT_HOMED else None,
            pose=self._pose,
            joint_names=self._names,
            joints=self._joints + tuple(share * FINGER_CLOSED for share in self._fingers),
            gripper=sum(self._fingers) / len(self._fingers),
            home_ended=self._home_ended,
            home_failure=self._home_failure,
            cannot_grip=""
            if all(status.fingers_ready[: self._model.fingers])
            else FINGERS_NOT_READY,
            chain=self._chain,
            chain_positions=self._joints if self._chain else (),
            places=(self._home_place, *[FOLDED] * (self._chain is JACO2)),
            measured_at=self.heard_at,
        )
