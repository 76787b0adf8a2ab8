"""A calibration's cues and result, in words for the terminal."""

import math
import shlex

from emg_recognition.calibration.guide import CHECK, HOLD, PAUSED, PREPARE, TRAINING, Status
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.protocol import MAXIMUM
from emg_recognition.calibration.session import Outcome
from emg_teleop.commands.shared.score_text import table

BAR_WIDTH = 12


def instruction(status: Status) -> str:
    gesture = status.gesture.replace("_", " ")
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


def result_text(outcome: Outcome) -> str:
    scores = zip(outcome.gestures, outcome.scores, strict=True)
    pairs = zip(outcome.confused, outcome.confused_with, outcome.confused_shares, strict=True)
    return "\n".join(
        [
            f"Wrote {outcome.profile}",
            f"Held-out accuracy {outcome.accuracy:.1%}, split {outcome.split}:",
            table([(gesture, f"{score:.1%}") for gesture, score in scores]),
            *(
                f"{made} was taken for {taken} {part:.0%} of the time."
                for made, taken, part in pairs
            ),
            *outcome.warnings,
        ]
    )


def confused_gestures(outcome: Outcome) -> list[str]:
    return [name for name in outcome.gestures if name in outcome.confused + outcome.confused_with]


def follow_up(request: Request, outcome: Outcome) -> str:
    """How to go on from this outcome later; empty if there is nothing to add."""
    resume = f"--resume {shlex.quote(outcome.recording)}"
    if not outcome.success and outcome.recording:
        return f"The finished takes are kept. To go on, run the same command with {resume}"
    if confused := confused_gestures(outcome):
        redo = shlex.quote(f"--redo={','.join(confused)}")
        base = f" --profile {shlex.quote(request.base_profile)}" if request.base_profile else ""
        return (
            f"To redo just the confused gestures, run the same command with {resume} {redo}{base}"
        )
    return ""
