"""Recognition on real people, beside LibEMG. Name parts to run only those."""

import argparse
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import combinations, pairwise
from statistics import fmean

import numpy as np

from benchmarks import protocols, strokes_data
from benchmarks.harness import data_folder, print_table, verdict
from benchmarks.peer import Peer
from benchmarks.protocols import PROTOCOLS, Case, Protocol
from emg_core.adaptation import adapt
from emg_core.comparison import usual_methods
from emg_core.decoder import decode
from emg_core.evaluation import Evaluation, evaluate
from emg_core.following import Sittings
from emg_core.layout import parse_layout
from emg_core.learning.takes import WindowSet, load_takes
from emg_core.methods import NOUGAROU_BAND
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.recordings import open_recording
from emg_core.scores import MOTION_FIGURES, motion_figures
from emg_core.signal.filters import StreamFilter, design_filters
from emg_core.signal.pipeline import Pipeline
from emg_core.stroke_scores import StrokeScores, Trace
from emg_core.training import TrainOptions, prepare, train

Row = Sequence[object]

SPEED_EFFORTS = ("20P", "40P", "60P", "80P")
CNN_TARGET, ENVELOPE_TARGET, FORCE_TARGET = 97.0, 97.0, 0.85
MOTION_TARGETS = dict(zip(MOTION_FIGURES, (95.0, 0.3, 0.1, 5.0), strict=True))


def profile_for(case: Case, method: str, gestures: Sequence[str] = ()) -> Profile:
    profile = train(case.training, TrainOptions(method=method, gestures=tuple(gestures)))
    return adapt(profile, case.adapting) if case.adapting else profile


def profiles_lacking_a_gesture(case: Case, method: str = "default") -> list[Profile]:
    gestures = sorted({part.label for each in case.training for part in each.segments} - {REST})
    return [profile_for(case, method, kept) for kept in combinations(gestures, len(gestures) - 1)]


def mean_of(figures: Sequence[float]) -> str:
    return f"{fmean(figures):.2f}" if figures else ""


def streamed(protocol: Protocol, peer: Peer | None) -> Iterator[Row]:
    """Through the decoder that the recognizer node runs."""
    results: list[Evaluation] = []
    theirs, unadapted = [], []
    for case in protocol.cases():
        profile = profile_for(case, protocol.method)
        results.append(evaluate(profile, case.test))
        if peer:
            learnt = case._replace(training=case.adapting or case.training)
            group = protocol.peer_features
            [(plain, _)] = peer_confusions(peer, group, profile.pipeline, learnt, [profile.labels])
            theirs.append(100 * np.trace(plain) / plain.sum())
        if case.adapting:
            unadapted.append(windowed_accuracy(case._replace(adapting=()), protocol.method))
    each = [100 * result.scores.accuracy for result in results]
    honoured = fmean(100 * (result.motion["honoured"] or 0) for result in results)
    wrong = fmean(100 * (result.motion["wrong_motion"] or 0) for result in results)
    details = f"worst of {len(each)}: {min(each):.1f}; honoured: {honoured:.1f}; wrong: {wrong:.2f}"
    details += f"; unadapted: {fmean(unadapted):.1f}" if unadapted else ""
    title = protocol.title + ("" if protocol.method == "default" else f", `{protocol.method}`")
    met = verdict(fmean(each) >= protocol.target)
    yield title, f"{fmean(each):.2f}", mean_of(theirs), f"{protocol.target:g}", met, details


def windowed_accuracy(case: Case, method: str) -> float:
    """The same features and classifier on whole batches of windows, which is much quicker."""
    if case.adapting:
        profile = profile_for(case, method)
        pipeline, labels, classifier = profile.pipeline, profile.labels, profile.classifier
    else:
        data = prepare(case.training, TrainOptions(method=method))
        pipeline, labels = data.windows.pipeline, data.windows.labels
        classifier = data.kind.fit(data.examples)
    windows = WindowSet(load_takes(case.test, pipeline), pipeline, labels)
    scores = windows.measure(lambda batch: classifier.scores(pipeline.extract(batch)))
    return 100 * float(np.mean(scores.argmax(axis=1) == windows.marks.classes))


