"""How soon the gate stops an arm that disobeys, and that it stops no honest one. Simulated."""

import argparse
import random
import statistics
import sys
from collections.abc import Iterator

from benchmarks.campaign import steering
from benchmarks.campaign.lagging_arm import LaggingArm
from benchmarks.campaign.rig import Rig
from benchmarks.harness import print_table, verdict
from jaco_controller.model.geometry import scale

FURTHEST, DEEPEST = 0.1, 0.02


def wrong_ways(trials: int, chance: random.Random) -> Iterator[tuple[object, ...]]:
    for degrees in (180, 135, 90, 60, 45, 30):
        episodes = []
        for trial in range(trials):
            rig = Rig(arm=LaggingArm(steering.STARTS[trial % len(steering.STARTS)])).enabled()
            direction = steering.any_direction(chance)
            misbehaviour = steering.turned_by(degrees, direction, chance)
            velocity = scale(direction, chance.choice((0.05, 0.2)))
            episodes.append(steering.episode(rig, misbehaviour, velocity))
        travels, deepest = [each.travelled for each in episodes], max(e.depth for e in episodes)
        yield (
            degrees,
            sum(each.code == "disobeyed" for each in episodes),
            f"{100 * statistics.median(travels):.1f}",
            f"{100 * max(travels):.1f}",
            f"{sum(travel <= FURTHEST for travel in travels)} of {trials}",
            f"{100 * max(0.0, deepest):.1f}",
            verdict(max(travels) <= FURTHEST and deepest <= DEEPEST),
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60, help="for each angle")
    parser.add_argument("--minutes", type=float, default=60.0, help="of honest steering")
    args = parser.parse_args()
    columns = ("turned by, °", "disabled", "median, cm", "furthest, cm", "within 10 cm")
    print_table((*columns, "into the zone, cm", ""), wrong_ways(args.trials, random.Random(0)))
    stops, deepest, arm = steering.honest_run(60 * args.minutes, random.Random(0))
    print(
        f"\nAn honest arm was stopped {len(stops)} times in {args.minutes:g} minutes and "
        f"{arm.travelled:.0f} m, with {arm.detours / 60:.0f} minutes of detours; a link entered "
        f"the keep-out zone by {100 * max(0.0, deepest):.1f} cm: {verdict(not stops)}.",
        *stops,
        sep="\n",
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
