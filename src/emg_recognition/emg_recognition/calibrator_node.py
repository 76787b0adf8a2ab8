"""The `calibrate` action: cues gestures, records them, trains, and swaps the profile in."""

import json
import time
import traceback
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from emg_teleop_msgs.action import Calibrate
from emg_teleop_msgs.msg import Cue, ProfileInfo
from emg_teleop_msgs.srv import LoadProfile
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from std_msgs.msg import String

from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from emg_recognition.blocks import block_time
from emg_recognition.calibration.protocol import DEFAULT_PROTOCOL, load_protocol
from emg_recognition.calibrator_settings import DEFAULT_WEARER, CalibratorSettings
from emg_recognition.numbering import Numbering
from emg_ros import calibration, topics
from emg_ros.convert import block_samples
from emg_ros.inbox import Inbox
from emg_ros.main import run_node
from emg_ros.node import OK, Health, TeleopNode

if TYPE_CHECKING:
    from emg_recognition.calibration.results import Outcome
    from emg_recognition.calibration.session import Session

TICK_PERIOD = 0.05
LOAD_TIMEOUT = 20.0
INHIBIT_REASON = "a calibration is under way"
ARM_STILL_ENABLED = "Waiting for the arm to be disabled."
CANCELLED = "The calibration was cancelled."
IN_USE = "The profile is saved and in use."
REFIT_PROTOCOL = "refit"


class TickedActionServer(ActionServer):
    """For goals that a timer carries out. An execute callback that awaits would spin a core."""

    def notify_execute(self, goal_handle: Any, execute_callback: Any) -> None:
        """The goal is now executing; `conclude` will give its result."""

    def conclude(self, goal_handle: Any, result: Any) -> None:
        def give_result(handle: Any) -> Any:
            if result.success:
                handle.succeed()
            elif handle.is_cancel_requested:
                handle.canceled()
            else:
                handle.abort()
            return result

        super().notify_execute(goal_handle, give_result)


