"""How soon the simulated arm starts and stops, on real gestures spliced between real rests.

The recognizer, arbiter and safety gate run in simulated time, so transport is not included.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import protocols
from benchmarks.harness import print_table, verdict
from benchmarks.simulation.robot import TICK, Robot
from emg_arbitration.actions import Action
from emg_arbitration.arbiter import Arbiter
from emg_arbitration.inputs import GestureInput
from emg_arbitration.mapping import Mapping
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_core.profile import Profile
from emg_core.recording import REST, Recording, Samples
from emg_core.training import train
from emg_recognition.recognizer import LiveBlock, Recognizer

BEFORE, HELD, AFTER = 0.6, 1.2, 0.6
SKIPPED = 1.5
"""Seconds at the start of each file, in which the wearer may still be changing gesture."""
START_TARGET, STOP_TARGET = 200, 150


class Reaction(NamedTuple):
    start: float
    stop: float
    """Both in ms. Infinite for a gesture that never moved the arm, or one that never stopped."""
    wrong: float
    """Share of the ticks, from the onset on, in which another gesture was acted on."""


def piece(recording: Recording, start: float, seconds: float) -> Samples:
    samples = np.concatenate([block.samples for block in recording.blocks()])
    return samples[round(start * recording.rate) :][: round(seconds * recording.rate)]


def forward_on(gesture: str) -> Mapping:
    """Opening the hand has to be held, so every gesture is measured on one plain motion."""
    path = load_mapping("modes").path
    return Mapping(path, {"direct": {gesture: Action("move")}}, {}, (), ())


def react(profile: Profile, gesture: str, samples: Samples, onset: int) -> Reaction:
    recognizer, robot = Recognizer(profile), Robot()
    arbiter = Arbiter(forward_on(gesture), ArbiterSettings())
    size, label = round(TICK * profile.rate), REST
    times, moved, labels = [], [], []
    for first in range(0, len(samples) - size + 1, size):
        now = (first + size) / profile.rate
        block = LiveBlock(now, first, profile.rate, "", samples[first : first + size])
        for said in recognizer.push(block):
            label = said.label
            heard = GestureInput(now, label, said.speed, said.rejection, said.fault, True)
            arbiter.on_gesture(heard, now)
        before = robot.position
        robot.step(arbiter.decide(now), now)
        if first + size > onset:
            times.append(1000 * (now - onset / profile.rate))
            moved.append(robot.position != before)
            labels.append(label)
    moving = np.array(times)[moved]
    wrong = float(np.mean([each not in (REST, gesture) for each in labels]))
    if not len(moving):
        return Reaction(np.inf, np.nan, wrong)
    # A gesture that was rejected before its end says nothing about stopping.
    stop = moving[-1] + 1000 * (TICK - HELD)
    return Reaction(moving[0], np.inf if moved[-1] else stop if stop > 0 else np.nan, wrong)


def reactions() -> Iterator[Reaction]:
    for case in protocols.armband():
        profile, rest = train(case.training), None
        by_folder = sorted(case.test, key=_order)
        for number, recording in enumerate(by_folder):
            gesture = recording.segments[0].label
            if gesture == REST:
                rest = recording
                continue
            assert rest is not None
            # The splice falls at every phase between two decisions in turn.
            lead = piece(rest, SKIPPED, BEFORE + number % profile.pipeline.step / profile.rate)
            parts = (lead, piece(recording, SKIPPED, HELD), piece(rest, 2 * SKIPPED, AFTER))
            yield react(profile, gesture, np.concatenate(parts), len(lead))


def _order(recording: Recording) -> tuple[str, int, bool]:
    """Each repetition's rest comes just before its gestures."""
    segment = recording.segments[0]
    return recording.name.rpartition("/")[0], segment.repetition, segment.label != REST


def main() -> None:
    starts, stops, wrong = np.array(list(reactions())).T
    rows = []
    for measure, times, target in (
        ("Rest to gesture, until the arm moves", starts, START_TARGET),
        ("Gesture to rest, until it stops", stops[~np.isnan(stops)], STOP_TARGET),
    ):
        middle, late = np.quantile(times, (0.5, 0.9), method="higher")
        met = verdict(middle <= target)
        rows.append((measure, len(times), f"{middle:.0f}", f"{late:.0f}", target, met))
    print_table(("Measure", "Splices", "Median, ms", "90th percentile", "Target", "Met"), rows)
    print(
        f"\n{np.isinf(starts).mean():.1%} of the gestures did not move the arm within {HELD} s. "
        f"Another gesture was acted on {wrong.mean():.2%} of the time from the onset on."
    )


if __name__ == "__main__":
    main()
