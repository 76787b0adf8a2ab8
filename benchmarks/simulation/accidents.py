"""Counts what the patterns make of movements that were not meant as any."""

from collections import Counter

from benchmarks.simulation.controls import heard
from emg_arbitration.arbiter import Arbiter
from emg_arbitration.inputs import ArmReport, ImuInput
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.wearers.made_mapping import make_mapping
from emg_core.decoder import decode
from emg_core.profile import Profile
from emg_core.recording import Recording

LEVEL = (0.0, 0.0, 0.0, 1.0)
WAITING = ((True, False), (True, True), (False, True))
"""Hands-free, and enabled: a disabled arm, and a locked one of each kind of wearer."""


def accidents(profile: Profile, recording: Recording) -> Counter[str]:
    """The forearm lies still throughout, which is when unlocking is easiest."""
    decisions = list(decode(profile, recording))
    counts = Counter(seconds=round(recording.length / recording.rate))
    for hands_free, enabled in WAITING:
        arbiter = Arbiter(
            make_mapping(profile.labels, True), ArbiterSettings(hands_free=hands_free)
        )
        arbiter.on_imu(ImuInput(0.0, LEVEL), 0.0)
        arbiter.on_arm(ArmReport(enabled), 0.0)
        for decision in decisions:
            arbiter.locked, had_menu = enabled, arbiter.lock.menu
            now = decision.end_index / profile.rate
            arbiter.on_gesture(heard(decision, now), now)
            counts["unlock"] += enabled and not arbiter.locked
            counts["menu"] += bool(arbiter.lock.menu and not had_menu)
        counts.update(request.act for request in arbiter.outbox.take_requests())
    return counts
