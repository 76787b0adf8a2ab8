"""Côté-Allard's second task: hold a cube for two minutes while making other gestures."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.simulation.controls import Effort, Sensor
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_core.profile import Profile
from emg_core.recording import REST

TICK = 0.04
"""Coarse, since no arm has to be moved."""
SECONDS = 120.0
ALL_THE_EMG = 240.0
"""Seconds in which the 40 s held out of each of six gestures are played."""
HOLD = 5.0
"""Half the paper's, so that there are twice as many changes of gesture."""


class Holding(NamedTuple):
    opening: float
    """Seconds for which the hand was told to open."""
    longest_stray: float
    """The furthest that a mistaken hand_open got into its hold, s."""
    lock_changes: int


def hold_cube(
    profile: Profile,
    effort: Effort,
    *,
    leave_out: str = "hand_open",
    seconds: float = SECONDS,
    settings: ArbiterSettings | None = None,
) -> Holding:
    settings, random = settings or ArbiterSettings(), np.random.default_rng(0)
    sensor = Sensor(profile, load_mapping("myo_imu"), settings, TICK)
    others = [label for label in profile.labels if label != leave_out]
    rounds = range(math.ceil(seconds / HOLD / len(others)))
    gestures = [gesture for _ in rounds for gesture in random.permutation(others)]
    opening, progress, lock_changes = 0.0, 0.0, 0
    for tick in range(round(seconds / TICK)):
        gesture = gestures[int(tick * TICK / HOLD)] if tick else REST
        intent = sensor.step(gesture, effort, (0.0, 0.0, 0.0), 1.0 + tick * TICK)
        opening += TICK * (intent.gripper < 0)
        progress = max(progress, intent.hold_progress)
        # A lock would hide whatever came after it.
        lock_changes += sensor.arbiter.locked
        sensor.arbiter.set_locked(False)
    return Holding(opening, progress * settings.hold.open, lock_changes)
