"""What a calibration came to: the action's result, and a report in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emg_core.report.advice import advice_for, gestures_to_redo
from emg_recognition.calibration.fitting import Fit
from emg_recognition.calibration.protocol import Protocol

NOTHING_CHANGED = "No profile was saved, so the one before, if any, stays in use."
OWN_TAKES = "These are the takes that the profile learned from, so expect a little less in use."


@dataclass(frozen=True)
class Outcome:
    """The fields of the action's result."""

    success: bool
    message: str
    profile: str = ""
    recording: str = ""
    accuracy: float = 0.0
    split: str = ""
    gestures: list[str] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    confused: list[str] = field(default_factory=list)
    confused_with: list[str] = field(default_factory=list)
    confused_shares: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """What the action's result has no fields for. It is saved beside the profile."""

    sound: bool = False
    protocol: str = ""
    refit: bool = False
    base: str = ""
    """The digest of the profile that was refitted."""
    summary: list[str] = field(default_factory=list)
    strokes: dict[str, Any] | None = None
    held_out: bool = False
    gestures: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    redo: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)


def report_on(
    fit: Fit, protocol: Protocol, left_out: Mapping[str, str], not_ignored: Mapping[str, str]
) -> Report:
    """The last two are what was found while recording."""
    profile, strokes = fit.profile, fit.strokes
    found = {**profile.left_out, **left_out}
    left_out = {name: why for name, why in found.items() if name in protocol.gestures}
    return Report(
        sound=True,
        protocol=protocol.name,
        refit=protocol.refit,
        summary=strokes.sentences() + ([] if fit.is_held_out else [OWN_TAKES]),
        strokes=strokes.as_json(),
        held_out=fit.is_held_out,
        gestures=list(profile.labels[1:]),
        left_out=left_out,
        redo=gestures_to_redo(fit.scores, strokes, left_out),
        advice=advice_for(profile, strokes, left_out, not_ignored, fit.scores),
    )


def success(fit: Fit, report: Report, path: Path, recording: Path) -> Outcome:
    scores = fit.scores
    pairs = scores.confused_pairs
    return Outcome(
        success=True,
        message="The profile is saved.",
        profile=str(path),
        recording=str(recording),
        accuracy=scores.accuracy,
        split=scores.split,
        gestures=list(scores.per_gesture),
        scores=list(scores.per_gesture.values()),
        confused=[pair[0] for pair in pairs],
        confused_with=[pair[1] for pair in pairs],
        confused_shares=[pair[2] for pair in pairs],
        warnings=report.advice,
    )