def peer_confusions(
    peer: Peer, group: str, pipeline: Pipeline, case: Case, label_sets: Sequence[Sequence[str]]
) -> list[np.ndarray]:
    """For each set of labels to learn. LibEMG gets the same filtered signal and windows."""
    training, test = load_takes(case.training, pipeline), load_takes(case.test, pipeline)
    takes = {f"take{number}": take for number, take in enumerate(training + test)}
    names = list(takes)

    def labelled(part: Sequence[str], labels: Sequence[str], others: bool) -> list[tuple[str, int]]:
        index = {label: number for number, label in enumerate(labels)}
        kept = (name for name in part if others or takes[name].label in index)
        return [(name, index.get(takes[name].label, len(index))) for name in kept]

    found = peer.ask(
        "confusions",
        {name: take.samples.astype(np.float64) for name, take in takes.items()},
        group=group,
        window=pipeline.window,
        step=pipeline.step,
        splits=[
            (
                labelled(names[: len(training)], labels, others=False),
                labelled(names[len(training) :], labels, others=True),
            )
            for labels in label_sets
        ],
    )
    return [np.array(each) for each in found]


def cnn(peer: Peer | None) -> Iterator[Row]:
    each = [windowed_accuracy(case, "cnn") for case in protocols.armband()]
    met, worst = verdict(fmean(each) >= CNN_TARGET), f"worst of {len(each)}: {min(each):.1f}"
    yield "myo-armband, `cnn`", f"{fmean(each):.2f}", "", f"{CNN_TARGET:g}", met, worst


def rejection(peer: Peer | None) -> Iterator[Row]:
    """Each gesture in turn is left out of each person's training."""
    ours, theirs = [], []
    for case in protocols.armband():
        profiles = profiles_lacking_a_gesture(case)
        ours += [evaluate(profile, case.test).motion for profile in profiles]
        label_sets = [profile.labels for profile in profiles]
        counts = (
            peer_confusions(peer, "LS4", profiles[0].pipeline, case, label_sets) if peer else []
        )
        theirs += [motion_figures(gated) for _, gated in counts]
    for key, target in MOTION_TARGETS.items():
        mine = fmean(100 * (run[key] or 0) for run in ours)
        other = mean_of([100 * (run[key] or 0) for run in theirs])
        at_least = key == "honoured"
        met = verdict(mine >= target if at_least else mine <= target)
        bound = f"{'≥' if at_least else '≤'} {target:g}"
        yield f"one left out: {MOTION_FIGURES[key]}", f"{mine:.2f}", other, bound, met, ""


def untrained(peer: Peer | None) -> Iterator[Row]:
    """The same on the 1 kHz sensors, for which there are no targets."""
    for title, cases in protocols.FAST_SENSOR_CASES.items():
        runs = [
            evaluate(profile, case.test).motion
            for case in cases()
            for profile in profiles_lacking_a_gesture(case)
        ]
        for key, figure in MOTION_FIGURES.items():
            mean = fmean(100 * (run[key] or 0) for run in runs)
            yield f"{title}, one left out: {figure}", f"{mean:.2f}", "", "", "", ""


def speed(peer: Peer | None) -> Iterator[Row]:
    """Mean speed while each gesture is honoured, at each effort from 20 to 80 %."""
    rising = total = unreached = gaps = 0
    for person in protocols.people("contraction-intensity", "S*/"):
        profile = train(protocols.at_effort(person, (*protocols.TESTED_EFFORTS, "MVC"), "1", "2"))
        by_effort = [
            evaluate(profile, protocols.at_effort(person, [level], "3", "4")).speeds
            for level in SPEED_EFFORTS
        ]
        for gesture in profile.labels[1:]:
            speeds = [found[gesture] for found in by_effort if gesture in found]
            total, unreached = total + 1, unreached + len(by_effort) - len(speeds)
            # Standing still at a stronger effort than one that moved is no rise.
            gap = any(gesture in low and gesture not in high for low, high in pairwise(by_effort))
            rises = len(speeds) > 1 and all(low < high for low, high in pairwise(speeds))
            rising, gaps = rising + (rises and not gap), gaps + (rises and gap)
    details = f"{gaps} more rise but are rejected at one effort; "
    details += f"never moved at {unreached} of {total * len(SPEED_EFFORTS)} efforts"
    met = verdict(rising == total)
    yield "gestures whose speed rises at each effort", rising, "", total, met, details


def force(peer: Peer | None) -> Iterator[Row]:
    from scipy.io import loadmat

    path = protocols.people("otb-mat", "*.mat")[0]
    recording, measured = open_recording(path), loadmat(path, simplify_cells=True)["Data"][:, -1]
    rate, window = recording.rate, round(0.125 * recording.rate)
    sections = design_filters(rate, NOUGAROU_BAND, 50)
    layout = parse_layout("gr08mm1305")
    pipeline = Pipeline(rate, layout, window, window, ("sp1",), NOUGAROU_BAND, 50, sections)
    raw = np.concatenate([block.samples for block in recording.blocks()])
    count = len(raw) // window
    signal = pipeline.montage(StreamFilter(sections)(raw))[: count * window]
    levels = pipeline.effort(signal.reshape(count, window, -1))
    found = np.corrcoef(levels, measured[: count * window].reshape(count, -1).mean(axis=1))[0, 1]
    met = verdict(found >= FORCE_TARGET)
    yield "contraction level against force, correlation", f"{found:.3f}", "", FORCE_TARGET, met, ""


