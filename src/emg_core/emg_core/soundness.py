"""Whether a profile is fit to drive an arm."""

from collections.abc import Sequence
from statistics import fmean

from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.profile import Profile
from emg_core.recording import REST, Recording
from emg_core.scores import Scores

MAX_MOTION_AT_REST = 0.1
MAX_REST_MISTAKEN = 0.25
MIN_RECOGNIZED = 0.5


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
    moving = result.motion["motion_at_rest"] or 0.0
    problem = _confusion(result.scores)
    if moving > MAX_MOTION_AT_REST:
        problem = f"it would move the arm for {moving:.0%} of rest"
    if problem:
        raise UnsoundError(f"the profile is not sound: {problem}.")


def _confusion(scores: Scores) -> str:
    shares = [share for label, share in scores.per_gesture.items() if label != REST]
    if shares and fmean(shares) < MIN_RECOGNIZED:
        return f"it recognizes only {fmean(shares):.0%} of its gestures"
    return ""
