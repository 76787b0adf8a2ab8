"""Refuses a profile that moves the arm at rest, or cannot tell its gestures apart."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.profile import Profile
from emg_core.recording import REST, Recording
from emg_core.scores import CONFUSED_SHARE, Scores

MAX_MOTION_AT_REST = 0.05
MAX_REST_MISTAKEN = 0.25
MIN_RECOGNIZED = 0.5
MAX_MIX_UP = 0.7
"""The shares of two labels that are taken for each other, added. Guessing gives 1."""


class UnsoundError(UserError):
    """The profile would move the arm at rest, or cannot tell its gestures apart."""


def unsoundness(profile: Profile) -> str:
    """Why a stored profile must not drive an arm, by its own held-out scores, or nothing."""
    mistaken = 1 - profile.scores.per_gesture.get(REST, 1.0)
    if mistaken > MAX_REST_MISTAKEN:
        return f"it takes {mistaken:.0%} of rest for a gesture"
    return _confusion(profile.scores)


def check_sound(profile: Profile, recordings: Sequence[Recording]) -> None:
    """Judges a profile on labelled recordings, such as a validation run."""
    result = evaluate(profile, recordings)
    check_still(result.motion["motion_at_rest"] or 0.0)
    _refuse(_confusion(result.scores))


def check_scores(profile: Profile) -> None:
    _refuse(unsoundness(profile))


def check_still(motion_at_rest: float) -> None:
    if motion_at_rest > MAX_MOTION_AT_REST:
        _refuse(f"it would move the arm for {motion_at_rest:.0%} of rest")


def check_made(not_made: Sequence[str], asked: Sequence[str], source: str) -> None:
    if set(not_made) >= set(asked):
        raise UnsoundError(
            f"{source}: no gesture was made. In {', '.join(asked)}, the muscles did no more than "
            "at rest. Check the sensor's contact and the labels, and record again."
        )


def faulty_gestures(profile: Profile) -> dict[str, str]:
    """Those that cannot be told from rest or from an earlier gesture, and why.

    If they are half of the gestures or more, the calibration as a whole has failed.
    """
    faulty = _mixed_up(profile.scores)
    if 2 * len(faulty) >= len(profile.labels) - 1:
        _refuse("; ".join(f"{label} {why}" for label, why in faulty.items()))
    return faulty


def check_distinct(scores: Scores) -> None:
    """For when no gesture can be left out, as in a refit."""
    _refuse("; ".join(f"{label} {why}" for label, why in _mixed_up(scores).items()))
    _refuse(_confusion(scores))


def _mixed_up(scores: Scores) -> dict[str, str]:
    # Pair by pair, or three labels of one movement would each seem only a third like another.
    counts = scores.confusion
    shares = counts / np.maximum(counts + counts.diagonal()[:, None], 1)
    mixed_up = (shares + shares.T >= MAX_MIX_UP) & (np.minimum(shares, shares.T) >= CONFUSED_SHARE)
    found: dict[str, str] = {}
    for later, earlier in np.argwhere(np.tril(mixed_up, -1)):
        found.setdefault(scores.labels[later], f"cannot be told from {scores.labels[earlier]}")
    return found


def _refuse(problem: str) -> None:
    if problem:
        raise UnsoundError(
            f"the profile is not sound: {problem}. Record again, with distinct gestures and a "
            "relaxed arm between them."
        )


def _confusion(scores: Scores) -> str:
    shares = [share for label, share in scores.per_gesture.items() if label != REST]
    if shares and fmean(shares) < MIN_RECOGNIZED:
        return f"it recognizes only {fmean(shares):.0%} of its gestures"
    return ""
