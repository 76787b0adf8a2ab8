"""Fits a profile to labelled recordings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.errors import UserError, unknown_name
from emg_core.files import limits
from emg_core.layout import parse_layout
from emg_core.learning.alterations import make_examples
from emg_core.learning.classifiers import CLASSIFIERS
from emg_core.learning.fitting import TrainingSet, fit_profile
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
from emg_core.recording import REST, Recording, Samples
from emg_core.recordings.views import view_of
from emg_core.signal.channels import UNUSABLE, bad_channels, channel_levels, ranked_channels
from emg_core.signal.filters import MAINS_SECONDS, design_filters, detect_mains
from emg_core.signal.pipeline import Pipeline
from emg_core.train_options import TrainOptions

__all__ = ["TrainOptions", "train"]

# Slower sensors, such as the Myo, filter before they sample, and mains would alias anyway.
LOWEST_FILTERED_RATE = 400.0

_DEFAULTS = TrainOptions()


def train(
    recordings: Sequence[Recording],
    options: TrainOptions = _DEFAULTS,
    progress: Progress = no_progress,
) -> Profile:
    return fit_profile(prepare(recordings, options, progress), progress)


def prepare(
    recordings: Sequence[Recording], options: TrainOptions, progress: Progress = no_progress
) -> TrainingSet:
    check_labelled(recordings)
    recordings = _only_gestures(recordings, options.gestures)
    unit = _check_alike(recordings)
    layout = parse_layout(options.layout or recordings[0].layout, recordings[0].channels)
    name, method = find_method(options.method, layout)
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
    band = method.band if rate >= LOWEST_FILTERED_RATE else None
    mains = options.mains
    if mains is None:
        mains = detect_mains(_first_seconds(recordings[0], MAINS_SECONDS), rate) if band else 0
    sections = design_filters(rate, band, mains)
    pipeline = Pipeline(rate, layout, window, step, method.features, band, mains, sections)

    takes = load_takes(recordings, pipeline, progress)
    labels = _check_labels(recordings, takes, pipeline)
    pipeline, bad = _choose_channels(takes, labels, pipeline, options)
    windows = usable_windows(takes, pipeline, labels)
    _check_feature_count(windows, name)
    examples = make_examples(windows, progress)
    options = replace(options, layout=str(layout), classifier=method.classifier)
    latest_efforts = windows.measure(pipeline.latest_effort)
    return TrainingSet(name, options, unit, windows, examples, latest_efforts, bad)


def _only_gestures(recordings: Sequence[Recording], wanted: Sequence[str]) -> Sequence[Recording]:
    if not wanted:
        return recordings
    found = dict.fromkeys(each.label for recording in recordings for each in recording.segments)
    if absent := [label for label in wanted if label not in found]:
        raise UserError(f"--gestures: {unknown_name('gesture', absent[0], found)}")
    kept = {REST, *wanted}
    views = (
        replace(view_of(each), segments=[part for part in each.segments if part.label in kept])
        for each in recordings
    )
    return [view for view in views if view.segments]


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


def _check_labels(
    recordings: Sequence[Recording], takes: Sequence[Take], pipeline: Pipeline
) -> tuple[str, ...]:
    named = dict.fromkeys(each.label for recording in recordings for each in recording.segments)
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
    labels = labels_of(takes)
    for label in named:
        if label not in labels:
            raise too_short(label, pipeline)
    return labels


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
        raise UserError("every channel is flat, corrupt or dropped. Check the sensor's contact.")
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
