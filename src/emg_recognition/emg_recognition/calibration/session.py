"""One calibration, from the request to the saved profile."""

import contextlib
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder, digest, save_report
from emg_core.layout import parse_layout
from emg_core.methods import find_method
from emg_core.profile import save_profile, signal_mismatch
from emg_core.recording import ENVELOPE, RAW, Samples
from emg_core.recordings import open_recording
from emg_core.recordings.limits import check_channels, check_rate
from emg_core.recordings.views import view_of
from emg_core.soundness import UnsoundError
from emg_core.stroke_scores import AFTER
from emg_core.train_options import TrainOptions
from emg_recognition.calibration.finding import Finder
from emg_recognition.calibration.fitting import SCORING_STROKES, Fit, fit_and_score
from emg_recognition.calibration.guide import CHECK, PAUSED, STARTING, TRAINING, Cue, Guide, Status
from emg_recognition.calibration.meter import trained_patterns
from emg_recognition.calibration.plan import Plan, Request, make_plan
from emg_recognition.calibration.prompts import Live
from emg_recognition.calibration.results import NOTHING_CHANGED, Outcome, Report, report_on, success
from emg_recognition.calibration.take_log import Signal, TakeLog

LONGEST_SILENCE = 1.0
# Where each starts on the progress bar, and its share of it.
TRAINING_TASKS = {
    "reading": (0.0, 0.05),
    "computing features": (0.05, 0.1),
    "varying the effort": (0.15, 0.1),
    "fitting": (0.25, 0.05),
    "scoring": (0.3, 0.1),
    SCORING_STROKES: (0.4, 0.6),
}
NO_SIGNAL = "No signal is arriving. Check that the sensor is on and connected."


class _AbandonedError(Exception):
    pass


