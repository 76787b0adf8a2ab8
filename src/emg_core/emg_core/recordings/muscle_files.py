"""Notices files that each hold one channel of the same take, and puts them side by side."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from emg_core.recording import Recording
from emg_core.recordings.options import note
from emg_core.recordings.side_by_side import side_by_side
from emg_core.recordings.signals import names_a_muscle, shared_start, words_of

CHANNEL_FIELDS = ("channel", "muscle")
SAME_DURATION = 0.98
"""The shortest of one take's channels, as a share of the longest."""
_CHANNEL_WORD = re.compile(r"(ch|chan|channel|s?emg|sensor|electrode|muscle)")


class Opened(NamedTuple):
    path: Path
    fields: Mapping[str, str]
    recording: Recording


def into_takes(files: Sequence[Opened], join: str) -> Iterator[Recording]:
    """`join` is the option: "time", "channels", or empty to go by the files."""
    groups: dict[object, list[Opened]] = {}
    for file in files:
        shared = {n: v for n, v in file.fields.items() if n not in ("_name", *CHANNEL_FIELDS)}
        folder = None if file.fields.keys() & CHANNEL_FIELDS else file.path.parent
        groups.setdefault((folder, *shared.items()), []).append(file)
    together = {
        id(file): group
        for group in groups.values()
        if len(group) > 1 and join != "time" and (join or _are_channels(group))
        for file in group
    }
    for file in files:
        if id(file) not in together:
            yield file.recording
        elif (group := together[id(file)])[0] is file:
            folder = Path(os.path.commonpath([each.path.absolute().parent for each in group]))
            yield side_by_side([each.recording for each in group], folder)


def _are_channels(files: Sequence[Opened]) -> bool:
    if files[0].fields.keys() & CHANNEL_FIELDS:
        return True
    parts = [file.recording for file in files]
    durations = [part.length / part.rate for part in parts]
    if any(part.channels > 1 or part.segments != parts[0].segments for part in parts):
        return False
    if len({file.path.resolve() for file in files}) < len(files):
        return False
    names = ", ".join(file.path.name for file in files[:8]) + ", ..." * (len(files) > 8)
    if min(durations) >= SAME_DURATION * max(durations) and _name_channels(files):
        note(files[0].path, f"{names} are read as channels of one take. If not, give --join time.")
        return True
    note(files[0].path, f"{names} are read as takes, one after another. See --join channels.")
    return False


def _name_channels(files: Sequence[Opened]) -> bool:
    """Takes differ in a number, a date or a gesture, and channels in a muscle or their number."""
    names = [words_of(file.path.stem).split() for file in files]
    same = shared_start(*names)
    before, own = names[0][:same], [name[same:] for name in names]
    if not all(own):
        return False
    if not any(words[0].isdecimal() for words in own):
        of_muscles = 2 * sum(names_a_muscle(" ".join(words)) for words in own) >= len(own)
        return of_muscles or any(map(_CHANNEL_WORD.fullmatch, set(before) - {"emg", "semg"}))
    numbers = {words[0] for words in own if len(words[0]) < 4}
    return len(numbers) == len(own) and any(map(_CHANNEL_WORD.fullmatch, before[-1:]))
