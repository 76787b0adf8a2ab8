"""Closed-loop tasks: a simulated operator with real held-out EMG, against an ideal joystick."""

import argparse
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import data_folder, print_table, verdict
from benchmarks.simulation.controls import Control, Joystick, Wearer
from benchmarks.simulation.cube import ALL_THE_EMG, hold_cube
from benchmarks.simulation.operator import Operator
from benchmarks.simulation.people import Person, graded_people, myo_people
from benchmarks.simulation.trials import Outcome, pick_and_place, pointing
from emg_arbitration.actions import Action
from emg_arbitration.mapping import Mapping
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_core.deciding.speed import SpeedLines
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.train_options import TrainOptions
from emg_core.training import train
from emg_ros.schema import build_settings
from emg_teleop.bringup.parameter_sources import from_assignment, merged

TARGET = 1.15
PRACTICE_TRIALS, TRIALS, JOYSTICK_OPERATORS = 2, 3, 4
SPEEDS = {"proportional": None, "constant 10 cm/s": 0.5, "constant 20 cm/s": 1.0}
COLUMNS = ("Task", "Control", "Time (s)", "Miss (mm)", "Path efficiency", "Throughput (bit/s)")

Task = Callable[[Operator], Outcome]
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
    people: Trained, settings: ArbiterSettings, mapping: str = "", speed: float | None = None
) -> list[Control]:
    found: list[Control] = []
    for seed, (person, profile) in enumerate(people):
        if speed:
            profile = replace(profile, speed=SpeedLines.constant(len(profile.labels), speed))
        mapped = load_mapping(mapping) if mapping else six_directions(profile)
        found.append(Wearer(profile, person.efforts, mapped, settings, seed))
    return found


def row(task: str, control: str, outcomes: list[Outcome], peer: list[Outcome]) -> list[str]:
    mean = Outcome(*map(statistics.fmean, zip(*outcomes, strict=True)))
    ratio = mean.seconds / statistics.fmean(each.seconds for each in peer)
    drops = sum(each.drops for each in outcomes)
    return [
        *(task, control, f"{mean.seconds:.1f}", f"{1000 * mean.miss:.2f}"),
        *(f"{mean.efficiency:.0%}", f"{mean.throughput:.2f}", f"{drops} of {len(outcomes)}"),
        f"{mean.strokes:.0f}; {mean.moving:.1f} s; {mean.waiting:.1f} s",
        "" if outcomes is peer else f"{ratio:.2f}: {verdict(ratio <= TARGET and not drops)}",
    ]


def rows(trained: dict[str, Trained], settings: ArbiterSettings) -> Iterator[list[str]]:
    peer = perform(pick_and_place, [Joystick()] * JOYSTICK_OPERATORS)
    yield row("Pick and place", "joystick", peer, peer)
    outcomes = perform(pick_and_place, wearers(trained["myo-armband"], settings, "myo_imu"))
    yield row("", "EMG and forearm, myo-armband", outcomes, peer)
    for name, speed in SPEEDS.items():
        peer = perform(pointing, [Joystick(speed)] * JOYSTICK_OPERATORS)
        yield row(f"Pointing, {name}", "joystick", peer, peer)
        for group, people in trained.items():
            outcomes = perform(pointing, wearers(people, settings, speed=speed))
            yield row("", f"EMG, {group}", outcomes, peer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="on people who are never scored")
    parser.add_argument("--set", action="append", default=[], metavar="arbiter.NAME=VALUE")
    parser.add_argument("--tolerance", type=float, default=1.0, help="as for train")
    args = parser.parse_args()
    values = merged(*map(from_assignment, args.set)).get("arbiter", {})
    settings, data = build_settings(ArbiterSettings, values), data_folder()
    groups = {"myo-armband": myo_people(data, tuning=args.tuning)}
    if not args.tuning:
        groups["contraction-intensity"] = graded_people(data)
    options = TrainOptions(tolerance=args.tolerance)
    trained = {
        name: [(person, train(person.training, options)) for person in people]
        for name, people in groups.items()
    }
    print("Simulated operator and arm; real EMG.\n")
    columns = (
        *COLUMNS,
        "Drops",
        "Strokes; moving; waiting",
        f"Time over the joystick's (target {TARGET})",
    )
    print_table(columns, rows(trained, settings))

    # Read afresh, since the tasks have left each recording part played.
    afresh = zip(myo_people(data, tuning=args.tuning), trained["myo-armband"], strict=True)
    holds = [
        hold_cube(profile, person.efforts[2], seconds=ALL_THE_EMG, settings=settings)
        for person, (_, profile) in afresh
    ]
    print(
        f"\nCube test: the hand opened for {sum(bool(each.opening) for each in holds)} of "
        f"{len(holds)} people. The longest stray hand_open lasted "
        f"{max(each.longest_stray for each in holds):.2f} s, and the lock changed "
        f"{sum(each.lock_changes for each in holds)} times."
    )


if __name__ == "__main__":
    main()
