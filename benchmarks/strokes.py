"""What the arm does on the real strokes of myo-readings, beside LibEMG at its best."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks import strokes_figure
from benchmarks.harness import data_folder, print_table
from benchmarks.strokes_data import (
    GESTURES,
    RATE,
    UNTRAINED,
    Case,
    Measures,
    Piece,
    Sitting,
    cases,
    measures,
    people,
    recording_of,
)
from benchmarks.strokes_peer import SETTINGS, Setting, peer_scores
from emg_core.adaptation import adapt
from emg_core.decoder import decode
from emg_core.errors import UserError
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_core.stroke_scores import Trace
from emg_core.training import train

Results = Sequence[dict[str, Measures]]
"""For each person, the measures of each case."""

CASES = {
    "same": "same sitting",
    "taught": "movements taught as rest",
    "next": "next sitting, no labels",
    "refit": "after a refit",
}
# Heading, and the factor to its unit.
MEASURES = {
    "works": ("strokes that work, %", 100),
    "wrong": ("with wrong motion, %", 100),
    "untrained": ("untrained movements that move it, %", 100),
    "strays": ("strays, mm/min", 1000),
    "onset": ("onset, ms", 1000),
    "pace": ("pace, %", 100),
}
AT_LEAST = ("works", "pace")
LEAST_PACE = 35.0
TARGETS = {
    "same": {
        "works": 90,
        "wrong": 4,
        "untrained": 18,
        "strays": 3,
        "onset": 280,
        "pace": LEAST_PACE,
    },
    "taught": {"untrained": 5},
    "next": {"works": 60, "wrong": 8},
    "refit": {"works": 85, "wrong": 6},
}
FIGURE = Path(__file__).parents[1] / "docs/images/strokes.svg"


def trained(pieces: Sequence[Piece]) -> Profile | None:
    try:
        return train([recording_of(pieces)])
    except UserError as error:
        print(f"train declined: {error}", file=sys.stderr)
        return None


def trace_of(case: Case, profile: Profile | None) -> Trace:
    """With no profile the arm stands still, and a refit that is declined keeps the old one."""
    use = recording_of(case.use)
    if profile is None:
        times = np.arange(0, use.length / RATE, 0.1)
        return Trace(times, np.full(len(times), REST), np.zeros(len(times)))
    if case.refit:
        try:
            profile = adapt(profile, [recording_of(case.refit)])
        except UserError as error:
            print(f"adapt declined: {error}", file=sys.stderr)
    return Trace.of(decode(profile, use), RATE)


def own_scores(folders: Sequence[Path]) -> dict[str, Measures]:
    own = cases(*map(Sitting, folders[:2]))
    profiles = dict.fromkeys(own, trained(own["same"].training))
    profiles["taught"] = trained(own["taught"].training)
    return {name: measures(case.use, trace_of(case, profiles[name])) for name, case in own.items()}


def mean(results: Results, case: str, measure: str) -> float:
    """Over the people who have that measure, in its unit."""
    values = [value for person in results if (value := person[case][measure]) is not None]
    return MEASURES[measure][1] * fmean(values) if values else float("nan")


def best_setting(peer: dict[Setting, list[dict[str, Measures]]]) -> Setting:
    """Chosen on the very people who are scored, which favours LibEMG."""

    def merit(setting: Setting) -> tuple[bool, float]:
        own = peer[setting]
        return mean(own, "same", "pace") >= LEAST_PACE, sum(
            mean(own, case, "works") - mean(own, case, "wrong") - mean(own, case, "untrained")
            for case in CASES
        )

    return max(peer, key=merit)


def rows(systems: dict[str, Results]) -> Iterator[list[str]]:
    for case, title in CASES.items():
        for name, results in systems.items():
            yield [title, name, *(f"{mean(results, case, each):.1f}" for each in MEASURES)]


def missed(results: Results) -> list[str]:
    found = []
    for case, targets in TARGETS.items():
        for measure, target in targets.items():
            value = mean(results, case, measure)
            if not (value >= target if measure in AT_LEAST else value <= target):
                found.append(f"{CASES[case]}: {MEASURES[measure][0]}: {value:.1f}, not {target:g}")
    return found


def draw_figure(folders: Sequence[Path]) -> None:
    case = cases(*map(Sitting, folders[:2]))["taught"]
    caption = (
        "The first person of myo-readings, after calibration. Grey movements were taught as rest."
    )
    first_round = case.use[: len(GESTURES) + len(UNTRAINED)]
    trace = trace_of(case, trained(case.training))
    FIGURE.write_text(strokes_figure.draw(first_round, trace, caption) + "\n")
    print(f"Wrote {FIGURE}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, metavar="N", help="score only the first N")
    parser.add_argument("--each", action="store_true", help="also give each person's measures")
    parser.add_argument("--no-peer", action="store_true", help="leave LibEMG out")
    parser.add_argument("--figure", action="store_true", help="only draw the README's figure")
    args = parser.parse_args()
    chosen = dict(list(people(data_folder() / "myo-readings").items())[: args.people])
    if not chosen:
        sys.exit("error: EMG_TELEOP_DATA has no sittings in a folder myo-readings.")
    if args.figure:
        draw_figure(next(iter(chosen.values())))
        return
    own = [own_scores(folders) for folders in chosen.values()]
    systems: dict[str, Results] = {"emg-teleop": own}
    if not args.no_peer:
        peer = peer_scores(chosen)
        best = best_setting(peer)
        systems |= {"LibEMG at its best": peer[best], "LibEMG as it comes": peer[SETTINGS[0]]}
        print(f"LibEMG's best of {len(peer)} settings: {best}.\n")
    headings = [heading for heading, _ in MEASURES.values()]
    print_table(["case", f"mean of {len(own)} people", *headings], rows(systems))
    if args.each:
        print()
        each: dict[str, Results] = {name: [one] for name, one in zip(chosen, own, strict=True)}
        print_table(["case", "person", *headings], rows(each))
    print("\nTargets missed:", *(missed(own) or ["none"]), sep="\n  ")


if __name__ == "__main__":
    main()
