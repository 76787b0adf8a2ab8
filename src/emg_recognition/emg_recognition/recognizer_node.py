"""`emg/raw` in; `gesture` out, as soon as a window completes."""

import json
import time
from pathlib import Path
from typing import Any

from emg_teleop_msgs.msg import EmgBlock, Gesture, ProfileInfo
from std_msgs.msg import String

from emg_core.errors import UserError
from emg_core.files.profile_folder import load_sound_profile
from emg_recognition.blocks import block_time
from emg_recognition.memory import Memory
from emg_recognition.recognizer import LiveBlock, Recognizer, Report
from emg_recognition.recognizer_settings import RecognizerSettings
from emg_ros import calibration, topics
from emg_ros.convert import block_samples, to_seconds, to_stamp
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode

WATCH_PERIOD = 0.1
"""Short enough that listeners, who wait 150 ms, keep hearing why there are no gestures."""
NEEDS_REFIT = "The profile no longer fits. Refit it."


class RecognizerNode(TeleopNode[RecognizerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("recognizer", RecognizerSettings, **options)
        self._recognizer: Recognizer | None = None
        self._memory: Memory | None = None
        self._state: dict[str, object] = {}
        self._fault = ""
        self._block_at: float | None = None
        self._slowest = 0.0
        self._gesture = Gesture()
        self._gesture_publisher = self.advertise(topics.GESTURE)
        self._interim_publisher = self.advertise(topics.GESTURE_INTERIM)
        self._info_publisher = self.advertise(topics.PROFILE_INFO)
        self._state_publisher = self.advertise(calibration.RECOGNIZER_STATE)
        if self.settings.profile:
            self._load(Path(self.settings.profile))
        else:
            self._info_publisher.publish(ProfileInfo())
        self.subscribe(topics.EMG, self._on_block, required=True)
        self.serve(
            "recognizer/load_profile",
            "emg_teleop_msgs/srv/LoadProfile",
            "Switch to another profile. If it is not sound, the present one stays.",
            self._on_load,
        )
        self.every(WATCH_PERIOD, self._watch)

    def health(self) -> Health:
        if self._recognizer is None:
            return Health(OK, "no profile yet")
        values = {
            "decisions": self._recognizer.decisions,
            "lost samples": self._recognizer.lost_samples,
            "slowest block (ms)": f"{self._slowest * 1000:.1f}",
        }
        if self._block_at is None:
            return Health(OK, "waiting for EMG", values)
        if self._is_silent:
            return Health(WARN, "no EMG is arriving", values)
        if self._fault:
            return Health(ERROR, self._fault, values)
        if refit := self._recognizer.refit:
            return Health(WARN, refit, values)
        return Health(OK, "recognizing", values)

    def close(self) -> None:
        if self._memory:
            self._memory.save()

    @property
    def _is_silent(self) -> bool:
        return self._block_at is None or time.monotonic() - self._block_at > self.settings.timeout

    def _watch(self) -> None:
        unheard = self.input_problem(topics.EMG) if self._is_silent else ""
        if unheard:
            self._publish(Report(to_seconds(self.stamp()), self._gesture.end_index, fault=unheard))
        refit = bool(self._recognizer and self._recognizer.refit)
        state: dict[str, object] = {
            "following": bool(self._recognizer and self._recognizer.follows),
            "refit": refit,
            "message": unheard or (NEEDS_REFIT if refit else ""),
        }
        if state != self._state:
            self._state = state
            self._state_publisher.publish(String(data=json.dumps(state)))
        if self._memory:
            self._memory.save_if_due(time.monotonic())

    def _load(self, path: Path) -> None:
        path = path.expanduser()
        profile = load_sound_profile(path)
        self.close()
        follow = self.settings.follow and profile.follows
        self._memory = Memory(path, profile, self.get_logger().warning) if follow else None
        self._recognizer = Recognizer(
            profile, follow, self._memory.sittings if self._memory else None
        )
        info = ProfileInfo(
            path=str(path),
            method=str(profile.method),
            layout=str(profile.layout),
            rate=float(profile.rate),
            channels=profile.channels,
            labels=list(profile.labels),
        )
        self._info_publisher.publish(info)

    def _on_load(self, request: Any, response: Any) -> Any:
        try:
            self._load(Path(request.path))
            response.success, response.message = True, f"now using {request.path}"
        except UserError as error:
            response.success, response.message = False, str(error)
        return response

    def _on_block(self, message: EmgBlock) -> None:
        self._block_at = time.monotonic()
        if self._recognizer is None:
            return
        if message.simulated:  # it may be anyone's, so it is followed but not remembered
            self._memory = None
        stamp, index = block_time(self, message), message.first_index
        try:
            block = LiveBlock(stamp, index, message.rate, message.unit, block_samples(message))
        except ValueError as error:
            reports = [Report(stamp, index, fault=f"a malformed EMG block arrived: {error}")]
        else:
            reports = self._recognizer.push(block)
        self._gesture.simulated = message.simulated
        for report in reports:
            self._publish(report)
        self._slowest = max(self._slowest, time.monotonic() - self._block_at)

    def _publish(self, report: Report) -> None:
        gesture = self._gesture
        gesture.header.stamp, gesture.end_index = to_stamp(report.stamp), int(report.end_index)
        gesture.label, gesture.raw_label = report.label, report.raw_label
        gesture.confidence, gesture.speed = float(report.confidence), float(report.speed)
        gesture.rejection, gesture.fault = report.rejection, report.fault
        self._fault = report.fault
        (self._interim_publisher if report.interim else self._gesture_publisher).publish(gesture)


def main() -> None:
    run_node(RecognizerNode, UserError)


if __name__ == "__main__":
    main()
