"""The time of one decision, beside LibEMG's, on synthetic signals."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from statistics import median

import numpy as np

from benchmarks.harness import print_table, verdict
from benchmarks.peer import Peer
from emg_core.arrays import Floats
from emg_core.decoder import Decoder, best_class
from emg_core.learning.fitting import fit_profile
from emg_core.profile import Profile
from emg_core.signal.features import FEATURES
from emg_core.signal.features.context import Context
from emg_core.signal.features.entropy import TOLERANCE
from emg_core.training import TrainOptions, prepare, train
from emg_drivers.synthetic import SyntheticMuscles, training_recording

ROUNDS = 7
"""Ours and the peer's take turns, so that a change of load hits both."""
GESTURE = "hand_close"
SAME_VALUES = 1e-9

Row = Sequence[str]


def timed(work: Callable[[Floats], object], inputs: Sequence[Floats] | Floats) -> list[float]:
    seconds = []
    for each in inputs:
        started = time.perf_counter()
        work(each)
        seconds.append(time.perf_counter() - started)
    return seconds


def in_turns(*contenders: Callable[[], list[float]]) -> list[float]:
    rounds = [[contender() for contender in contenders] for _ in range(ROUNDS)]
    return [median(itertools.chain(*each)) for each in zip(*rounds, strict=True)]


def streaming(profile: Profile) -> Callable[[], list[float]]:
    """A step's samples at a time, in a gesture that is acted on, with following."""
    step, steps = profile.pipeline.step, 200
    samples = SyntheticMuscles(profile.layout, profile.rate, seed=1).emit(
        GESTURE, 0.6, step * steps
    )
    warm_up = steps // 10

    def run() -> list[float]:
        decoder, indexes = Decoder(profile), itertools.count(0, step)
        labels: list[str] = []
        seconds = timed(
            lambda block: labels.extend(each.label for each in decoder.push(block, next(indexes))),
            np.split(samples, steps),
        )
        assert labels.count(GESTURE) > 0.8 * steps, "the gesture was not acted on"
        return seconds[warm_up:]

    return run


def hudgins(
    peer: Peer, layout: str, rate: float, window: int
) -> tuple[Callable[[], list[float]], Callable[[], list[float]]]:
    """Ours and LibEMG's: from one window to its class and confidence."""
    options = TrainOptions(method="hudgins", window=window / rate, step=0.1)
    data = prepare([training_recording(layout, rate)], options)
    profile, windows = fit_profile(data), np.concatenate(list(data.windows.batches()))
    by_channel = np.ascontiguousarray(windows.swapaxes(1, 2), dtype=np.float64)
    arrays = {"windows": by_channel, "classes": data.examples.classes}

    def decide(one: Floats) -> object:
        return best_class(profile.classifier.scores(profile.pipeline.extract(one))[0])

    singles = np.ascontiguousarray(windows[:, None])
    return lambda: timed(decide, singles), lambda: peer.ask("decision_seconds", arrays)


def ratio_row(measure: str, ours: float, theirs: float, target: float, sound: bool = True) -> Row:
    return (
        measure,
        f"{1000 * ours:.3f} ms",
        f"{1000 * theirs:.3f} ms",
        f"{theirs / ours:.1f}",
        f"{target:g}",
        verdict(sound and theirs / ours >= target),
    )


def entropy(peer: Peer) -> Row:
    windows = SyntheticMuscles("ring:8", 1000).emit(GESTURE, 0.6, 1000).reshape(2, 1, 500, 8)
    extract, answers = FEATURES["sampen"](Context(1000, 8)), []

    def theirs() -> list[float]:
        arrays = {"windows": windows[:, 0].swapaxes(1, 2).astype(np.float64)}
        answers.append(peer.ask("entropy", arrays, tolerance=TOLERANCE))
        return list(answers[-1]["seconds"])

    ours, other = in_turns(lambda: timed(extract, list(windows) * 10), theirs)
    difference = np.abs(extract(windows[:, 0]) - answers[0]["values"]).max()
    measure = f"Sample entropy, 8×500 (values differ by {difference:.0e})"
    return ratio_row(measure, ours, other, 20, difference < SAME_VALUES)


def rows(peer: Peer) -> Iterator[Row]:
    default = streaming(train([training_recording("ring:8", 200)]))
    ours, theirs, whole = in_turns(*hudgins(peer, "ring:8", 200, 52), default)
    yield ratio_row("Hudgins' features and LDA, 8×52", ours, theirs, 4)
    large, their_large = in_turns(*hudgins(peer, "grid:8x8", 2048, 256))
    yield ratio_row("The same, 64×256", large, their_large, 3)
    yield ratio_row("Default method with signal check, rejection and speed, Myo", whole, theirs, 2)
    sp2 = train([training_recording("grid:8x8", 2048)], TrainOptions(method="sp2"))
    (step,) = in_turns(streaming(sp2))
    yield ratio_row("`sp2` with filtering, 64 channels, against real time", step, 0.125, 100)
    yield entropy(peer)


def main() -> None:
    with Peer() as peer:
        print_table(("Measure", "Ours", "LibEMG", "Times faster", "Target", "Met"), rows(peer))


if __name__ == "__main__":
    main()
