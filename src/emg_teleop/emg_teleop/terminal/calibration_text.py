"""A calibration's cues and result, in words for the terminal."""

import math
import shlex
from pathlib import Path
from typing import Any

from emg_core.files.profile_folder import read_report
from emg_core.recording import REST
from emg_core.stroke_scores import EFFORT_LEVELS
from emg_recognition.calibration.fitting import NOT_HELD_OUT
from emg_recognition.calibration.guide import CHECK, HOLD, PAUSED, PREPARE, TRAINING, Status
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.prompts import instruction_for, spoken
from emg_recognition.calibration.protocol import MAXIMUM
from emg_recognition.calibration.results import NOTHING_CHANGED, Outcome
from emg_teleop.commands.shared.score_text import table

BAR_WIDTH = 12


def instruction(status: Status) -> str:
    is_movement = status.gesture == REST and status.level not in EFFORT_LEVELS
    gesture = instruction_for(status.level).lower() if is_movement else spoken(status.gesture)
    strength = " AS HARD AS IS COMFORTABLE" if status.level == MAXIMUM else ""
    return {
        CHECK: "Relax: checking the signal",
        PREPARE: f"Relax. Next: {gesture}",
        HOLD: f"NOW: {gesture.upper()}{strength}",
        PAUSED: "Paused. Press space to go on",
        TRAINING: "Training",
    }.get(status.stage, "Starting")


def cue_line(status: Status) -> str:
    parts = [instruction(status)]
    if status.stage in (CHECK, PREPARE, HOLD):
        parts.append(f"{math.ceil(status.remaining)} s")
    if status.stage in (PREPARE, HOLD):
        filled = round(status.effort * BAR_WIDTH)
        parts.append(f"effort [{'#' * filled:<{BAR_WIDTH}}]")
        parts.append(f"round {status.repetition}/{status.repetitions}")
    return "  ".join([*parts, f"{status.progress:.0%}"])


def report_of(outcome: Outcome) -> dict[str, Any]:
    """Empty if the calibrator keeps its files on another computer."""
    return read_report(Path(outcome.profile)) if outcome.profile else {}


def result_text(outcome: Outcome, report: dict[str, Any] | None = None) -> str:
    report = report_of(outcome) if report is None else report
    scores = zip(outcome.gestures, outcome.scores, strict=True)
    return "\n".join(
        [
            f"Wrote {outcome.profile}",
            *report.get("summary", ()),
            f"Held-out accuracy {outcome.accuracy:.1%}, split {outcome.split}:"
            if outcome.split != NOT_HELD_OUT
            else f"Accuracy on these takes {outcome.accuracy:.1%}:",
            table([(gesture, f"{score:.1%}") for gesture, score in scores]),
            *outcome.warnings,
        ]
    )


def confused_gestures(outcome: Outcome) -> list[str]:
    return [name for name in outcome.gestures if name in outcome.confused + outcome.confused_with]


def gestures_to_redo(outcome: Outcome) -> list[str]:
    return list(report_of(outcome).get("redo", confused_gestures(outcome)))


def follow_up(request: Request, outcome: Outcome) -> str:
    """How to go on from this outcome later; empty if there is nothing to add."""
    resume = f"--resume {shlex.quote(outcome.recording)}"
    if outcome.message.endswith(NOTHING_CHANGED):  # the same takes would fail again
        return ""
    if not outcome.success and outcome.recording:
        return f"The finished takes are kept. To go on, run the same command with {resume}"
    if doubtful := gestures_to_redo(outcome):
        redo = shlex.quote(f"--redo={','.join(doubtful)}")
        base = f" --profile {shlex.quote(request.base_profile)}" if request.base_profile else ""
        return f"To redo just those gestures, run the same command with {resume} {redo}{base}"
    return ""
