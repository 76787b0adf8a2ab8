"""Commands in, through the safety gate, to the arm."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import String

from emg_core.errors import UserError
from emg_ros import arm_topics, topics
from emg_ros.convert import to_seconds
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode
from jaco_controller import topics as own_topics
from jaco_controller.arm import STILL, Reason
from jaco_controller.arms import is_real_arm, open_arm
from jaco_controller.joystick import Joystick
from jaco_controller.messages import read_twist
from jaco_controller.reporter import Reporter
from jaco_controller.safety.admission import CARER_ONLY
from jaco_controller.safety.gate import Gate
from jaco_controller.safety.inputs import ArbiterReport, CommandInput, HeldCommand
from jaco_controller.safety.status import Status
from jaco_controller.settings import ControllerSettings

TICK = 0.02
TRIGGER = "std_srvs/srv/Trigger"
SET_BOOL = "std_srvs/srv/SetBool"
PLACE_NAME = "emg_teleop_msgs/srv/PlaceName"
ENDED = Reason("ended", "the controller has ended")
HINDERED = (
    *("not_homed", "not_following", "home_failed", "no_pose", "simulated_input"),
    *("no_route", "resistance", "clock"),
)
SAFETY_INPUTS = (own_topics.STOP_SWITCH, topics.ARM_INHIBIT, own_topics.CARER_JOY)

Attempt = Callable[[Any, float], str]
"""Takes a request and the time. Gives why it failed, or an empty text."""


class ControllerNode(TeleopNode[ControllerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("controller", ControllerSettings, **options)
        gate = self._gate = Gate(self.settings, real_arm=is_real_arm(self.settings.arm))
        self._joystick = Joystick(self.settings)
        self._reporter = Reporter(self, self.settings.arm)
        self._is_simulated = False
        self._enable_was_pressed = True  # a button that is stuck at start enables nothing
        self.subscribe(topics.CMD_TWIST, partial(self._on_twist, gate.wearer), required=True)
        self.subscribe(topics.CMD_GRIPPER, partial(self._on_gripper, gate.wearer))
        self.subscribe(arm_topics.CMD_HELD, self._on_held)
        self.subscribe(arm_topics.ARM_WEARER, self._on_wearer)
        self.subscribe(topics.ARBITER_STATE, self._on_arbiter)
        self.subscribe(topics.ARM_INHIBIT, self._on_inhibit)
        self.subscribe(own_topics.CARER_TWIST, partial(self._on_twist, gate.carer))
        self.subscribe(own_topics.CARER_GRIPPER, partial(self._on_gripper, gate.carer))
        self.subscribe(own_topics.CARER_JOY, self._on_joy)
        self.subscribe(own_topics.STOP_SWITCH, self._on_stop_switch)
        self._offer_services()
        self._arm = open_arm(self.settings, self)
        gate.feedback = self._arm.feedback(time.monotonic())
        self._reporter.guidance(gate, time.monotonic())
        self._ticker = self.every(TICK, self._tick)

    def health(self) -> Health:
        status = self._gate.status
        values = {"arm": self.settings.arm, "enabled": status.enabled, "control": status.control}
        if status.code in HINDERED:
            return Health(WARN, status.reason, values)
        if status.fault:
            return Health(ERROR, status.reason, values)
        if warning := self._gate.state.unguarded or self._gate.places.problem:
            return Health(WARN, warning, values)
        return Health(OK, "enabled" if status.enabled else status.reason, values)

    def close(self) -> None:
        now = time.monotonic()
        try:
            self._arm.send(STILL, now)
        finally:
            self._arm.close()
        self._reporter.sent(STILL, now)
        ended = Status(code=ENDED.code, reason=ENDED.text)
        self._reporter.state(ended, self._gate.feedback.gripper, now)

    def _offer_services(self) -> None:
        gate = self._gate

        def offer(name: str, kind: str, description: str, done: str, attempt: Attempt) -> None:
            self.serve(name, kind, description, partial(self._answer, attempt, done))

        self.serve(
            "arm/enable",
            SET_BOOL,
            "True enables the arm, given live inputs at neutral. False stops it.",
            self._on_enable,
        )
        offer(
            "arm/stop", TRIGGER, "Stop the arm, until a helper enables it.", "stopped", self._stop
        )
        offer(
            "arm/home",
            TRIGGER,
            "Go home. Any input or stop ends it.",
            "going home",
            lambda _, now: gate.home(now),
        )
        offer(
            "arm/go_to",
            PLACE_NAME,
            "Go to a place. Any input or stop ends it.",
            "on the way",
            lambda request, now: gate.go_to(request.name, now),
        )
        offer(
            "arm/save_place",
            PLACE_NAME,
            "Save the hand's pose under a name.",
            "saved",
            lambda request, _: gate.save_place(request.name),
        )
        offer(
            "arm/forget_place",
            PLACE_NAME,
            "Forget a saved place.",
            "forgotten",
            lambda request, _: gate.forget_place(request.name),
        )
        offer(
            "arm/level",
            SET_BOOL,
            "Keep what the hand holds upright, until the hand opens.",
            "done",
            lambda request, _: gate.set_level(request.data),
        )
        offer(
            arm_topics.WEARER_ACT,
            "emg_teleop_msgs/srv/ArmAct",
            "For the arbiter: what the wearer does with no helper.",
            "done",
            lambda request, now: gate.act(request.act, now, request.name),
        )

    def _tick(self) -> None:
        now, gate = time.monotonic(), self._gate
        gate.feedback = self._arm.feedback(now)
        gate.clock_problem = self.clock_problem()
        gate.simulated_time = to_seconds(self.stamp()) if self.uses_sim_time else None
        gate.unheard_input = self.input_problem(*SAFETY_INPUTS)
        self._act(now)
        self._reporter.body(gate.feedback, now)
        self._reporter.guidance(gate, now)

    def _act(self, now: float) -> None:
        motion = self._gate.motion(now)
        # The arm comes first: a publisher may wait for its readers.
        self._arm.send(motion, now)
        self._reporter.sent(motion, now)
        self._reporter.state(self._gate.status, self._gate.feedback.gripper, now)

    def _on_twist(self, sender: CommandInput, message: Any) -> None:
        now = time.monotonic()
        twist = read_twist(message)
        stamp, frame = self.sent_at(message.header.stamp), self.plain_frame(twist.frame)
        sender.on_twist(twist._replace(stamp=stamp, frame=frame), now)
        # Waking is costly, so a twist stands for a tick, and the timer only fills the gaps.
        self._tick()
        self._ticker.reset()

    def _on_gripper(self, sender: CommandInput, message: Any) -> None:
        now = time.monotonic()
        sender.on_gripper(self.sent_at(message.header.stamp), message.speed, now)
        self._act(now)

    def _on_held(self, message: Any) -> None:
        now, stamp = time.monotonic(), self.sent_at(message.header.stamp)
        self._gate.wearer.on_held(
            HeldCommand(stamp, message.place, message.speed, message.tip), now
        )
        self._act(now)

    def _on_wearer(self, message: Any) -> None:
        self._gate.on_wearer(message.hands_free, message.places_file)

    def _on_joy(self, message: Any) -> None:
        now, stamp = time.monotonic(), self.sent_at(message.header.stamp)
        command = self._joystick.read(stamp, message.axes, message.buttons)
        self._gate.carer.on_twist(command.twist, now)
        self._gate.carer.on_gripper(stamp, command.gripper, now)
        if command.stop:
            self._gate.stop()
        elif command.enable and not self._enable_was_pressed:
            self._gate.notify(self._enable(now), now)
        self._enable_was_pressed = command.enable
        self._act(now)

    def _on_arbiter(self, message: Any) -> None:
        now = time.monotonic()
        report = ArbiterReport(*(getattr(message, name) for name in ArbiterReport._fields))
        was_simulated, self._is_simulated = self._is_simulated, report.simulated
        self._gate.on_arbiter(report, now)
        if report.fault or report.simulated > was_simulated or self._gate.status.homing:
            self._act(now)

    def _on_inhibit(self, message: String) -> None:
        self._gate.inhibit = message.data
        self._act(time.monotonic())

    def _on_stop_switch(self, message: Any) -> None:
        now = time.monotonic()
        self._gate.stop_switch.on_message(message.data, now)
        self._act(now)

    def _on_enable(self, request: Any, response: Any) -> Any:
        if not request.data:
            return self._answer(self._stop, "stopped", request, response)
        self._answer(lambda _, now: self._enable(now), "enabled", request, response)
        if response.success and self._gate.state.needs_helper:
            response.message = CARER_ONLY.text
        return response

    def _enable(self, now: float) -> str:
        fault, problem = self._gate.feedback.fault, self._gate.enable(now)
        if fault and problem == fault.text:
            self._arm.recover()
            if fault.code == "arm_fault":
                problem += "; trying to clear that now, so enable it once more"
        return problem

    def _stop(self, _request: Any, _now: float) -> str:
        self._gate.stop()
        return ""

    def _answer(self, attempt: Attempt, done: str, request: Any, response: Any) -> Any:
        problem = attempt(request, time.monotonic())
        self._act(time.monotonic())
        response.success, response.message = not problem, problem or done
        return response


def main() -> None:
    run_node(ControllerNode, UserError)


if __name__ == "__main__":
    main()
