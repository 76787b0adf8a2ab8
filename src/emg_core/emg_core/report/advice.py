"""The few things that would help a wearer most, from the scores of a profile."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.scores import Scores
from emg_core.stroke_scores import StrokeScores

MAX_ADVICE = 3
MAX_NAMED = 6
RELIABLE = 0.5
"""A gesture is worth recording again unless more than this share of its strokes work."""


def advice_for(
    profile: Profile,
    strokes: StrokeScores | None = None,
    left_out: Mapping[str, str] | None = None,
    not_ignored: Mapping[str, str] | None = None,
    scores: Scores | None = None,
) -> list[str]:
    """The most pressing first. `left_out` and `scores` replace the profile's own."""
    strokes = strokes or StrokeScores()
    found = (
        *_on_left_out(profile.left_out if left_out is None else left_out, profile.labels),
        *_on_channels(profile),
        *_on_confusion(scores or profile.scores),
        *_on_failures(strokes),
        *_on_movements(strokes, not_ignored or {}),
    )
    return list(found[:MAX_ADVICE])


def gestures_to_redo(scores: Scores, strokes: StrokeScores, left_out: Iterable[str]) -> list[str]:
    """Those that are doubtful first. The wearer may be unable to make those left out."""
    confused = [name for made, taken, _ in scores.confused_pairs for name in (made, taken)]
    return list(dict.fromkeys([*confused, *_failing(strokes), *left_out]))


def listed(names: Sequence[object]) -> str:
    words = [str(name) for name in names]
    if len(words) > MAX_NAMED:
        words[MAX_NAMED - 1 :] = [f"{len(words) - MAX_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _on_left_out(left_out: Mapping[str, str], labels: Sequence[str]) -> Iterator[str]:
    if not left_out:
        return
    by_reason: dict[str, list[str]] = {}
    for name, why in left_out.items():
        by_reason.setdefault(why.partition(". ")[0].rstrip("."), []).append(name)
    reasons = "; ".join(f"{', '.join(names)} {why}" for why, names in by_reason.items())
    if left_out.keys() <= set(labels):
        yield f"Not refitted: {reasons}. Refit again if that was not meant."
    else:
        yield f"Left out: {reasons}. Drive with {listed(labels[1:])}, or record again."


def _on_channels(profile: Profile) -> Iterator[str]:
    by_problem: dict[str, list[int]] = {}
    for channel, problem in sorted(profile.bad_channels.items()):
        unused = " and not used" if channel in profile.pipeline.dropped else ""
        by_problem.setdefault(problem + unused, []).append(channel + 1)
    sentences = [
        f"Channels {listed(each)} are {problem}."
        if each[1:]
        else f"Channel {each[0]} is {problem}."
        for problem, each in by_problem.items()
    ]
    if sentences:
        yield " ".join([*sentences, "Check the contact."])


def _on_confusion(scores: Scores) -> Iterator[str]:
    for made, taken, share in scores.confused_pairs[:1]:
        if made == REST:
            remedy = f"Relax fully between gestures, and make {taken} more firmly."
        elif taken == REST:
            remedy = "Record it again, and hold it more firmly."
        else:
            remedy = "Record them again more distinctly, or leave one out."
        yield f"{made} was taken for {taken} {share:.0%} of the time. {remedy}"


def _failing(strokes: StrokeScores) -> list[str]:
    return [name for name, own in strokes.by_gesture().items() if (own.works or 0.0) <= RELIABLE]


def _on_failures(strokes: StrokeScores) -> Iterator[str]:
    if failing := _failing(strokes):
        yield (
            f"The arm often did not follow {listed(failing)}. "
            "Make each the same way every time, and hold it steady."
        )


def _on_movements(strokes: StrokeScores, not_ignored: Mapping[str, str]) -> Iterator[str]:
    if not_ignored:
        alike = "; ".join(f"{movement} is like {twin}" for movement, twin in not_ignored.items())
        yield f"Some movements may move the arm: {alike}. Lock the arm before making them."
    elif moving := sorted({each.hold.label for each in strokes.others if each.went_astray}):
        yield (
            f"The arm moved during {listed(moving)}. Calibrate with the protocol thorough, "
            "which records more movements to ignore."
        )
