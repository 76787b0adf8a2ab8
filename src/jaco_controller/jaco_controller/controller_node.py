"""Commands in, through the safety gate, to the arm."""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import String

from emg_core.errors import UserError
from emg_ros import topics
from emg_ros.convert import to_seconds
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode
from jaco_controller import topics as own_topics
from jaco_controller.arm import STILL, Reason
from jaco_controller.arms import is_real_arm, open_arm
from jaco_controller.drawing import describe_workspace
from jaco_controller.joystick import Joystick
from jaco_controller.messages import read_twist
from jaco_controller.reporter import Reporter
from jaco_controller.safety.gate import Gate, Status
from jaco_controller.safety.inputs import ArbiterReport, CommandInput
from jaco_controller.settings import ControllerSettings

TICK = 0.02
TRIGGER = "std_srvs/srv/Trigger"
ENDED = Reason("ended", "the controller has ended")
HINDERED = ("not_homed", "not_following", "home_failed", "no_pose", "simulated_input")


class ControllerNode(TeleopNode[ControllerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("controller", ControllerSettings, **options)
        gate = self._gate = Gate(self.settings, real_arm=is_real_arm(self.settings.arm))
        self._joystick = Joystick(self.settings)
        self._reporter = Reporter(self, self.settings.arm)
        workspace = json.dumps(describe_workspace(self.settings))
        self.advertise(topics.ARM_WORKSPACE).publish(String(data=workspace))
        self.subscribe(topics.CMD_TWIST, partial(self._on_twist, gate.wearer), required=True)
        self.subscribe(topics.CMD_GRIPPER, partial(self._on_gripper, gate.wearer))
        self.subscribe(topics.ARBITER_STATE, self._on_arbiter)
        self.subscribe(topics.ARM_INHIBIT, self._on_inhibit)
        self.subscribe(own_topics.CARER_TWIST, partial(self._on_twist, gate.carer))
        self.subscribe(own_topics.CARER_GRIPPER, partial(self._on_gripper, gate.carer))
        self.subscribe(own_topics.CARER_JOY, self._on_joy)
        self.subscribe(own_topics.STOP_SWITCH, self._on_stop_switch)
        self.serve(
            "arm/enable",
            "std_srvs/srv/SetBool",
            "True enables the arm, given live inputs at neutral. False stops it.",
            self._on_enable,
        )
        self.serve("arm/stop", TRIGGER, "Stop the arm, until it is enabled again.", self._on_stop)
        self.serve("arm/home", TRIGGER, "Go home. Any command or stop ends it.", self._on_home)
        self._arm = open_arm(self.settings, self)
        gate.feedback = self._arm.feedback(time.monotonic())
        self.every(TICK, self._tick)

    def health(self) -> Health:
        status = self._gate.status
        values = {"arm": self.settings.arm, "enabled": status.enabled, "control": status.control}
        if status.code in HINDERED:
            return Health(WARN, status.reason, values)
        if status.fault:
            return Health(ERROR, status.reason, values)
        feedback = self._gate.feedback
        if not (feedback.pose or feedback.one_frame or feedback.fault):
            return Health(WARN, "the robot's pose is unknown, so no workspace is kept", values)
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

    def _tick(self) -> None:
        now = time.monotonic()
        self._gate.feedback = self._arm.feedback(now)
        self._act(now)
        self._reporter.body(self._gate.feedback, now)

    def _act(self, now: float) -> None:
        motion = self._gate.motion(now)
        # The arm comes first: a publisher may wait for its readers.
        self._arm.send(motion, now)
        self._reporter.sent(motion, now)
        self._reporter.state(self._gate.status, self._gate.feedback.gripper, now)

    def _on_twist(self, sender: CommandInput, message: Any) -> None:
        now = time.monotonic()
        sender.on_twist(read_twist(message), now)
        self._act(now)

    def _on_gripper(self, sender: CommandInput, message: Any) -> None:
        now = time.monotonic()
        sender.on_gripper(to_seconds(message.header.stamp), message.speed, now)
        self._act(now)

    def _on_joy(self, message: Any) -> None:
        now, stamp = time.monotonic(), to_seconds(message.header.stamp)
        command = self._joystick.read(stamp, message.axes, message.buttons)
        self._gate.carer.on_twist(command.twist, now)
        self._gate.carer.on_gripper(stamp, command.gripper, now)
        if command.stop:
            self._gate.stop()
        self._act(now)

    def _on_arbiter(self, message: Any) -> None:
        now = time.monotonic()
        report = ArbiterReport(*(getattr(message, name) for name in ArbiterReport._fields))
        self._gate.on_arbiter(report, now)
        if report.fault or report.simulated:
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
            return self._on_stop(request, response)
        fault = self._gate.feedback.fault
        self._answer(response, self._gate.enable, "enabled")
        if fault and response.message == fault.text:
            self._arm.recover()
            if fault.code == "arm_fault":
                response.message += "; trying to clear that now, so enable it once more"
        return response

    def _on_stop(self, _: Any, response: Any) -> Any:
        self._gate.stop()
        return self._answer(response, lambda _: "", "stopped")

    def _on_home(self, _: Any, response: Any) -> Any:
        return self._answer(response, self._gate.home, "going home")

    def _answer(self, response: Any, attempt: Callable[[float], str], done: str) -> Any:
        now = time.monotonic()
        problem = attempt(now)
        self._act(now)
        response.success, response.message = not problem, problem or done
        return response


def main() -> None:
    run_node(ControllerNode, UserError)


if __name__ == "__main__":
    main()