class CalibratorNode(TeleopNode[CalibratorSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("calibrator", CalibratorSettings, **options)
        names = sorted(shipped_names("protocol"), key=lambda name: name != DEFAULT_PROTOCOL)
        self._protocols = [_offer(name) for name in (*self.settings.protocols, *names)]
        self._session: Session | None = None
        self._goal: Any = None
        self._serial = time.time_ns() // 1_000_000
        self._loading: tuple[Any, float] | None = None
        self._cued: tuple[str, int, str] = ("", 0, "")
        self._numbering = Numbering()
        self._malformed = ""
        self._profile_in_use = ""
        self._arm_enabled: bool | None = None
        self._inbox = Inbox(self, [topics.EMG, topics.TELEOP_STATE])
        self._cues = self.advertise(topics.CUE)
        self._inhibit = self.advertise(topics.ARM_INHIBIT)
        self._state = self.advertise(calibration.STATE)
        self._loader = self.create_client(LoadProfile, "recognizer/load_profile")
        self._server = TickedActionServer(
            self,
            Calibrate,
            calibration.ACTION,
            execute_callback=lambda _: Calibrate.Result(),
            goal_callback=lambda _: GoalResponse.REJECT if self._session else GoalResponse.ACCEPT,
            handle_accepted_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        about = "Record gestures on cue, train, and load the profile. One goal at a time."
        self.interface.append(("serves", calibration.ACTION, calibration.ACTION_TYPE, about))
        self.serve(
            calibration.PAUSE,
            "std_srvs/srv/SetBool",
            "True pauses. False goes on, from the start of the take.",
            self._on_pause,
        )
        self.serve(
            calibration.REDO,
            "std_srvs/srv/Trigger",
            "Repeat the take under way or, between takes, the last one.",
            self._on_redo,
        )
        self.serve(
            calibration.END,
            "std_srvs/srv/Trigger",
            "End the calibration under way, whoever started it. Finished takes are kept.",
            self._on_end,
        )
        self.subscribe(topics.PROFILE_INFO, self._on_profile)
        self.subscribe(calibration.REFIT, self._on_refit)
        self._timer = self.every(TICK_PERIOD, self._tick)
        self._timer.cancel()
        self._inhibit.publish(String())
        self._publish_state()

    def health(self) -> Health:
        return Health(OK, "calibrating" if self._session else "idle")

    def close(self) -> None:
        if self._session:
            self._release(self._session, self._session.end("The calibrator was shut down."))

    def _on_goal(self, goal: Any) -> None:
        self._goal = goal
        self._start(calibration.plain_fields(goal.request))
        goal.execute()

    def _on_profile(self, info: ProfileInfo) -> None:
        self._profile_in_use = info.path

    def _on_refit(self, message: String) -> None:
        from emg_core.files.profile_folder import ProfileFolder

        if self._session:
            self.get_logger().warning("No refit is started, as a calibration is under way.")
            return
        base = self._profile_in_use
        owner = ProfileFolder(self.settings.profile_folder).wearer_of(base) if base else ""
        wearer = message.data.strip() or owner or self.settings.wearer or DEFAULT_WEARER
        self._start({"wearer": wearer, "protocol": REFIT_PROTOCOL, "base_profile": base})

    def _start(self, fields: dict[str, Any]) -> None:
        self._inhibit.publish(String(data=INHIBIT_REASON))
        # Imported now, so that a calibrator that is never used starts quickly and stays small.
        from emg_core.files.profile_folder import ProfileFolder
        from emg_core.train_options import TrainOptions
        from emg_recognition.calibration.plan import Request
        from emg_recognition.calibration.session import Session

        settings = self.settings
        options = TrainOptions(method=settings.method, layout=settings.layout)
        folder = ProfileFolder(settings.profile_folder)
        self._session = Session(Request(**fields), folder, options, settings.kind)
        self._arm_enabled, self._malformed = None, ""
        self._serial += 1
        self._inbox.open()
        self._timer.reset()

    def _tick(self) -> None:
        if (session := self._session) is None:
            return
        try:
            self._advance(session)
        except UserError as error:
            session.end(str(error))
        except OSError as error:
            session.end(f"the recording could not be written: {error.strerror or error}.")
        except Exception as error:  # the takes are kept, and the arm must not stay inhibited
            self.get_logger().error(traceback.format_exc())
            session.end(f"the calibration failed: {error!r}")
        if session.outcome is None:
            self._report(session)
        elif outcome := self._handed_over(session.outcome):
            if self._goal:
                self._server.conclude(self._goal, Calibrate.Result(**asdict(outcome)))
            elif not outcome.success:
                self.get_logger().warning(f"The refit failed: {outcome.message}")
            self._release(session, outcome)

    def _advance(self, session: "Session") -> None:
        from emg_recognition.calibration.take_log import Signal

        if self._goal and self._goal.is_cancel_requested:
            session.end(CANCELLED)
            return
        for state in self._inbox.take(topics.TELEOP_STATE):
            self._arm_enabled = state.enabled
            if state.reason != INHIBIT_REASON:  # another publisher may have had the last word
                self._inhibit.publish(String(data=INHIBIT_REASON))
        now = time.monotonic()
        for block in self._inbox.take(topics.EMG):
            try:
                samples = block_samples(block)
            except ValueError as error:  # it shows as a gap
                self._malformed = f"A malformed EMG block arrived: {error}."
                continue
            if not len(samples):
                continue
            stamp = block_time(self, block)
            index = self._numbering.place(block.first_index, len(samples), stamp, block.rate)
            if not self._arm_may_move:
                session.push(index, samples, Signal(block.rate, block.channels, block.unit), now)
        session.tick(now)

    @property
    def _arm_may_move(self) -> bool:
        """No gesture is asked for until a controller, if there is one, says that it has stopped."""
        return self._arm_enabled is not False and self._inbox.has_publisher(topics.TELEOP_STATE)

    def _report(self, session: "Session") -> None:
        self._publish_cue(session.cue)
        status = session.status()
        if self._arm_enabled and self._arm_may_move:
            status = replace(status, note=ARM_STILL_ENABLED)
        elif session.is_silent and (problem := self._inbox.problem() or self._malformed):
            status = replace(status, note=problem)
        if self._goal:
            self._goal.publish_feedback(Calibrate.Feedback(**asdict(status)))
        live = vars(session.live()) | {"side": self.settings.side}
        self._publish_state(**self._about(session), feedback=asdict(status), live=live)

    def _about(self, session: "Session") -> dict[str, Any]:
        return {"goal": asdict(session.request), "hands_free": self._goal is None}

    def _handed_over(self, outcome: "Outcome") -> "Outcome | None":
        """The outcome, once the recognizer has answered. None until then."""
        from emg_core.report.advice import MAX_ADVICE

        if self._loading is None:
            if not outcome.success or not self._loader.service_is_ready():
                return outcome
            answer = self._loader.call_async(LoadProfile.Request(path=outcome.profile))
            self._loading = (answer, time.monotonic() + LOAD_TIMEOUT)
        answer, deadline = self._loading
        if not answer.done() and time.monotonic() < deadline:
            return None
        self._loading = None
        if answer.done() and answer.result().success:
            return replace(outcome, message=IN_USE)
        why = answer.result().message if answer.done() else "it did not answer."
        warning = f"The recognizer has not taken the new profile: {why}"
        return replace(outcome, warnings=[warning, *outcome.warnings][:MAX_ADVICE])

    def _release(self, session: "Session", outcome: "Outcome") -> None:
        self._timer.cancel()
        self._inbox.close()
        about = self._about(session)
        self._session = self._goal = None
        self._publish_cue(("", 0, ""))
        self._inhibit.publish(String())
        report = asdict(session.report)
        report |= {"in_use": outcome.message == IN_USE, "advice": outcome.warnings}
        self._publish_state(**about, result=asdict(outcome), report=report)

    def _publish_cue(self, cue: tuple[str, int, str]) -> None:
        if cue != self._cued:
            self._cued = label, repetition, level = cue
            index = self._numbering.next_index
            message = Cue(first_index=index, label=label, repetition=repetition, level=level)
            message.header.stamp, message.header.frame_id = self.stamp(), "calibrator"
            self._cues.publish(message)

    def _publish_state(self, **parts: Any) -> None:
        state = {
            "protocols": self._protocols,
            "layout": self.settings.layout,
            "serial": self._serial,
        } | parts
        self._state.publish(String(data=json.dumps(state)))

    def _on_pause(self, request: Any, response: Any) -> Any:
        response.success = bool(self._session and self._session.set_paused(request.data))
        done = "paused" if request.data else "going on"
        response.message = done if response.success else "no gestures are being recorded"
        return response

    def _on_end(self, _: Any, response: Any) -> Any:
        response.success = self._session is not None
        response.message = "ended" if self._session else "no calibration is under way"
        if self._session:
            self._session.end(CANCELLED)
        return response

    def _on_redo(self, _: Any, response: Any) -> Any:
        try:
            response.success = bool(self._session and self._session.redo())
            response.message = "once more" if response.success else "there is no take to redo"
        except OSError as error:  # the next block meets the same error, and ends the goal
            response.message = f"the recording could not be written: {error.strerror}"
        return response


def _offer(name_or_path: str) -> dict[str, Any]:
    protocol = load_protocol(name_or_path)
    return {
        "name": name_or_path,
        "title": protocol.title,
        "description": protocol.description,
        "gestures": protocol.gestures,
        "refit": protocol.refit,
        "ignore": protocol.ignore,
        "postures": protocol.postures,
        "limit": protocol.limit,
        "seconds": protocol.limit or protocol.seconds,
        "check_seconds": protocol.check_seconds,
        "seconds_per_gesture": protocol.seconds_per_gesture,
    }


def main() -> None:
    run_node(CalibratorNode, UserError)


if __name__ == "__main__":
    main()