def envelope(peer: Peer | None) -> Iterator[Row]:
    """Clinical electrodes: trained on every other repetition in the first arm posture."""
    scored: dict[str, list[Evaluation]] = {}
    for training, tests in protocols.postures():
        profile = train(training)
        for name, test in tests.items():
            scored.setdefault(name, []).append(evaluate(profile, test))
    for at, (name, results) in enumerate(scored.items()):
        tables = [result.scores.confusion[1:] for result in results]
        right = fmean(100 * np.trace(each[:, 1:]) / each.sum() for each in tables)
        strokes = sum((result.strokes for result in results), StrokeScores())
        target = ("", "") if at else (f"{ENVELOPE_TARGET:g}", verdict(right >= ENVELOPE_TARGET))
        title = f"unibo-inail, gesture windows, {name}"
        yield title, f"{right:.2f}", "", *target, " ".join(strokes.sentences())


def hour(peer: Peer | None) -> Iterator[Row]:
    """The strokes of a sitting, with and without an hour of only untrained ones before them."""
    runs: dict[str, list[dict[str, float | None]]] = {"fresh": [], "after the hour": []}
    for folders in strokes_data.people(data_folder() / "myo-readings").values():
        sitting = strokes_data.Sitting(folders[0])
        profile, sittings = train([strokes_data.recording_of(sitting.calibration())]), Sittings()
        others = [each for label in strokes_data.UNTRAINED for each in sitting.strokes[label]]
        idle = strokes_data.recording_of([*others, sitting.fidgeting])
        for _ in range(math.ceil(3600 * idle.rate / idle.length)):
            deque(decode(profile, idle, sittings=sittings), maxlen=0)
        use = sitting.use(strokes_data.TRAINING_STROKES)
        for found, memory in zip(runs.values(), (Sittings(), sittings), strict=True):
            decisions = decode(profile, strokes_data.recording_of(use), sittings=memory)
            found.append(strokes_data.measures(use, Trace.of(decisions, profile.rate)))
    for name, found in runs.items():
        for key in ("works", "wrong", "untrained"):
            mean = mean_of([100 * (each[key] or 0) for each in found])
            yield f"myo-readings, {name}: {key}", mean, "", "", "", ""


def methods() -> None:
    """All but cnn, which has its own row, and on arrays Rivela's, which are for a few muscles."""
    columns: dict[str, dict[str, str]] = {}
    for name, protocol in PROTOCOLS.items():
        results: dict[str, list[float]] = {}
        for case in protocol.cases():
            layout = parse_layout(case.training[0].layout)
            for method in usual_methods(layout):
                if layout.is_array and method.startswith("rivela"):
                    continue
                results.setdefault(method, []).append(windowed_accuracy(case, method))
        columns[name] = {method: f"{fmean(each):.1f}" for method, each in results.items()}
    names = dict.fromkeys(method for column in columns.values() for method in column)
    rows = ((f"`{name}`", *(each.get(name, "") for each in columns.values())) for name in names)
    print_table(("Method", *columns), rows)


PARTS: dict[str, Callable[[Peer | None], Iterator[Row]]] = {
    **{name: partial(streamed, protocol) for name, protocol in PROTOCOLS.items()},
    **{part.__name__: part for part in (cnn, rejection, untrained, speed, force, envelope, hour)},
}


def main() -> None:
    known = [*PARTS, "methods"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(known))
    parser.add_argument("--alone", action="store_true", help="leave LibEMG out")
    arguments = parser.parse_args()
    chosen = arguments.parts or known
    if unknown := set(chosen) - set(known):
        parser.error(f"unknown part {unknown.pop()}. Choose from: {', '.join(known)}.")
    if parts := [PARTS[name] for name in chosen if name in PARTS]:
        with nullcontext() if arguments.alone else Peer() as peer:
            rows = (row for part in parts for row in part(peer))
            print_table(("Measure", "Ours", "LibEMG", "Target", "Met", "Details"), rows)
        print()
    if "methods" in chosen:
        methods()


if __name__ == "__main__":
    main()