class Session:
    """No method blocks: slow work runs on a thread, and `tick` collects it.

    Any method may raise UserError or OSError, which `end` turns into the outcome.
    """

    def __init__(
        self, request: Request, folder: ProfileFolder, options: TrainOptions, kind: str = ""
    ) -> None:
        """`kind` says whether the signal is raw or an envelope. Empty notices it."""
        self.request = request
        self.outcome: Outcome | None = None
        self.report = Report()
        self._folder, self._options, self._kind = folder, options, kind
        self._plan: Plan | None = None
        self._log: TakeLog | None = None
        self._guide: Guide | None = None
        self._paths: tuple[Path, Path] | None = None
        self._expected: int | None = None
        self._heard_at: float | None = None
        self.is_silent = False
        self._trained: float | None = None
        self._abandoned = False
        self._work: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._begin(lambda: make_plan(request, folder), self._planned)

    @property
    def cue(self) -> Cue:
        return self._guide.cue if self._guide else Cue()

    def status(self) -> Status:
        if self._trained is not None:
            return Status(TRAINING, progress=self._trained)
        status = self._guide.status() if self._guide else Status(STARTING)
        return replace(status, note=NO_SIGNAL) if self.is_silent else status

    def live(self) -> Live:
        if self._guide is None:
            return Live() if self._trained is None else Live("That is all.", prompt=-1)
        live = self._guide.live()
        return replace(live, say=NO_SIGNAL, prompt=-2, signal="") if self.is_silent else live

    def push(self, first_index: int, samples: Samples, signal: Signal, now: float) -> None:
        self._heard_at, self.is_silent = now, False
        if self._plan is None or self._work or self.outcome:
            return
        if self._log is None:
            self._open(self._plan, signal)
            return
        if problem := signal_mismatch(signal, self._log.signal, "the takes so far"):
            raise UserError(f"the sensor has changed: {problem}")
        # The source numbers from its own start, and from 0 again if it is restarted.
        gap = -1 if self._expected is None else first_index - self._expected
        self._expected = first_index + len(samples)
        if self._guide is None:
            return
        second = round(signal.rate)
        self._guide.push(self._log.add(samples, gap if 0 <= gap < second else second), samples)
        if self._guide.is_done:
            self._train(self._plan, self._log, self._guide.finder)

    def tick(self, now: float) -> None:
        if self._work and self._work[0].done():
            (future, then), self._work = self._work, None
            then(future.result())
        if self._heard_at is None:
            self._heard_at = now
        self.is_silent = now - self._heard_at > LONGEST_SILENCE
        if self.is_silent and self._guide and self._guide.status().stage not in (CHECK, PAUSED):
            self._guide.interrupt("The signal broke off.")

    def set_paused(self, paused: bool) -> bool:
        if self._guide:
            (self._guide.pause if paused else self._guide.resume)()
        return self._guide is not None

    def redo(self) -> bool:
        return self._guide is not None and self._guide.redo()

    def end(self, why: str) -> Outcome:
        """End early. The finished takes stay on disk."""
        self._abandoned, self._guide = True, None
        if self._work and self._log and self._trained is None:
            self._work[0].exception()  # takes are still being copied into the log
        self._work = None
        if self.outcome is None:
            self.outcome = self._close_early(why)
        return self.outcome

    def _close_early(self, why: str) -> Outcome:
        if self._log is None or self._paths is None:
            return Outcome(False, why)
        with contextlib.suppress(OSError):
            self._log.close()
        if not self._log.takes:
            shutil.rmtree(self._paths[0], ignore_errors=True)
            with contextlib.suppress(OSError):
                self._paths[0].parent.rmdir()
            return Outcome(False, why)
        return Outcome(False, why, recording=str(self._paths[0]))

    def _begin(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        future: Future[Any] = Future()

        def run() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        self._work = (future, then)
        threading.Thread(target=run, name="calibration", daemon=True).start()

    def _planned(self, plan: Plan) -> None:
        self._plan = plan
        self.request = replace(self.request, wearer=plan.wearer, base_profile=plan.base_path)
        if plan.earlier and not plan.steps:  # all was recorded, so no sensor is needed
            earlier = plan.earlier
            self._open(plan, Signal(earlier.rate, earlier.channels, earlier.unit))

    def _open(self, plan: Plan, signal: Signal) -> None:
        """Whatever would make training fail is refused now, before the wearer has worked."""
        check_rate(signal.rate, "the sensor")
        check_channels(signal.channels, "the sensor")
        if plan.base and (problem := plan.base.mismatch(*signal)):
            raise UserError(f"the sensor does not fit {Path(plan.base_path).name}: {problem}")
        if earlier := plan.earlier:
            recorded = (earlier.rate, earlier.channels, earlier.unit)
            if problem := signal_mismatch(signal, recorded, "the recording"):
                raise UserError(f"the sensor does not fit {earlier.name}: {problem}")
        if plan.base:
            layout = plan.base.layout
            self._kind = ENVELOPE if plan.base.pipeline.envelope else RAW
        else:
            named = self._options.layout or (earlier.layout if earlier else "")
            layout = parse_layout(named, signal.channels)
            find_method(self._options.method, layout)
        self._paths = self._folder.new_paths(plan.wearer, plan.protocol.name, datetime.now())
        self._log = log = TakeLog(self._paths[0], signal, str(layout))
        if earlier:
            pause = min(plan.protocol.prepare, AFTER)
            self._begin(lambda: log.copy(earlier, plan.kept, pause), lambda _: self._cue(plan, log))
        else:
            self._cue(plan, log)

    def _cue(self, plan: Plan, log: TakeLog) -> None:
        if plan.steps:
            trained = trained_patterns(plan.base) if plan.base else None
            self._guide = Guide(
                plan.protocol, plan.steps, log.signal.rate, log, self._kind, trained
            )
        else:
            self._train(plan, log)

    def _train(self, plan: Plan, log: TakeLog, finder: Finder | None = None) -> None:
        assert self._paths is not None
        bag, destination = self._paths
        self._guide, self._trained = None, 0.0
        log.close()
        left_out, not_ignored = (finder.left_out, finder.not_ignored) if finder else ({}, {})
        self.report = Report(False, plan.protocol.name, plan.protocol.refit, left_out=left_out)

        def fit() -> Fit:
            recording = replace(view_of(open_recording(bag)), kind=self._kind)
            try:
                return fit_and_score(plan, recording, self._options, self._progress)
            except UnsoundError as error:
                raise UnsoundError(f"{error} {NOTHING_CHANGED}") from error

        def save(fitted: Fit) -> None:
            base = digest(plan.base_path) if plan.base else ""
            report = replace(report_on(fitted, plan.protocol, left_out, not_ignored), base=base)
            save_report(destination, asdict(report))
            save_profile(fitted.profile, destination)
            self._folder.make_newest(plan.wearer, destination)
            self.report, self.outcome = report, success(fitted, report, destination, bag)

        self._begin(fit, save)

    def _progress(self, task: str, done: float) -> None:
        if self._abandoned:
            raise _AbandonedError
        # Each task counts from 0 again; the bar does not go back with them.
        start, share = TRAINING_TASKS.get(task, (0.0, 0.0))
        self._trained = max(self._trained or 0.0, start + share * done)
