"""Tells whether a recording went into a profile, though the profile keeps none of its samples."""

import hashlib
from collections.abc import Iterable

import numpy as np

from emg_core.profile import Profile
from emg_core.recording import REST, Recording

SAMPLES = 16
MAX_FINGERPRINTS = 2000


def fingerprints(recordings: Iterable[Recording]) -> tuple[str, ...]:
    """One for each hold of a gesture, from the samples in its middle."""
    found = []
    for recording in recordings:
        holds = [each for each in recording.segments if each.label != REST][:MAX_FINGERPRINTS]
        starts = np.array([(each.start + each.stop) // 2 for each in holds], dtype=np.int64)
        hashes = [hashlib.sha256() for _ in holds]
        for first, samples in recording.blocks():
            for at in np.flatnonzero((starts < first + len(samples)) & (starts + SAMPLES > first)):
                offset = starts[at] - first
                hashes[at].update(samples[max(0, offset) : offset + SAMPLES].tobytes())
        found += [each.hexdigest()[:16] for each in hashes]
    return tuple(found[:MAX_FINGERPRINTS])


def was_trained_on(profile: Profile, recording: Recording) -> bool:
    """Or adapted on. A profile of format 1 does not know."""
    known = set(profile.fingerprints)
    return bool(known) and not known.isdisjoint(fingerprints([recording]))
