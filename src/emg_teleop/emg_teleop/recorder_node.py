"""The recorder node: every topic of its namespace into a bag that survives a crash."""

import contextlib
import itertools
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from emg_core.errors import UserError
from emg_core.recordings.bags.bag_metadata import LAYOUT_KEY
from emg_core.recordings.bags.bag_writer import BagWriter
from emg_core.recordings.bags.definitions import PROFILE_INFO
from emg_ros import topics
from emg_ros.main import run_node
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode
from emg_teleop.recorder.settings import RecorderSettings
from emg_teleop.recorder.taps import Taps

TAKE_PERIOD = 0.1
DISCOVERY_PERIOD = 0.5
# Nodes that were signalled at the same moment are still sending their last stop.
QUIET_BEFORE_CLOSING = 0.3
LONGEST_CLOSING = 1.0


class RecorderNode(TeleopNode[RecorderSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("recorder", RecorderSettings, **options)
        self._open: tuple[BagWriter, Taps] | None = None
        self._failure = ""
        self._heard_at = 0.0
        self._state = self.advertise(topics.RECORDER_STATE)
        self.serve(
            "recorder/record",
            "std_srvs/srv/SetBool",
            "True starts a dated bag in `folder`; false closes it. Answers with the bag's path.",
            self._on_record,
        )
        self.every(TAKE_PERIOD, self._write)
        self.every(DISCOVERY_PERIOD, self._discover)
        if self.settings.bag:
            self._start(Path(self.settings.bag), overwrite=self.settings.overwrite)
        else:
            self._state.publish(String())

    def is_ready(self) -> bool:
        return not self._open or self._open[1].are_connected(self.settings.wait_for_topics)

    def waiting_for(self) -> list[str]:
        missing = self._open[1].unconnected(self.settings.wait_for_topics) if self._open else []
        return [f"a publisher of {name}" for name in missing]

    def health(self) -> Health:
        if self._open:
            bag, taps = self._open
            values = {"bag": bag.path, "messages": bag.message_count}
            if problem := taps.problem():
                return Health(WARN, f"not recorded: {problem}", values)
            return Health(OK, "recording", values)
        return Health(ERROR, self._failure) if self._failure else Health(OK, "idle")

    def close(self) -> None:
        began = self._heard_at = time.monotonic()
        while self._open and time.monotonic() < min(
            self._heard_at + QUIET_BEFORE_CLOSING, began + LONGEST_CLOSING
        ):
            time.sleep(TAKE_PERIOD / 2)
            self._write()
        self._stop()
        if self._failure:
            print(f"error: {self._failure}", file=sys.stderr, flush=True)
            self.exit_code = 1

    def _on_record(self, request: Any, response: Any) -> Any:
        if request.data and not self._open:
            try:
                self._start(dated_path(Path(self.settings.folder)), overwrite=False)
            except UserError as error:
                response.message = str(error)
                return response
        path = self._open[0].path if self._open else ""
        if not request.data:
            self._stop()
        response.success = not (path and self._failure)
        response.message = str(path) if response.success else self._failure
        return response

    def _start(self, path: Path, *, overwrite: bool) -> None:
        try:
            # Read first: they may be inside the bag that is about to be overwritten.
            files = {Path(name): Path(name).read_bytes() for name in self.settings.attachments}
            if self.settings.graph_parameters:
                files[Path("parameters.yaml")] = _laid_out(self.settings.graph_parameters).encode()
            about = {LAYOUT_KEY: self.settings.layout}
            bag = BagWriter(path.expanduser().absolute(), overwrite=overwrite, custom_data=about)
            for file, content in files.items():
                bag.attach(file.name, content)
        except OSError as error:
            raise UserError(
                f"cannot record: {error.filename or path}: {error.strerror}."
            ) from error
        self._open, self._failure = (bag, Taps(self, self.settings.leave_out)), ""
        self._discover()
        self._state.publish(String(data=str(bag.path)))

    def _discover(self) -> None:
        if self._open:
            self._open[1].discover()

    def _write(self) -> None:
        if not self._open:
            return
        bag, taps = self._open
        if batch := taps.take():
            self._heard_at = time.monotonic()
        try:
            for message in batch:
                bag.add_message(*message)
                if message.topic.type_name == PROFILE_INFO:
                    _attach_profile(bag, message.data)
            bag.commit_if_due()
        except OSError as error:
            self._release(error)

    def _stop(self) -> None:
        self._write()
        if self._open:
            try:
                self._open[0].close()
            except OSError as error:
                self._release(error)
            else:
                self._release(None)

    def _release(self, error: OSError | None) -> None:
        """By default the node lives on after an error, so that control is not disturbed."""
        if self._open:
            bag, taps = self._open
            taps.close()
            if error:
                self._failure = (
                    f"recording stopped: {error.strerror}. {bag.path} keeps what was written."
                )
                if self.settings.end_on_failure:
                    self.finish(1)
        self._open = None
        self._state.publish(String())


def dated_path(folder: Path) -> Path:
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    names = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(path for each in names if not (path := folder.expanduser() / each).exists())


def _laid_out(text: str) -> str:
    """The parameter is one line, so that a dump of it can be read as a parameter file."""
    with contextlib.suppress(ValueError):
        return json.dumps(json.loads(text), ensure_ascii=False, indent=1)
    return text


def _attach_profile(bag: BagWriter, data: bytes) -> None:
    """Keeps a profile that is loaded while recording, if its file is on this computer."""
    path = Path(deserialize_message(data, topics.PROFILE_INFO.message_type).path)
    if path.suffix == ".profile" and os.access(path, os.R_OK) and path.is_file():
        bag.attach(path.name, path.read_bytes())


def main() -> None:
    run_node(RecorderNode, UserError)


if __name__ == "__main__":
    main()
