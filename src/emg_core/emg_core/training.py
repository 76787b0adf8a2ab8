"""Fits a profile to labelled recordings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.errors import UserError, unknown_name
from emg_core.files import limits
from emg_core.layout import parse_layout
from emg_core.learning.alterations import make_examples
from emg_core.learning.classifiers import CLASSIFIERS
from emg_core.learning.fingerprints import fingerprints
from emg_core.learning.fitting import TrainingSet, fit_profile
from emg_core.learning.sorting import NOT_MADE, sort_takes
from emg_core.learning.takes import (
    Progress,
    Take,
    WindowSet,
    check_labelled,
    labels_of,
    load_takes,
    no_progress,
    too_short,
    usable_windows,
)
from emg_core.methods import find_method
from emg_core.profile import Profile, signal_mismatch
from emg_core.recording import ENVELOPE, REST, Recording, Samples
from emg_core.signal.channels import (
    UNUSABLE,
    bad_channels,
    channel_levels,
    envelope_floor,
    ranked_channels,
)
from emg_core.signal.envelope import kind_of
from emg_core.signal.filters import MAINS_SECONDS, design_filters, detect_mains
from emg_core.signal.pipeline import Pipeline
from emg_core.soundness.checks import (
    check_distinct,
    check_made,
    check_scores,
    check_still,
    faulty_gestures,
)
from emg_core.soundness.rehearsal import motion_at_rest
from emg_core.train_options import TrainOptions

__all__ = ["TrainOptions", "train"]

# Slower sensors, such as the Myo, filter before they sample, and mains would alias anyway.
LOWEST_FILTERED_RATE = 400.0

_DEFAULTS = TrainOptions()
_NO_CHANNEL = "every channel is flat, corrupt or dropped. Check the sensor's contact."


def train(
    recordings: Sequence[Recording],
    options: TrainOptions = _DEFAULTS,
    progress: Progress = no_progress,
) -> Profile:
    """Raises UnsoundError rather than give a profile that must not drive an arm."""
    data = prepare(recordings, options, progress)
    profile = fit_profile(data, progress)
    if faulty := faulty_gestures(profile):
        kept = tuple(label for label in profile.labels[1:] if label not in faulty)
        left_out = profile.left_out | faulty
        data = prepare(recordings, replace(options, gestures=kept), progress)
        profile = fit_profile(replace(data, left_out=left_out | data.left_out), progress)
    check_distinct(profile.scores)
    check_scores(profile)
    seen = data.windows, data.examples.features, data.latest_efforts
    check_still(motion_at_rest(profile.classifier, profile.gate, *seen))
    return replace(profile, fingerprints=fingerprints(recordings))


def prepare(
    recordings: Sequence[Recording], options: TrainOptions, progress: Progress = no_progress
) -> TrainingSet:
    check_labelled(recordings)
    named = _check_labels(recordings, options.gestures)
    unit = _check_alike(recordings)
    layout = parse_layout(options.layout or recordings[0].layout, recordings[0].channels)
    is_envelope = kind_of(recordings) == ENVELOPE
    name, method = find_method(options.method, layout, is_envelope)
    method = replace(
        method,
        window=options.window or method.window,
        step=options.step or min(method.step, options.window or method.step),
        classifier=options.classifier or method.classifier,
    )
    if method.classifier not in CLASSIFIERS:
        raise UserError(unknown_name("classifier", method.classifier, CLASSIFIERS))

    rate = float(recordings[0].rate)
    window, step = round(method.window * rate), max(1, round(method.step * rate))
    if problem := limits.window_problem(window, step, rate, len(layout.cells)):
        raise UserError(f"{problem} Change --window or --step.")
    band = method.band if rate >= LOWEST_FILTERED_RATE and not is_envelope else None
    mains = options.mains
    if mains is None:
        mains = detect_mains(_first_seconds(recordings[0], MAINS_SECONDS), rate) if band else 0
    sections = design_filters(rate, band, mains)
    pipeline = Pipeline(rate, layout, window, step, method.features, band, mains, sections)
    if is_envelope:
        pipeline = replace(pipeline, floor=envelope_floor(recordings))

    takes = load_takes(recordings, pipeline, progress, options.align, named)
    if short := [label for label in named if label not in labels_of(takes)]:
        raise too_short(short[0], pipeline)
    _check_alive(takes, pipeline)
    found = sort_takes(takes, pipeline, still_rest=method.learns_strokes)
    check_made(found.not_made, named[1:], recordings[0].name)
    takes, labels = found.steady, tuple(each for each in named if each not in found.not_made)
    if REST not in labels_of(takes):
        raise too_short(REST, pipeline)
    pipeline, bad = _choose_channels(takes, labels, pipeline, options)
    windows = usable_windows(takes, pipeline, labels)
    _check_feature_count(windows, name)
    examples = make_examples(windows, progress)
    options = replace(options, layout=str(layout), classifier=method.classifier)
    latest_efforts = windows.measure(pipeline.latest_effort)
    left_out = dict.fromkeys(found.not_made, NOT_MADE)
    return TrainingSet(
        name,
        options,
        unit,
        windows,
        examples,
        latest_efforts,
        bad,
        found.passages,
        found.movements,
        left_out,
    )


def _first_seconds(recording: Recording, seconds: float) -> Samples:
    blocks, count = [], 0
    for block in recording.blocks():
        blocks.append(block.samples)
        if (count := count + len(block.samples)) >= seconds * recording.rate:
            break
    return np.concatenate(blocks)


def _check_alike(recordings: Sequence[Recording]) -> str:
    """Returns their unit."""
    first = recordings[0]
    unit = next((each.unit for each in recordings if each.unit), "")
    for each in recordings:
        found, wanted = (each.rate, each.channels, each.unit), (first.rate, first.channels, unit)
        if problem := signal_mismatch(found, wanted, "the others"):
            raise UserError(
                f"{each.name} does not fit {first.name}: {problem} Train on one sensor."
            )
    return unit


def _check_labels(recordings: Sequence[Recording], wanted: Sequence[str]) -> tuple[str, ...]:
    """Returns those to learn: rest first, then in order of appearance."""
    found = dict.fromkeys(each.label for recording in recordings for each in recording.segments)
    if absent := [label for label in wanted if label not in found]:
        raise UserError(f"--gestures: {unknown_name('gesture', absent[0], found)}")
    named = [label for label in found if not wanted or label in (REST, *wanted)]
    where = recordings[0].name + (" and the others" if len(recordings) > 1 else "")
    if len(named) > limits.MAX_GESTURES:
        raise UserError(
            f"{where}: {len(named)} different labels, but a profile holds at most "
            f"{limits.MAX_GESTURES}. Is the label column the right one?"
        )
    if REST not in named:
        raise UserError(
            f"{where}: nothing is labelled '{REST}', so the arm could never stand still. The "
            f"labels are {', '.join(named)}. Rename the neutral one, as in --labels OLD={REST}."
        )
    if len(named) < 2:
        raise UserError(f"{where}: there is only rest. Record at least one gesture as well.")
    return tuple(sorted(named, key=lambda label: label != REST))


def _check_alive(takes: Sequence[Take], pipeline: Pipeline) -> None:
    if not channel_levels(takes, labels_of(takes))[:, pipeline.montage.live].any():
        raise UserError(_NO_CHANNEL)


def _choose_channels(
    takes: Sequence[Take], labels: Sequence[str], pipeline: Pipeline, options: TrainOptions
) -> tuple[Pipeline, dict[int, str]]:
    """Drops dead and unwanted channels, and measures the noise of the others."""
    for channel in options.drop:
        if not 0 <= channel < pipeline.channels:
            raise UserError(
                f"--drop: there is no channel {channel + 1}, only 1 to {pipeline.channels}."
            )
    placed = pipeline.montage.live.tolist()
    bad = bad_channels(takes, labels, placed)
    levels = channel_levels(takes, labels)
    used = [each for each in placed if each not in options.drop and bad.get(each) not in UNUSABLE]
    used = ranked_channels(levels, used)[: options.keep]
    if not used:
        raise UserError(_NO_CHANNEL)
    # A sensor that rounds rest to zero still needs thresholds above zero.
    noise = max(float(np.median(levels[0, used])), 1e-3 * float(levels[:, used].max()))
    dropped, level = tuple(sorted(set(placed) - set(used))), float(levels[1:, used].mean())
    return replace(pipeline, dropped=dropped, noise=noise, level=level), bad


def _check_feature_count(windows: WindowSet, name: str) -> None:
    count = windows.pipeline.extract(next(windows.batches())[:1]).shape[1]
    if count > limits.MAX_FEATURES:
        raise UserError(
            f"the method {name} gives {count} features on this sensor, and the limit is "
            f"{limits.MAX_FEATURES}. Choose another --method, or fewer --channels."
        )
