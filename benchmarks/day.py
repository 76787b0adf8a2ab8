"""A wearer's day with no helper, on real strokes; and whether other movements enable an arm."""

import argparse
import math
import statistics
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import data_folder, print_table, verdict
from benchmarks.simulation.accidents import accidents
from benchmarks.simulation.hands_free import GaveUpError
from benchmarks.simulation.simulated_world import SimulatedWorld
from benchmarks.simulation.strokes import StrokeMuscles
from benchmarks.simulation.whole_day import GESTURES, live_the_day
from benchmarks.strokes_data import GESTURES as FIVE_GESTURES
from benchmarks.strokes_data import UNTRAINED, Piece, Sitting, people, recording_of
from emg_core.adaptation import adapt
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.soundness import UnsoundError
from emg_core.training import train

TARGET, MOST_TILT = 0.85, math.radians(5)


class Day(NamedTuple):
    stuck_at: str
    seconds: float
    dropped: bool
    tilt: float
    refit_refused: bool

    @property
    def finished(self) -> bool:
        return not (self.stuck_at or self.dropped) and self.tilt <= MOST_TILT


def only(pieces: Sequence[Piece], gestures: Sequence[str]) -> list[Piece]:
    return [piece for piece in pieces if piece.label in (REST, *gestures)]


def calibrated(sitting: Sitting, gestures: Sequence[str], *, taught: bool) -> Profile | None:
    try:
        return train([recording_of(only(sitting.calibration(taught), gestures))])
    except UnsoundError:
        return None


def live(profile: Profile, today: Sitting) -> Day:
    """The refit takes each gesture's first stroke, and the day plays the others."""
    refused = []

    def refit(before: Profile) -> Profile:
        try:
            return adapt(before, [recording_of(only(today.refit(), before.labels))])
        except UnsoundError as error:
            refused.append(error)
            return before

    muscles = StrokeMuscles(only(today.use(1), [*GESTURES, *UNTRAINED]))
    world, step = SimulatedWorld(profile, muscles, refit), ""
    try:
        for step in live_the_day(world):  # noqa: B007
            pass
        step = ""
    except GaveUpError as error:
        step += f" ({error})"
    return Day(step, world.now, world.cup.dropped, world.cup.carried_tilt, bool(refused))


def report_days(everyone: dict[str, list[Path]], sitting: int) -> None:
    days = {}
    for name, folders in everyone.items():
        if profile := calibrated(Sitting(folders[0]), GESTURES, taught=True):
            days[name] = live(profile, Sitting(folders[sitting - 1]))
    rows = (
        (
            name,
            f"{day.seconds:.0f}",
            day.stuck_at or "finished",
            "yes" if day.dropped else "no",
            f"{math.degrees(day.tilt):.1f}",
            "refused" if day.refit_refused else "used",
        )
        for name, day in days.items()
    )
    print_table(("Person", "Time (s)", "Stuck at", "Dropped", "Tilt (deg)", "Refit"), rows)
    times = [day.seconds for day in days.values() if day.finished]
    drops = sum(day.dropped for day in days.values())
    print(
        f"\n{len(days)} of {len(everyone)} profiles are sound. {len(times)} finish the day, in a "
        f"median of {statistics.median(times or [math.nan]):.0f} s, and {drops} drop the cup: "
        f"{verdict(len(times) >= TARGET * len(days) and not drops)}.\n"
    )


def report_accidents(everyone: dict[str, list[Path]]) -> None:
    """No movement was taught as one to ignore, so every one of them is new to the profile."""
    counts: Counter[str] = Counter()
    for folders in everyone.values():
        sittings = [Sitting(folder) for folder in folders]
        for gestures in (GESTURES, FIVE_GESTURES):
            if profile := calibrated(sittings[0], gestures, taught=False):
                for sitting in sittings:
                    others = [piece for label in UNTRAINED for piece in sitting.strokes[label]]
                    counts += accidents(profile, recording_of([sitting.fidgeting, *others]))
    print(
        f"In {counts['seconds'] / 60:.0f} minutes of fidgeting and untrained movements, the arm "
        f"was enabled {counts['enable']} times and unlocked {counts['unlock']} times: "
        f"{verdict(not counts['enable'] + counts['unlock'])}. A menu opened {counts['menu']} "
        f"times, and a refit began {counts['refit']} times."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, help="only the first N")
    parser.add_argument("--sitting", type=int, choices=(2, 3), default=2, help="that is the day")
    parser.add_argument("--only", choices=("day", "accidents"))
    args = parser.parse_args()
    everyone = dict(list(people(data_folder() / "myo-readings").items())[: args.people])
    print("Simulated wearer, forearm and arm; real EMG.\n")
    if args.only != "accidents":
        report_days(everyone, args.sitting)
    if args.only != "day":
        report_accidents(everyone)


if __name__ == "__main__":
    main()
