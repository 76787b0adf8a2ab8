"""The command line's client of the `calibrate` action."""

import contextlib
from dataclasses import asdict
from typing import Any, Self

from emg_teleop_msgs.action import Calibrate
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import SetBool, Trigger

from emg_recognition.calibration.guide import STARTING, Status
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.results import Outcome
from emg_ros import calibration
from emg_teleop.terminal.visitor import visiting_node

CALLBACKS_PER_POLL = 10


class CalibrationClient:
    """Nothing happens between calls of `poll`."""

    def __init__(self, namespace: str) -> None:
        self._visit = contextlib.ExitStack()
        self._node = self._visit.enter_context(visiting_node(namespace))
        self._executor = SingleThreadedExecutor(context=self._node.context)
        self._executor.add_node(self._node)
        self._action = ActionClient(self._node, Calibrate, calibration.ACTION)
        self._pause = self._node.create_client(SetBool, calibration.PAUSE)
        self._redo = self._node.create_client(Trigger, calibration.REDO)
        self._goal: Any = None
        self._cancelled = False
        self.status = Status(STARTING)
        self.outcome: Outcome | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        self._action.destroy()
        self._visit.close()

    @property
    def is_connected(self) -> bool:
        return bool(self._action.server_is_ready())

    def start(self, request: Request) -> None:
        self._goal, self._cancelled = None, False
        self.status, self.outcome = Status(STARTING), None
        sent = self._action.send_goal_async(Calibrate.Goal(**asdict(request)), self._on_feedback)
        sent.add_done_callback(self._on_answer)

    def poll(self) -> None:
        for _ in range(CALLBACKS_PER_POLL):
            self._executor.spin_once(timeout_sec=0.0)

    def set_paused(self, paused: bool) -> None:
        self._pause.call_async(SetBool.Request(data=paused))

    def redo(self) -> None:
        self._redo.call_async(Trigger.Request())

    def cancel(self) -> None:
        """Has no effect until the goal is accepted, so call it until there is an outcome."""
        if self._goal is not None and not self._cancelled:
            self._cancelled = True
            self._goal.cancel_goal_async()

    def _on_answer(self, answer: Any) -> None:
        if not answer.result().accepted:
            self.outcome = Outcome(False, "another calibration is under way. Let it end first.")
            return
        self._goal = answer.result()
        self._goal.get_result_async().add_done_callback(self._on_result)

    def _on_feedback(self, message: Any) -> None:
        self.status = Status(**calibration.plain_fields(message.feedback))

    def _on_result(self, answer: Any) -> None:
        self.outcome = Outcome(**calibration.plain_fields(answer.result().result))
