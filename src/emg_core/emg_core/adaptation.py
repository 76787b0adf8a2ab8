"""Refits a profile from a short recording, after the sensor was put on again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from emg_core.deciding.rejection import UNSEEN_GESTURES_MARGIN, widened_for
from emg_core.decoder import check_fit
from emg_core.errors import UserError
from emg_core.learning.alterations import make_examples
from emg_core.learning.fingerprints import MAX_FINGERPRINTS, fingerprints
from emg_core.learning.refitting import refitted
from emg_core.learning.sorting import NOT_MADE, sort_takes
from emg_core.learning.takes import (
    Progress,
    Take,
    WindowSet,
    check_labelled,
    labels_of,
    load_takes,
    no_progress,
    usable_windows,
)
from emg_core.profile import Profile
from emg_core.recording import REST, Recording
from emg_core.signal.channels import UNUSABLE, bad_channels, channel_levels, envelope_floor
from emg_core.signal.rotation import Rotation, estimate_rotation
from emg_core.soundness.checks import check_made

MIN_RECOGNIZED = 0.5
BEFORE_ADAPTING = ", before adapting"


class Adaptation(NamedTuple):
    profile: Profile
    rotation: Rotation | None
    """Since the first training. None for a layout that does not go round the limb."""
    missing: tuple[str, ...]
    """Labels that were not recorded, or not made. For them, only the rotation was corrected."""


def adapt(profile: Profile, recordings: Sequence[Recording]) -> Profile:
    return adapt_in_detail(profile, recordings).profile


def adapt_in_detail(
    profile: Profile,
    recordings: Sequence[Recording],
    progress: Progress = no_progress,
    align: bool = True,
) -> Adaptation:
    """Raises UnsoundError rather than give a profile that must not drive an arm."""
    check_labelled(recordings)
    for recording in recordings:
        check_fit(profile, recording)
    pipeline, where = profile.pipeline, recordings[0].name
    if pipeline.envelope:
        profile = replace(profile, pipeline=replace(pipeline, floor=envelope_floor(recordings)))
    takes = load_takes(recordings, profile.pipeline, progress, align, profile.labels)
    recorded = [label for label in labels_of(takes) if label != REST]
    if not recorded:
        raise UserError(
            f"{where} holds none of the profile's gestures "
            f"({', '.join(profile.labels[1:])}) for a whole window. Record each of them once."
        )
    profile = _without_new_dead_channels(profile, takes, labels_of(takes))
    # The sensor may have turned, so any channel may now be the one that is liveliest at rest.
    sorting = sort_takes(takes, profile.pipeline, profile.follows, profile.activity[0].max())
    check_made(sorting.not_made, recorded, where)
    takes = sorting.steady
    found = [label for label in profile.labels if label in labels_of(takes)]
    missing = tuple(label for label in profile.labels if label not in found)
    excused = sorting.not_made if profile.follows else ()
    if set(missing) - set(excused) and not profile.layout.wraps:
        raise UserError(
            f"{where} lacks {', '.join(missing)}. Only a ring or a cylinder can be "
            "adapted from some of the gestures; record each of them once."
        )
    rotation = None
    if profile.layout.wraps:
        rotation = _rotation(profile, takes, [label for label in found if label != REST])
        profile = _turned(profile, rotation)
    if missing and not (profile.follows and REST in found):
        profile = _widened(profile, takes, found)
    else:
        profile = refitted(profile, sorting, found, progress)
    split = profile.scores.split.removesuffix(BEFORE_ADAPTING) + BEFORE_ADAPTING
    left_out = {label: why for label, why in profile.left_out.items() if label not in found}
    profile = replace(
        profile,
        scores=replace(profile.scores, split=split),
        left_out=left_out | dict.fromkeys(sorting.not_made, NOT_MADE),
        fingerprints=(*fingerprints(recordings), *profile.fingerprints)[:MAX_FINGERPRINTS],
    )
    return Adaptation(profile, rotation, missing)


def _without_new_dead_channels(
    profile: Profile, takes: Sequence[Take], labels: Sequence[str]
) -> Profile:
    pipeline = profile.pipeline
    live = pipeline.montage.live.tolist()
    bad = bad_channels(takes, labels, live)
    dead = [channel for channel, problem in bad.items() if problem in UNUSABLE]
    if dead and (profile.layout.kind == "free" or 2 * len(dead) > len(live)):
        raise UserError(
            f"channel {dead[0] + 1} is {bad[dead[0]]}, and no neighbours can stand in for it. "
            "Check the sensor's contact and record again, or train a new profile."
        )
    kept = {each: why for each, why in profile.bad_channels.items() if each in pipeline.dropped}
    pipeline = replace(pipeline, dropped=tuple(sorted([*pipeline.dropped, *dead])))
    return replace(profile, pipeline=pipeline, bad_channels=kept | bad)


def _rotation(profile: Profile, takes: Sequence[Take], gestures: Sequence[str]) -> Rotation:
    montage = replace(profile.pipeline, shift=0, flipped=False).montage
    shape = (-1, montage.rows, montage.columns)
    before = profile.activity[[profile.labels.index(label) for label in gestures]]
    after = montage(channel_levels([take for take in takes if take.label in gestures], gestures))
    return estimate_rotation(before.reshape(shape), after.reshape(shape), profile.pipeline.flipped)


def _turned(profile: Profile, rotation: Rotation) -> Profile:
    """Whole rows are undone in the signal. The models follow the fraction that is left."""
    shift = round(rotation.rows)
    slip = rotation.rows - shift
    pipeline = replace(profile.pipeline, shift=shift, flipped=rotation.flipped, slip=slip)
    further = slip - profile.pipeline.slip
    model, strokes = profile.gate.model.slipped(further), profile.gate.strokes
    return replace(
        profile,
        pipeline=pipeline,
        classifier=profile.classifier.slipped(further),
        gate=replace(profile.gate, model=model, strokes=strokes and replace(strokes, holds=model)),
    )


def _widened(profile: Profile, takes: Sequence[Take], found: Sequence[str]) -> Profile:
    """The gestures look a little different now, and the gate must not reject them for that."""
    gestures = [label for label in found if label != REST]
    takes = [take for take in takes if take.label != REST]
    takes = usable_windows(takes, profile.pipeline, gestures).takes
    windows = WindowSet(takes, profile.pipeline, profile.labels)
    examples = make_examples(windows)
    recognized = profile.classifier.scores(examples.features).argmax(axis=1) == examples.classes
    if recognized.mean() < MIN_RECOGNIZED:
        raise UserError(
            f"correcting the rotation is not enough: only {recognized.mean():.0%} of "
            f"{', '.join(gestures)} is recognized after it. Record each gesture once, and rest."
        )
    if profile.follows:
        return replace(profile, gate=replace(profile.gate, widening=UNSEEN_GESTURES_MARGIN))
    summaries = examples.where(recognized).transformed(profile.classifier.summary)
    return replace(profile, gate=widened_for(profile.gate, summaries, windows.seconds_apart))
