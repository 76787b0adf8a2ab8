"""Closed-loop tasks: a simulated operator with real held-out EMG, against an ideal joystick."""

import argparse
import itertools
import statistics
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import data_folder, print_table
from benchmarks.simulation.controls import Control, Joystick, Wearer
from benchmarks.simulation.cube import ALL_THE_EMG, hold_cube
from benchmarks.simulation.operator import Operator
from benchmarks.simulation.people import Person, graded_people, myo_people, stroke_people
from benchmarks.simulation.trials import Outcome, pick_and_place, pick_and_place_by_places, pointing
from benchmarks.strokes_data import GESTURES
from emg_arbitration.actions import Action
from emg_arbitration.choosing import choose_mapping
from emg_arbitration.mapping import Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.wearers.made_mapping import MADE, WRIST
from emg_core.deciding.speed import SpeedLines
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.soundness import UnsoundError
from emg_core.train_options import TrainOptions
from emg_core.training import train
from emg_ros.schema import build_settings
from emg_teleop.bringup.parameter_sources import from_assignment, merged

PARTS = ("forearm", "strokes", "two", "places", "stroke-places", "pointing", "cube")
ARMBAND, GRADED = "myo-armband", "contraction-intensity"
FIVE, TWO = "myo-readings, five gestures", "myo-readings, two gestures"
PRACTICE_TRIALS, TRIALS, JOYSTICK_OPERATORS = 2, 3, 4
SPEEDS = {"proportional": None, "constant 10 cm/s": 0.5, "constant 20 cm/s": 1.0}
COLUMNS = ("Task", "Control", "Time (s)", "Miss (mm)", "Path efficiency", "Throughput (bit/s)")

Task = Callable[[Operator], Outcome]
Choice = Callable[[Profile], Mapping]
Trained = list[tuple[Person, Profile]]


def perform(task: Task, controls: Sequence[Control]) -> list[Outcome]:
    outcomes = []
    for seed, control in enumerate(controls):
        operator = Operator(control, seed)
        outcomes += [task(operator) for _ in range(PRACTICE_TRIALS + TRIALS)][PRACTICE_TRIALS:]
    return outcomes


def six_directions(profile: Profile) -> Mapping:
    """As in Nougarou's mapping, each direction has a gesture of its own."""
    gestures = sorted(label for label in profile.labels if label != REST)
    moves = [Action("move", axis, sign) for axis in range(3) for sign in (1, -1)]
    return Mapping(Path("pointing"), {"direct": dict(zip(gestures, moves, strict=True))}, {})


def wearers(
    people: Trained, settings: ArbiterSettings, mapping: Choice, speed: float | None = None
) -> list[Control]:
    found: list[Control] = []
    for seed, (person, profile) in enumerate(people):
        if speed:
            profile = replace(profile, speed=SpeedLines.constant(len(profile.labels), speed))
        found.append(Wearer(profile, person.efforts, mapping(profile), settings, seed))
    return found


def named(name: str, *, has_imu: bool = True) -> Choice:
    return lambda profile: choose_mapping(name, profile.labels, has_imu)


def row(task: str, control: str, outcomes: list[Outcome], peer: list[Outcome]) -> list[str]:
    mean = Outcome(*map(statistics.fmean, zip(*outcomes, strict=True)))
    ratio = mean.seconds / statistics.fmean(each.seconds for each in peer)
    drops = sum(each.drops for each in outcomes)
    return [
        *(task, control, f"{mean.seconds:.1f}", f"{1000 * mean.miss:.2f}"),
        *(f"{mean.efficiency:.0%}", f"{mean.throughput:.2f}", f"{drops} of {len(outcomes)}"),
        f"{mean.strokes:.0f}; {mean.moving:.1f} s; {mean.waiting:.1f} s",
        f"{ratio:.2f}",
        f"{sum(not each.miss for each in outcomes)} of {len(outcomes)}",
    ]


