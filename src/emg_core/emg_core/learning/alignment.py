"""Finds when the muscles made each gesture. Labels usually say only when it was asked for."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.learning.onset import find_onset, frame_length
from emg_core.recording import REST, Recording, Segment
from emg_core.signal.filters import usable
from emg_core.signal.pipeline import Pipeline

ONSET, RETURN = "onset", "return"
"""The levels of segments that hold a gesture's first moments, and the limb's way back."""

REACTION = 1.5
"""Seconds by which people may be late for a cue, or early."""
ONSET_ENDS = (0.1, 0.35)
"""Seconds after the onset at which the first and the last window of an onset end."""
RELAXING, RETURNING = 0.4, 0.6
"""Seconds after letting go that are not yet rest, and in which the limb moves back."""
CLEAR_RISE = 1.5
MAX_CHANNELS = 64


class _Stroke(NamedTuple):
    """`onset` and `offset` are the samples at which the muscles began and ended."""

    cue: Segment
    onset: int
    offset: int
    rises: bool
    """The muscles were seen to come from rest."""


def aligned(recording: Recording, segments: Sequence[Segment], pipeline: Pipeline) -> list[Segment]:
    """The segments, less what the muscles belie, and new ones for the onsets and the returns.

    No label is stretched, so labels that are aligned already stay as they are.
    """
    cues = _cues(segments)
    if not cues:
        return list(segments)
    frames = _strengths(recording, pipeline)
    strokes = [_stroke(cue, frames, pipeline) for cue in cues]
    holds = [_hold(each, strokes, pipeline) for each in segments if each.label != REST]
    rests = [each for each in segments if each.label == REST]
    # Pauses too short to trim are better learned from as they were labelled than lost.
    rests = list(_relaxed(rests, strokes, pipeline)) or rests
    return [*sorted(holds + rests), *_passages(strokes, pipeline)]


def _hold(segment: Segment, strokes: Sequence[_Stroke], pipeline: Pipeline) -> Segment:
    own = strokes[bisect_right(strokes, segment.start, key=lambda each: each.cue.start) - 1]
    start, stop = max(segment.start, own.onset), min(segment.stop, own.offset)
    is_enough = stop - start >= 2 * pipeline.window
    return segment._replace(start=start, stop=stop) if is_enough else segment


def _relaxed(
    rests: Sequence[Segment], strokes: Sequence[_Stroke], pipeline: Pipeline
) -> Iterator[Segment]:
    """What is left of each rest between the strokes on either side of it."""
    onsets = np.array([each.onset for each in strokes])
    ends = np.array([each.offset for each in strokes]) + round(RELAXING * pipeline.rate)
    for rest in rests:
        start = int(ends[onsets <= rest.start].max(initial=rest.start))
        stop = int(onsets[ends >= rest.stop].min(initial=rest.stop))
        if stop - start >= pipeline.window:
            yield rest._replace(start=start, stop=stop)


def _cues(segments: Sequence[Segment]) -> list[Segment]:
    """A moderate and a maximum part of one hold are one cue."""
    cues: list[Segment] = []
    for each in sorted(segment for segment in segments if segment.label != REST):
        if cues and (cues[-1].stop, cues[-1].label) == (each.start, each.label):
            each = each._replace(start=cues.pop().start)
        cues.append(each)
    return cues


def _strengths(recording: Recording, pipeline: Pipeline) -> Floats:
    """Each channel's standard deviation in short frames. NaN where samples are missing."""
    size, live = frame_length(pipeline.rate), pipeline.montage.live
    live = live[:: -(-len(live) // MAX_CHANNELS)]
    frames = np.full((recording.length // size + 1, len(live)), np.nan, dtype=np.float32)
    stream, spare, expected = pipeline.new_filter(), np.empty((0, len(live))), 0
    for first, raw in recording.blocks():
        if first != expected:
            stream.restart()
            spare = spare[:0]
        expected = first + len(raw)
        signal = np.concatenate([spare, usable(stream(raw))[:, live]])
        at, count = (first - len(spare)) // size, len(signal) // size
        whole, spare = signal[: count * size], signal[count * size :]
        frames[at : at + count] = whole.reshape(count, size, len(live)).std(axis=1)
    return frames


def _stroke(cue: Segment, frames: Floats, pipeline: Pipeline) -> _Stroke:
    size = frame_length(pipeline.rate)
    start, stop, reach = cue.start // size, cue.stop // size, round(REACTION * pipeline.rate / size)
    length = stop - start
    held = frames[start:stop]
    if length < reach / 2 or np.isnan(held).any():
        return _Stroke(cue, cue.start, cue.stop, rises=False)
    before = _unbroken(frames[max(0, start - reach) : start][::-1])[::-1]
    after = _unbroken(frames[stop : stop + reach])
    # The end of a hold may be its release, and its start the wearer's reaction.
    early, late = held[: length - length // 6], held[length // 3 :]
    delay = _change(before, early, min(reach, length // 2))
    haste = _change(after[::-1], late[::-1], min(reach, length // 4))
    onset = len(before) + delay
    lead = np.concatenate([before, early])[max(0, onset - reach // 5) : onset]
    rises = len(lead) > 0 and CLEAR_RISE * lead.mean() < np.median(held.mean(axis=1))
    return _Stroke(cue, cue.start + delay * size, cue.stop - haste * size, bool(rises))


def _unbroken(frames: Floats) -> Floats:
    """Up to the first gap."""
    return frames[: np.append(np.isnan(frames).any(axis=1), True).argmax()]


def _change(outside: Floats, inside: Floats, latest: int) -> int:
    """The frame at which the gesture begins, counted from the first one `inside` its cue."""
    if not len(outside):
        return 0
    earlier = np.median(outside[: len(outside) // 2 + 1], axis=0)
    found = find_onset([earlier], np.concatenate([outside, inside]))
    # Nothing is found where the wearer was making the gesture all along, or never did.
    return min(found - len(outside), latest) if found else 0


def _passages(strokes: Sequence[_Stroke], pipeline: Pipeline) -> Iterator[Segment]:
    """Only those from rest and back to it, not from one gesture straight to the next."""
    first, last, returning = (round(each * pipeline.rate) for each in (*ONSET_ENDS, RETURNING))
    ends = [-returning, *(each.offset for each in strokes)]
    begins = [*(each.onset for each in strokes[1:]), np.inf]
    for (cue, onset, offset, rises), ended, begin in zip(strokes, ends, begins, strict=False):
        if rises and onset - ended >= pipeline.window:
            start = max(0, onset + first - pipeline.window)
            yield cue._replace(start=start, stop=onset + last, level=ONSET)
        if rises and (stop := min(offset + returning, begin - last)) - offset >= pipeline.window:
            yield cue._replace(start=offset, stop=int(stop), level=RETURN)
