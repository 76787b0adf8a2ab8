"""A labelled synthetic recording to train on."""

from collections.abc import Sequence

import numpy as np

from emg_core.layout import Layout
from emg_core.recording import REST, ArrayRecording, Segment
from emg_drivers.settings import USUAL_LABELS
from emg_drivers.synthetic.muscles import SyntheticMuscles
from emg_drivers.synthetic.script import EFFORTS

TRANSITION = 0.15


def training_recording(
    layout: str | Layout = "ring:8",
    rate: float = 200.0,
    labels: Sequence[str] = USUAL_LABELS,
    *,
    repetitions: int = 4,
    seconds: float = 1.5,
    noise: float = 2.0,
    seed: int = 0,
) -> ArrayRecording:
    """Rest and each gesture, held for `seconds` in every repetition.

    Efforts vary about moderate, and the last of several repetitions is at maximum. The change from
    one gesture to the next is left unlabelled.
    """
    muscles = SyntheticMuscles(layout, rate, noise=noise, seed=seed)
    efforts = np.linspace(0.35, 0.8, repetitions - 1) if repetitions > 2 else [EFFORTS["moderate"]]
    levels = [("moderate", float(effort)) for effort in efforts] + [("maximum", 1.0)]
    lead, held = round(TRANSITION * rate), round(seconds * rate)
    parts: list[np.ndarray] = []
    segments = []
    for repetition, (level, effort) in enumerate(levels[:repetitions]):
        for label in dict.fromkeys([REST, *labels]):
            start = len(parts) * (lead + held) + lead
            parts.append(muscles.emit(label, effort, lead + held))
            asked = "moderate" if label == REST else level
            segments.append(Segment(start, start + held, label, repetition, asked))
    return ArrayRecording(
        np.concatenate(parts), rate, name="synthetic", layout=muscles.layout, segments=segments
    )
