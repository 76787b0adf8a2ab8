"""One spelling for each gesture, and segments from labels that are given sample by sample."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from emg_core.errors import UserError, unknown_name
from emg_core.recording import REST, Segment

LEVELS = ("moderate", "maximum")
FORMULA_STARTS = ("=", "+", "-", "@")
USUAL_GESTURES = (
    "hand_close",
    "hand_open",
    "wrist_flexion",
    "wrist_extension",
    "radial_deviation",
    "ulnar_deviation",
)
_RUN_TOGETHER = {name.replace("_", ""): name for name in USUAL_GESTURES}
_PADDED = re.compile(r"0[0-9]+")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


@lru_cache(maxsize=4096)
def clean_label(text: str) -> str:
    """Hand Close, hand-close and HandClose all give hand_close; 03 and 3.0 give 3."""
    text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).strip().lower()
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        text = text[1:]
    if number := re.fullmatch(r"(-?\d{1,18})(?:[.,]0*)?", text):
        return str(int(number[1]))
    if re.fullmatch(r"\d\.\d+e\+0\d", text) and float(text).is_integer():  # numpy.savetxt
        return str(int(float(text)))
    text = re.sub(r"(?<=\w)[\s_-]+(?=\w)|\s+", "_", text.rstrip("."))
    return _RUN_TOGETHER.get(text, text)


def written_label(text: str) -> str:
    """As `clean_label`, but 01 stays 01 until it is known whether there is also a 1."""
    return text.strip() if _PADDED.fullmatch(text.strip()) else clean_label(text)


def needless_zeros(names: Iterable[str]) -> dict[str, str]:
    """The plain number for each label such as 01, unless that would merge two labels."""
    plain = {name: clean_label(name) for name in names if name.isdecimal()}
    uses = Counter(plain.values())
    return {name: number for name, number in plain.items() if uses[number] == 1}


def clean_level(text: str, where: str, label: str = "") -> str:
    """The level of `rest` may also name a movement that is to be ignored."""
    level = clean_label(text)
    level = {"max": "maximum", "mvc": "maximum"}.get(level, level)
    if level and level not in LEVELS and label != REST:
        raise UserError(
            f"{where}: {unknown_name('level', text.strip(), LEVELS)} Or leave it empty."
        )
    return level


def clean_repetition(text: str, where: str) -> int:
    number = re.fullmatch(r"(?:r|rep|t|trial)?_?([0-9]{1,9})", clean_label(text) or "0")
    if not number:
        raise UserError(f"{where}: the repetition must be a whole number from 0, not '{text}'.")
    return int(number[1])


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet shows rather than runs. `clean_label` takes the mark off again."""
    risky = text.lstrip().startswith(FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def count_repetitions(segments: Sequence[Segment]) -> list[Segment]:
    """Number each gesture's occurrences from 0. Rest goes with the gesture that follows it."""
    seen: Counter[tuple[str, str]] = Counter()
    counted = []
    for segment in segments:
        counted.append(segment._replace(repetition=seen[segment.label, segment.level]))
        seen[segment.label, segment.level] += 1
    gestures = [segment for segment in counted if segment.label != REST]
    if gestures:
        following = gestures[-1].repetition
        for position, segment in reversed(list(enumerate(counted))):
            following = following if segment.label == REST else segment.repetition
            counted[position] = segment._replace(repetition=following)
    return counted


def close_segments(starts: Sequence[Segment], length: int) -> list[Segment]:
    """End each segment where the next starts, and drop those that are empty or unlabelled."""
    stops = [*(segment.start for segment in starts[1:]), length]
    closed = (
        segment._replace(start=max(segment.start, 0), stop=min(stop, length))
        for segment, stop in zip(starts, stops, strict=False)
    )
    return [segment for segment in closed if segment.label and segment.start < segment.stop]


def marked_segments(marks: Iterable[tuple[int, float, str]], length: int) -> list[Segment]:
    """From a start, a stop and a text each. With an infinite stop, it holds until the next."""
    ordered = sorted(marks, key=lambda mark: mark[0])
    following = [*(start for start, _, _ in ordered[1:]), math.inf]
    starts = []
    for (start, stop, text), next_start in zip(ordered, following, strict=False):
        starts.append(Segment(start, 0, written_label(text)))
        if stop < next_start:
            starts.append(Segment(int(stop), 0, ""))
    return count_repetitions(close_segments(starts, length))
