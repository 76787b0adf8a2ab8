"""LibEMG on the cases of myo-readings, with every setting that might serve it best."""

import hashlib
import json
import sys
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peer import REQUIREMENT, Peer, cache_folder
from benchmarks.strokes_data import (
    GESTURES,
    RATE,
    Case,
    Measures,
    Sitting,
    cases,
    measures,
    recording_of,
)
from emg_core import stroke_scores
from emg_core.files.atomic_file import write_atomically
from emg_core.recording import REST
from emg_core.stroke_scores import REACTION, Trace

LABELS = (REST, *GESTURES)
WINDOW, STEP = 52, 5
FEATURE_GROUPS = ("HTD", "LS4")
REJECTIONS = (0.0, 0.99, 0.9999, 0.999999, 0.99999999)
VOTES = (1, 9, 19, 31)
SPEEDS = ((0.0, 1.0), (0.1, 0.5), (0.36, 0.0))
"""LibEMG's own, which stops the arm when a hold sags; one with a floor; and a slow constant one."""


class Setting(NamedTuple):
    group: str
    rejection: float
    votes: int
    floor: float
    gain: float
    """The speed is the floor, and this many times LibEMG's proportional speed."""

    def __str__(self) -> str:
        return (
            f"{self.group} features and LDA, rejection below a confidence of {self.rejection}, "
            f"a vote of {self.votes} windows, "
            f"and a speed of {self.floor:g} plus {self.gain:g} times its proportional one"
        )


SETTINGS = [
    Setting(group, rejection, votes, *speed)
    for group, rejection, votes, speed in product(FEATURE_GROUPS, REJECTIONS, VOTES, SPEEDS)
]


def peer_scores(people: Mapping[str, Sequence[Path]]) -> dict[Setting, list[dict[str, Measures]]]:
    """For each setting and person, the measures of each case. They are kept for the next run."""
    files = {name: _cache_file(folders) for name, folders in people.items()}
    if missing := [name for name, file in files.items() if not file.exists()]:
        with Peer() as peer:
            for name in missing:
                print(f"LibEMG: {name}", file=sys.stderr)
                own = cases(*map(Sitting, people[name][:2]))
                if name == missing[0]:
                    _check_shortcut(peer, own["same"]._replace(use=own["same"].use[:3]))
                scores = {key: _scores(peer, case) for key, case in own.items()}
                files[name].parent.mkdir(parents=True, exist_ok=True)
                write_atomically(files[name], json.dumps(scores).encode(), overwrite=True)
    stored = [json.loads(file.read_bytes()) for file in files.values()]
    return {
        setting: [{case: rows[at] for case, rows in person.items()} for person in stored]
        for at, setting in enumerate(SETTINGS)
    }


def _cache_file(folders: Sequence[Path]) -> Path:
    """Named after all that the scores depend on."""
    here = Path(__file__)
    code = [here, here.with_name("strokes_data.py"), here.with_name("libemg_side.py")]
    recordings = sorted(file for folder in folders[:2] for file in folder.glob("*.txt"))
    key = hashlib.sha256(REQUIREMENT.encode())
    for file in (*code, Path(stroke_scores.__file__), *recordings):
        key.update(file.read_bytes())
    return cache_folder() / "strokes" / f"{key.hexdigest()[:24]}.json"


def _arrays(case: Case) -> dict[str, Any]:
    """A refit trains afresh. The time in which a wearer reacts to a cue is not trained on."""
    training = recording_of(case.refit or case.training)
    classes = np.full(training.length, -1)
    for start, stop, label, *_ in training.segments:
        reaction = min(round(REACTION * RATE), (stop - start) // 3)
        classes[start + reaction : stop] = LABELS.index(label)
    use = recording_of(case.use).samples
    return {"training": training.samples, "classes": classes, "use": use}


def _answers(peer: Peer, case: Case, group: str) -> dict[str, np.ndarray]:
    found = peer.ask("stroke_answers", _arrays(case), group=group, window=WINDOW, step=STEP)
    return {key: np.array(values) for key, values in found.items()}


def _scores(peer: Peer, case: Case) -> list[Measures]:
    answers = {group: _answers(peer, case, group) for group in FEATURE_GROUPS}
    return [measures(case.use, _trace(answers[each.group], each)) for each in SETTINGS]


def _trace(found: Mapping[str, np.ndarray], setting: Setting) -> Trace:
    """LibEMG's rejection, voting and speed, on all windows at once. Its own take hours."""
    passed = np.where(found["confidences"] > setting.rejection, found["answers"], -1)
    totals = np.cumsum(passed[:, None] == np.arange(-1, len(LABELS)), axis=0)
    totals[setting.votes :] -= totals[: -setting.votes].copy()
    acted = np.maximum(totals.argmax(axis=1) - 1, 0)
    low, high = found["lows"][acted], found["highs"][acted]
    shares = np.maximum((found["efforts"] - low) / (high - low), 0)
    speeds = np.minimum(setting.floor + setting.gain * shares, 1).round(2)
    times = (WINDOW + STEP * np.arange(len(acted))) / RATE
    return Trace(times, np.array(LABELS)[acted], np.where(acted > 0, speeds, 0.0))


def _check_shortcut(peer: Peer, case: Case) -> None:
    setting = Setting(FEATURE_GROUPS[0], 0.99, 9, 0.1, 0.5)
    own = peer.ask("stroke_decisions", _arrays(case), window=WINDOW, step=STEP, **setting._asdict())
    quick = _trace(_answers(peer, case, setting.group), setting)
    is_same = quick.labels.tolist() == [LABELS[each] for each in own["acted"]]
    if not (is_same and np.allclose(quick.speeds, own["speeds"], atol=0.011)):
        sys.exit("error: the quick rejection, voting and speed differ from LibEMG's own.")
