"""Every fault of the campaign once, with the default timeouts. `benchmarks.faults` repeats them."""

import random

import pytest

from benchmarks.campaign.bench import running_bench
from benchmarks.campaign.runs import BOUND, CONTROL_PATH, FAULTS, run
from support.arms import needs_kortex_api
from support.runs import synthetic_profile

AT_THE_ARM = ("SIGKILL controller", "SIGSTOP controller", "guard", "arm link")


def faults_for(arm):
    """What happens upstream of the controller is the same for every arm, so it runs once."""
    return [
        fault
        for fault in FAULTS
        if arm in fault.arms
        and not fault.with_band
        and "calibrator" not in fault.name
        and (arm == "jaco" or any(word in fault.name for word in AT_THE_ARM))
    ]


@pytest.mark.timeout(600)
@pytest.mark.parametrize("arm", ["jaco", pytest.param("kortex", marks=needs_kortex_api), "topic"])
def test_motion_ends_after_each_fault_and_never_resumes(domain, tmp_path, arm):
    chance = random.Random(0)
    nodes = () if arm == "jaco" else CONTROL_PATH
    with running_bench(arm, synthetic_profile(tmp_path), tmp_path, nodes) as bench:
        for fault in faults_for(arm):
            # A busy computer adds to a time now and then. A guard that is slow adds to them all.
            for _ in range(5):
                outcome = run(bench, fault, chance)
                # A command that the controller was writing as it froze still goes out.
                allowance = 0.1 if fault.name == "SIGSTOP controller" else 0.0
                assert outcome.resumed <= allowance, (fault.name, outcome)
                assert outcome.seconds < 2.0, (fault.name, outcome)
                if outcome.seconds <= BOUND and outcome.carried_on == fault.harmless:
                    break
            else:
                pytest.fail(f"{fault.name}: {outcome}")
