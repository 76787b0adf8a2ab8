"""Real people's EMG, split into what trains their profile and what the operator plays."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.simulation.controls import Effort
from benchmarks.simulation.strokes import StrokeMuscles
from benchmarks.strokes_data import TRAINING_STROKES, Sitting, people, recording_of
from emg_core.recording import REST, Recording
from emg_core.recordings import ReadOptions, open_recordings
from emg_drivers.synthetic import RecordedMuscles
from emg_drivers.synthetic.script import MODERATE

# These people made each gesture at one effort, so the others are that EMG scaled.
MYO_GAINS = (0.5, 0.7, 1.0, 1.25, 1.5)
LEVELS = ("20P", "40P", "50P", "60P", "80P")


class Person(NamedTuple):
    name: str
    training: Sequence[Recording]
    efforts: Sequence[Effort]
    """Weakest first."""


def myo_people(data: Path, *, tuning: bool = False) -> Iterator[Person]:
    """`tuning` gives the people on whom defaults may be chosen, and not those who are scored."""
    group = "PreTrainingDataset" if tuning else "EvaluationDataset"
    for folder in sorted((data / "myo-armband" / group).iterdir()):
        if tuning:
            training = open_recordings([folder / "training0"], ReadOptions(repetitions=(0, 1, 2)))
            held_out = open_recordings([folder / "training0"], ReadOptions(repetitions=(3,)))
        else:
            training = open_recordings([folder / "training0"])
            held_out = open_recordings([folder / "Test0", folder / "Test1"])
        muscles = RecordedMuscles(held_out)
        yield Person(folder.name, training, [(muscles, gain * MODERATE) for gain in MYO_GAINS])


def graded_people(data: Path) -> Iterator[Person]:
    """Trained at a moderate and a maximum effort. Every effort that is played is a real one."""
    for folder in sorted((data / "contraction-intensity").glob("S[0-9]*")):

        def read(levels: tuple[str, ...], *taken: int, folder: Path = folder) -> list[Recording]:
            options = ReadOptions(
                dataset="contraction-intensity", select={"level": levels}, repetitions=taken
            )
            return open_recordings([folder], options)

        efforts = [(RecordedMuscles(read((level,), 3, 4)), MODERATE) for level in LEVELS]
        yield Person(folder.name, read(("50P", "MVC"), 1, 2), efforts)


def stroke_people(data: Path, gestures: Sequence[str]) -> Iterator[Person]:
    """Calibrated on the first strokes of a sitting. The others are played, from rest to rest."""
    for name, folders in people(data / "myo-readings").items():
        sitting, wanted = Sitting(folders[0]), (REST, *gestures)
        training = [piece for piece in sitting.calibration(taught=True) if piece.label in wanted]
        muscles = StrokeMuscles(sitting.use(TRAINING_STROKES))
        efforts = [(muscles, gain * MODERATE) for gain in MYO_GAINS]
        yield Person(name, [recording_of(training)], efforts)
