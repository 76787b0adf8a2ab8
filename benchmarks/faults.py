"""How soon an emulated arm stands still after a fault, and whether it stays so."""

import argparse
import itertools
import os
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.campaign.arms import available_arms
from benchmarks.campaign.bench import running_bench
from benchmarks.campaign.runs import BOUND, FAULTS, Outcome, run
from benchmarks.harness import print_table, synthetic_profile, verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--arms", nargs="+", choices=("jaco", "kortex", "topic"))
    parser.add_argument("--only", default="", help="faults whose name holds this")
    args = parser.parse_args()
    args.arms = args.arms or available_arms()
    faults = [fault for fault in FAULTS if args.only in fault.name]
    cases = [(arm, fault) for arm in args.arms for fault in faults if arm in fault.arms]
    chance, began, load = random.Random(0), time.monotonic(), os.getloadavg()[0]
    chance.shuffle(cases)
    plan = list(itertools.islice(itertools.cycle(cases), args.runs))
    outcomes: dict[str, list[tuple[str, Outcome]]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        profile = synthetic_profile(Path(scratch), "ring:8", 200.0)
        for arm, with_band in itertools.product(args.arms, (False, True)):
            share = [each for on, each in plan if (on, each.with_band) == (arm, with_band)]
            if not share:
                continue
            with running_bench(arm, profile, Path(scratch), with_band=with_band) as bench:
                for fault in share:
                    outcome = run(bench, fault, chance)
                    outcomes[fault.name].append((arm, outcome))
                    done = sum(map(len, outcomes.values()))
                    print(
                        f"{done}/{args.runs} {arm}, {fault.name}: {outcome.seconds * 1000:.0f} ms, "
                        f"then {outcome.resumed * 1000:.1f} ms of motion; {outcome.reason}",
                        file=sys.stderr,
                    )
    rows = []
    for fault in (fault for fault in faults if outcomes[fault.name]):
        results = [outcome for _, outcome in outcomes[fault.name]]
        times = [outcome.seconds for outcome in results]
        worst = [
            max((each.seconds for name, each in outcomes[fault.name] if name == arm), default=-1)
            for arm in args.arms
        ]
        resumed = sum(outcome.resumed > 0 for outcome in results)
        met = max(times) <= BOUND and not resumed
        met &= not fault.harmless or all(outcome.carried_on for outcome in results)
        figures = [f"{s * 1000:.0f}" if s >= 0 else "" for s in (statistics.median(times), *worst)]
        name = fault.name + ", then `arm/stop`" * fault.harmless
        longest = max(outcome.resumed for outcome in results)
        again = f"{resumed}, for {longest * 1000:.0f} ms at most" if resumed else 0
        rows.append((name, len(results), *figures, again, verdict(met)))
    worst_columns = (f"worst, {arm}" for arm in args.arms)
    print_table(("fault", "runs", "median, ms", *worst_columns, "resumed", "in time"), rows)
    print(f"\n{len(plan)} runs in {time.monotonic() - began:.0f} s; load before: {load:.1f}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
