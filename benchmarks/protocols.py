"""Which recordings of each public data set are trained on, adapted on and scored."""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import data_folder
from emg_core.recording import ArrayRecording, Recording
from emg_core.recordings import ReadOptions, open_recordings


class Case(NamedTuple):
    """One person."""

    training: Sequence[Recording]
    test: Sequence[Recording]
    adapting: Sequence[Recording] = ()


def people(dataset: str, pattern: str) -> list[Path]:
    found = sorted((data_folder() / dataset).glob(pattern))
    return found or sys.exit(f"error: {data_folder() / dataset} has no {pattern}.")


def read(dataset: str, *paths: Path, **options: Any) -> list[Recording]:
    """Into memory, since most are read many times."""
    return [
        ArrayRecording(
            np.concatenate([block.samples for block in each.blocks()]),
            each.rate,
            name=each.name,
            unit=each.unit,
            layout=each.layout,
            segments=each.segments,
            kind=each.kind,
        )
        for each in open_recordings(paths, ReadOptions(dataset=dataset, **options))
    ]


def armband(repetitions: int = 4) -> Iterator[Case]:
    name = "myo-armband"
    for person in people(name, "EvaluationDataset/*/"):
        training = read(name, person / "training0", repetitions=range(repetitions))
        yield Case(training, read(name, person / "Test0", person / "Test1"))


def thirty_days() -> Iterator[Case]:
    name, later = "myo-longterm", [str(day) for day in range(2, 31)]
    for person in people(name, "sub*/"):
        test = read(name, person, select={"day": later, "repetition": ["3", "4"]})
        yield Case(read(name, person / "day1"), test)


def band_moved() -> Iterator[Case]:
    name = "myo-electrode-shift"
    for person in people(name, "subject*/"):
        test = read(name, *(person / f"trial_{number}" for number in (2, 3, 4)))
        adapting = read(name, person / "trial_1", repetitions=[0])
        yield Case(read(name, person / "training"), test, adapting)


def _flexemg(person: Path, session: str, **options: Any) -> list[Recording]:
    return read("flexemg", person.with_name(person.name.replace("1Train", session)), **options)


def same_session() -> Iterator[Case]:
    for person in people("flexemg", "*-Session1Train"):
        yield Case(_flexemg(person, "1Train"), _flexemg(person, "1Test"))


def next_session() -> Iterator[Case]:
    for person in people("flexemg", "*-Session1Train"):
        yield Case(_flexemg(person, "1Train"), _flexemg(person, "2Test"))


def array_moved() -> Iterator[Case]:
    for person in people("flexemg", "*-Session1Train"):
        adapting = _flexemg(person, "3Train", repetitions=[1])
        yield Case(_flexemg(person, "1Train"), _flexemg(person, "3Test"), adapting)


TESTED_EFFORTS = ("20P", "40P", "50P", "60P", "80P")


def at_effort(person: Path, levels: Sequence[str], *repetitions: str) -> list[Recording]:
    return read(
        "contraction-intensity", person, select={"level": levels, "repetition": repetitions}
    )


def other_efforts(trained: Sequence[str] = ("50P",)) -> Iterator[Case]:
    for person in people("contraction-intensity", "S*/"):
        yield Case(
            at_effort(person, trained, "1", "2"), at_effort(person, TESTED_EFFORTS, "3", "4")
        )


def postures() -> Iterator[tuple[list[Recording], dict[str, list[Recording]]]]:
    """For each person, what is trained on and what is scored."""
    name = "unibo-inail"
    for first in people(name, "user_*_day_1_posture_1.mat"):
        tests = {"same posture": read(name, first, repetitions=range(1, 10, 2))}
        for day, posture in ((1, 2), (1, 3), (1, 4), (2, 1)):
            file = first.name.replace("day_1_posture_1", f"day_{day}_posture_{posture}")
            tests[f"day {day}, posture {posture}"] = read(name, first.with_name(file))
        yield read(name, first, repetitions=range(0, 10, 2)), tests


FAST_SENSOR_CASES = {
    "flexemg, same session": same_session,
    "flexemg, next session": next_session,
    "flexemg moved, then `adapt`": array_moved,
    "contraction-intensity, trained at 50 %": other_efforts,
    "contraction-intensity, trained at every effort": lambda: other_efforts(TESTED_EFFORTS),
}


class Protocol(NamedTuple):
    title: str
    cases: Callable[[], Iterator[Case]]
    target: float
    peer_features: str = "HTD"
    method: str = "default"
    """The one that the target is for."""


PROTOCOLS = {
    "four": Protocol("myo-armband, 4 repetitions", armband, 99.0, "LS4"),
    "one": Protocol("myo-armband, 1 repetition", lambda: armband(1), 97.0, "LS4"),
    "days": Protocol("30 days, no recalibration", thirty_days, 94.0),
    "band": Protocol("band moved, then `adapt`", band_moved, 97.0),
    "session": Protocol("flexemg, next session", next_session, 99.0, method="sp2"),
    "array": Protocol("flexemg moved, then `adapt`", array_moved, 99.0),
    "effort": Protocol("trained at 50 % effort, tested at 20 to 80 %", other_efforts, 85.0),
}
