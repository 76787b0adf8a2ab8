"""Leads a calibration from the terminal."""

import argparse
import contextlib
import json
import sys
import time
from dataclasses import asdict, replace
from pathlib import Path

from emg_core.errors import UserError
from emg_core.files.atomic_file import write_atomically
from emg_recognition.calibration.guide import HOLD, PAUSED, TRAINING
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.results import Outcome
from emg_teleop.bringup.graph import Graph, checked_namespace
from emg_teleop.bringup.supervisor import Supervisor
from emg_teleop.terminal import calibration_text as text
from emg_teleop.terminal.calibration_client import CalibrationClient
from emg_teleop.terminal.screen import Terminal
from emg_teleop.terminal.session import POLL_PERIOD, REFUSED, ending_signals

INTERRUPTED = 130
ATTACH_TIMEOUT = 20.0
CANCEL_TIMEOUT = 10.0
OFFER_SECONDS = 20.0
KEY_HELP = "Keys: space pause, r redo, Ctrl-C end. No key is needed."


def calibrate(request: Request, graph: Graph | None, args: argparse.Namespace) -> int:
    """Without a graph, it uses a calibrator that is running."""
    with contextlib.ExitStack() as stack:
        signalled = stack.enter_context(ending_signals())
        supervisor = stack.enter_context(Supervisor(graph)) if graph else None
        client = stack.enter_context(CalibrationClient(checked_namespace(args.namespace)))
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        run = _Run(client, supervisor, stack.enter_context(Terminal()), signalled)
        outcome = run.lead(request)
        while not args.json and (doubtful := run.offer_redo(outcome)):
            second = run.lead(replace(request, resume=outcome.recording, redo=doubtful))
            if not second.success:
                run.say(second.message)
                break
            outcome = second
    report, advice = text.report_of(outcome), text.follow_up(request, outcome)
    if outcome.success and args.output:
        write_atomically(args.output, Path(outcome.profile).read_bytes(), args.force)
        outcome = replace(outcome, profile=str(args.output))
    if args.json:
        print(json.dumps(asdict(outcome) | {"report": report}))
    elif outcome.success:
        print(text.result_text(outcome, report), flush=True)
    if not outcome.success and not run.was_refused:
        print(outcome.message if signalled else f"error: {outcome.message}", file=sys.stderr)
    if advice:
        print(advice, file=sys.stderr)
    return 0 if outcome.success else INTERRUPTED if signalled else REFUSED


def _ring_bell() -> None:
    """As each hold begins and ends, for a wearer who cannot watch the screen."""
    if sys.stderr.isatty():
        print("\a", end="", file=sys.stderr, flush=True)


class _Run:
    def __init__(
        self,
        client: CalibrationClient,
        supervisor: Supervisor | None,
        terminal: Terminal,
        signalled: list[int],
    ) -> None:
        self._client, self._supervisor, self._terminal = client, supervisor, terminal
        self._signalled = signalled
        self.say = terminal.say
        self.was_refused = False
        """A node has printed why it will not run."""

    def lead(self, request: Request) -> Outcome:
        client, began = self._client, time.monotonic()
        while not client.is_connected:
            self._wait()
            if why := self._reason_to_end():
                return Outcome(False, why)
            if self._supervisor is None and time.monotonic() - began > ATTACH_TIMEOUT:
                raise UserError(
                    "no calibrator answers. Start the graph with --console, and check "
                    "--namespace and ROS_DOMAIN_ID."
                )
        if self._terminal.has_keys:
            self.say(KEY_HELP)
        client.start(request)
        note, stage = "", client.status.stage
        while client.outcome is None:
            for key in self._wait():
                if key == " ":
                    client.set_paused(client.status.stage != PAUSED)
                elif key == "r":
                    client.redo()
            if client.status.note not in ("", note):
                self.say(client.status.note)
            if stage != client.status.stage and HOLD in (stage, client.status.stage):
                _ring_bell()
            note, stage = client.status.note, client.status.stage
            self._terminal.show(text.cue_line(client.status))
            if not client.is_connected:
                return Outcome(False, "the calibrator has gone. Its recording keeps the takes.")
            if why := self._reason_to_end():
                return self._cancel(why)
        return client.outcome

    def offer_redo(self, outcome: Outcome) -> list[str]:
        """The gestures to redo. It waits only so long, since the wearer may have no hand free."""
        doubtful = text.gestures_to_redo(outcome)
        if not doubtful or not self._terminal.has_keys:
            return []
        for line in text.result_text(outcome).splitlines():
            self.say(line)
        deadline = time.monotonic() + OFFER_SECONDS
        while (left := deadline - time.monotonic()) > 0 and not self._reason_to_end():
            self._terminal.show(
                f"Press r to redo {', '.join(doubtful)}, or Enter to end ({left:.0f})"
            )
            if keys := self._wait():
                return doubtful if "r" in keys else []
        return []

    def _cancel(self, why: str) -> Outcome:
        deadline = time.monotonic() + CANCEL_TIMEOUT
        while self._client.outcome is None and time.monotonic() < deadline:
            self._client.cancel()
            self._wait()
        outcome = self._client.outcome or Outcome(False, why)
        return outcome if outcome.success else replace(outcome, message=why)

    def _wait(self) -> str:
        keys = self._terminal.wait_for_keys(POLL_PERIOD)
        self._client.poll()
        self._relay_output()
        return keys

    def _relay_output(self) -> None:
        for line in self._supervisor.new_output() if self._supervisor else ():
            self.was_refused |= line.startswith("error:")
            self.say(line)

    def _reason_to_end(self) -> str:
        if self._signalled:
            return "The calibration was interrupted."
        ended = self._supervisor.ended() if self._supervisor else {}
        if self._client.status.stage == TRAINING:
            ended.pop("source", None)
        for name in ended.keys() & {"source", "calibrator"}:
            self._wait()  # for its last words
            return f"the {name} ended before the calibration did."
        return ""
