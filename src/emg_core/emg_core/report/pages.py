"""What the reports of `evaluate` and `compare` say."""

from collections.abc import Mapping, Sequence

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.comparison import Trial, ranking_rows, trial_names
from emg_core.evaluation import Evaluation
from emg_core.layout import Layout
from emg_core.profile import Profile
from emg_core.report import plots
from emg_core.report.advice import MAX_ADVICE
from emg_core.report.markup import Markup, document, note, table, tag
from emg_core.scores import MOTION_FIGURES, Scores, percent
from emg_core.stroke_scores import FELT, STROKE_COLUMNS, TOP_SPEED, WORKING_SHARE, StrokeScores

ACTED_ON = (
    "Accuracy is the classifier's own answer for each window. The other figures are of what the "
    "arm would act on, after rejection: a wrong motion costs more than a missed one."
)
STROKES = (
    "A stroke is one gesture, from rest to rest. It went as asked if it moved the arm for "
    f"{WORKING_SHARE:.0%} of its hold, once the wearer had had time to react. Motion counts from "
    f"{1000 * FELT:g} mm, at a top speed of {TOP_SPEED:g} m/s."
)
MAX_NAMED_FILES = 3


def evaluation_report(
    name: str,
    profile: Profile,
    sources: Sequence[str],
    result: Evaluation,
    curve: Mapping[int, float],
) -> str:
    scores, pipeline = result.scores, profile.pipeline
    figures: dict[str, float | None] = {"accuracy": scores.accuracy}
    figures |= {MOTION_FIGURES[key]: share for key, share in result.motion.items()}
    tiles = (
        tag("div", tag("b", percent(share)), title, class_="tile")
        for title, share in figures.items()
        if share is not None
    )
    warnings = [*result.warnings(), *profile.channel_warnings()]
    honoured = result.acted.diagonal() / np.maximum(result.acted.sum(axis=1)[:-1], 1)
    rows = [
        (
            label,
            scores.confusion[at].sum(),
            percent(scores.per_gesture[label]),
            percent(honoured[at]),
            f"{result.speeds[label]:.2f}" if label in result.speeds else "-",
        )
        for at, label in enumerate(profile.labels)
        if label in scores.per_gesture
    ]
    return document(
        f"Evaluation of {name}",
        tag(
            "p",
            f"Method {profile.method} on {profile.layout.shape} at {profile.rate:g} Hz, with "
            f"windows of {1000 * pipeline.window / profile.rate:.0f} ms. Scored on "
            f"{result.acted.sum()} windows of {_named(sources)}.",
        ),
        *_warnings(warnings[:MAX_ADVICE]),
        *_strokes(result.strokes),
        tag("h2", "Single windows"),
        tag("div", *tiles, class_="tiles"),
        note(ACTED_ON),
        *_more(warnings[MAX_ADVICE:]),
        tag("h2", "Gestures"),
        table(("gesture", "windows", "recognized", "honoured", "mean speed"), rows),
        *_matrices(scores, result.acted, "h2"),
        *_by_repetition(result.by_repetition),
        *_curves({profile.method: curve}),
        *_activity(profile.labels, profile.activity, profile.layout, "As the profile was trained."),
    )


def comparison_report(sources: Sequence[str], trials: Sequence[Trial], notes: Sequence[str]) -> str:
    names, best = trial_names(trials), trials[0]
    header, *rows = ranking_rows(trials)
    named = list(zip(names, trials, strict=True))
    gestures = [
        (name, *(percent(trial.scores.per_gesture.get(label)) for label in best.scores.labels))
        for name, trial in named
    ]
    ranking = ", ".join(str(channel + 1) for channel in best.channel_ranking)
    return document(
        "Comparison of methods",
        tag("p", f"{_named(sources)}, on {best.layout.shape}. Split {best.scores.split}."),
        *_warnings(notes),
        plots.bars([(name, trial.scores.accuracy) for name, trial in named], "Accuracy by method"),
        table(header, rows),
        note(f"{ACTED_ON} A longer window is easier to recognize, and slower to react."),
        tag("h2", "Accuracy by gesture"),
        table(("method", *best.scores.labels), gestures, "matrix"),
        *_curves({name: trial.curve for name, trial in named}),
        tag("h2", "Confusions"),
        *(
            tag(
                "details",
                tag("summary", name),
                *_matrices(trial.scores, trial.acted, "h3"),
                **({"open": ""} if trial is best else {}),
            )
            for name, trial in named
        ),
        *_activity(
            best.scores.labels,
            best.activity,
            best.layout,
            f"The channels, from the most telling to the least: {ranking}.",
        ),
    )


def _named(sources: Sequence[str]) -> str:
    others = len(sources) - MAX_NAMED_FILES
    return ", ".join(sources[:MAX_NAMED_FILES]) + (f" and {others} more" if others > 0 else "")


def _warnings(texts: Sequence[str]) -> list[Markup]:
    return [tag("p", f"Warning: {text}", class_="warning") for text in texts]


def _more(texts: Sequence[str]) -> list[Markup]:
    summary = tag("summary", f"Further remarks ({len(texts)})")
    return [tag("details", summary, *map(note, texts))] if texts else []


def _strokes(strokes: StrokeScores) -> list[Markup]:
    rows = strokes.rows()
    return [
        tag("h2", "What the arm would do"),
        tag("ul", *(tag("li", each) for each in strokes.sentences())),
        *([table(STROKE_COLUMNS, rows)] if rows else []),
        note(STROKES),
    ]


def _matrices(scores: Scores, acted: Integers, heading: str) -> list[Markup]:
    labels = scores.labels
    made = [*labels, "(untrained)"][: len(acted)]
    return [
        tag(heading, "What the classifier answered"),
        plots.matrix(labels, labels, scores.confusion, "% of each gesture made"),
        tag(heading, "What the arm would act on"),
        plots.matrix(made, labels, acted, "% of each gesture made"),
    ]


def _by_repetition(accuracies: Mapping[int, float]) -> list[Markup]:
    if len(accuracies) < 2:
        return []
    shares = [(f"repetition {number}", share) for number, share in accuracies.items()]
    return [tag("h2", "Accuracy by repetition"), plots.bars(shares, "Accuracy by repetition")]


def _curves(curves: Mapping[str, Mapping[int, float]]) -> list[Markup]:
    drawn = {name: curve for name, curve in curves.items() if curve}
    if not drawn:
        text = "None: it takes two repetitions of each gesture, and training that is quick."
        return [tag("h2", "Learning curve"), note(text)]
    return [
        tag("h2", "Learning curve"),
        plots.learning_curves(drawn),
        note(
            "Trained afresh on some repetitions of these recordings, and scored on the others. "
            "If a line is still rising, record more repetitions."
        ),
    ]


def _activity(labels: Sequence[str], levels: Floats, layout: Layout, remark: str) -> list[Markup]:
    return [
        tag("h2", "Muscle activity"),
        plots.activity(labels, levels, layout),
        note(f"RMS at each electrode. Gestures that look alike here are easily confused. {remark}"),
    ]