class Groups:
    """Each is trained when it is first needed. Whoever gets no sound profile is left out."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args, data = args, data_folder()
        self._people: dict[str, Callable[[], Iterator[Person]]] = {
            ARMBAND: lambda: myo_people(data, tuning=args.tuning),
            GRADED: lambda: graded_people(data),
            FIVE: lambda: stroke_people(data, GESTURES),
            TWO: lambda: stroke_people(data, WRIST),
        }
        self._profiles: dict[tuple[str, str], Profile | None] = {}

    def __getitem__(self, group: str) -> Trained:
        """Read afresh, since a task leaves each recording part played."""
        people = itertools.islice(self._people[group](), self._args.people)
        return [(each, profile) for each in people if (profile := self._profile(group, each))]

    def _profile(self, group: str, person: Person) -> Profile | None:
        if (key := (group, person.name)) not in self._profiles:
            self._profiles[key] = None
            with suppress(UnsoundError):
                profile = train(person.training, TrainOptions(tolerance=self._args.tolerance))
                self._profiles[key] = None if profile.left_out else profile
        return self._profiles[key]


def rows(groups: Groups, settings: ArbiterSettings, parts: Sequence[str]) -> Iterator[list[str]]:
    picking = {
        "forearm": (pick_and_place, "myo_imu", ARMBAND, named("myo_imu")),
        "strokes": (pick_and_place, "made, with the forearm", FIVE, named(MADE)),
        "two": (pick_and_place, "made, no IMU", TWO, named(MADE, has_imu=False)),
        "places": (pick_and_place_by_places, "saved places", ARMBAND, named(MADE)),
        "stroke-places": (pick_and_place_by_places, "saved places", FIVE, named(MADE)),
    }
    if chosen := [picking[part] for part in parts if part in picking]:
        peer = perform(pick_and_place, [Joystick()] * JOYSTICK_OPERATORS)
        yield row("Pick and place", "joystick", peer, peer)
        for task, name, group, mapping in chosen:
            yield row(
                "",
                f"{name}; {group}",
                perform(task, wearers(groups[group], settings, mapping)),
                peer,
            )
    for name, speed in SPEEDS.items() if "pointing" in parts else ():
        peer = perform(pointing, [Joystick(speed)] * JOYSTICK_OPERATORS)
        yield row(f"Pointing, {name}", "joystick", peer, peer)
        for group in (ARMBAND, GRADED):
            controls = wearers(groups[group], settings, six_directions, speed)
            yield row("", f"EMG; {group}", perform(pointing, controls), peer)


def report_cube(people: Trained, settings: ArbiterSettings) -> None:
    holds = [
        hold_cube(profile, person.efforts[2], seconds=ALL_THE_EMG, settings=settings)
        for person, profile in people
    ]
    print(
        f"\nCube test: the hand opened for {sum(bool(each.opening) for each in holds)} of "
        f"{len(holds)} people. The longest stray hand_open lasted "
        f"{max(each.longest_stray for each in holds):.2f} s, and the lock changed "
        f"{sum(each.lock_changes for each in holds)} times."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help=f"other people of {ARMBAND}")
    parser.add_argument("--set", action="append", default=[], metavar="arbiter.NAME=VALUE")
    parser.add_argument("--tolerance", type=float, default=1.0, help="as for train")
    parser.add_argument("--people", type=int, help="only the first N of each group")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    args = parser.parse_args()
    values = merged(*map(from_assignment, args.set)).get("arbiter", {})
    settings, groups = build_settings(ArbiterSettings, values), Groups(args)
    print("Simulated operator and arm; real EMG.\n")
    if set(args.only) != {"cube"}:
        columns = (*COLUMNS, "Drops", "Strokes; moving; waiting", "Time over the joystick's")
        print_table((*columns, "On target"), rows(groups, settings, args.only))
    if "cube" in args.only:
        report_cube(groups[ARMBAND], settings)


if __name__ == "__main__":
    main()
