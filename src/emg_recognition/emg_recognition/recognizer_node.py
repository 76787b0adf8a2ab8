"""`emg/raw` in; `gesture` out, as soon as a window completes."""

import time
from pathlib import Path
from typing import Any

from emg_teleop_msgs.msg import EmgBlock, Gesture, ProfileInfo

from emg_core.errors import UserError
from emg_core.profile import load_profile
from emg_recognition.recognizer import LiveBlock, Recognizer, Report
from emg_recognition.recognizer_settings import RecognizerSettings
from emg_ros import topics
from emg_ros.convert import block_samples, to_seconds, to_stamp
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode


class RecognizerNode(TeleopNode[RecognizerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("recognizer", RecognizerSettings, **options)
        self._recognizer: Recognizer | None = None
        self._fault = ""
        self._block_at: float | None = None
        self._slowest = 0.0
        self._gesture = Gesture()
        self._gesture_publisher = self.advertise(topics.GESTURE)
        self._interim_publisher = self.advertise(topics.GESTURE_INTERIM)
        self._info_publisher = self.advertise(topics.PROFILE_INFO)
        if self.settings.profile:
            self._load(Path(self.settings.profile))
        else:
            self._info_publisher.publish(ProfileInfo())
        self.subscribe(topics.EMG, self._on_block, required=True)
        self.serve(
            "recognizer/load_profile",
            "emg_teleop_msgs/srv/LoadProfile",
            "Switch to another profile. If it does not open, the present one stays.",
            self._on_load,
        )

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
        if time.monotonic() - self._block_at > self.settings.timeout:
            return Health(WARN, "no EMG is arriving", values)
        return Health(ERROR if self._fault else OK, self._fault or "recognizing", values)

    def _load(self, path: Path) -> None:
        profile = load_profile(path)
        self._recognizer = Recognizer(profile)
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
        stamp, index = to_seconds(message.header.stamp), message.first_index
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
