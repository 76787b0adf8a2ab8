"""Lab Streaming Layer's XDF files, through pyxdf, with their markers as labels."""

import logging
import math
import os
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recording import Recording, Samples
from emg_core.recordings.labels import marked_segments
from emg_core.recordings.limits import MIN_RATE
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.signals import NoEmgError, Signal, by_name, likeliest, pick_emg
from emg_core.recordings.timing import SHORTEST_PAUSE
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording, with_gaps

TIMED_EVERY = 32
"""Rows. Only so many times are kept, which is enough to place the markers."""
RATE_TOLERANCE = 0.1

Stream = Mapping[str, Any]


class _Spool:
    """Takes one stream's samples out of pyxdf's hands, which would hold them all in memory.

    pyxdf gets back the numbers and times of a few rows, and brings those to the common clock.
    """

    def __init__(self, stream: Stream) -> None:
        self._id, self._width = stream["stream_id"], stream["channel_count"]
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.rows = 0

    def take(self, values: Any, times: Any, header: Any, stream_id: int) -> tuple[Any, Any, Any]:
        if stream_id != self._id:
            return values, times, header
        self._file.write(np.ascontiguousarray(values, np.float32).tobytes())
        self._file.flush()
        rows = self.rows + np.arange(len(times))
        self.rows += len(times)
        pauses = np.abs(np.diff(times)) > SHORTEST_PAUSE
        kept = (rows % TIMED_EVERY == 0) | np.r_[True, pauses] | np.r_[pauses, True]
        return rows[kept[: len(rows)], None], times[kept[: len(rows)]], header

    def parts(self) -> Iterator[Samples]:
        size = 4 * self._width * BLOCK_ROWS
        for start in range(0, 4 * self._width * self.rows, size):
            data = os.pread(self._file.fileno(), size, start)
            yield np.frombuffer(data, np.float32).reshape(-1, self._width)


def read_xdf(path: Path, options: ReadOptions) -> Recording:
    pyxdf = require("pyxdf", "xdf")
    with _explained(path, options):
        streams = pyxdf.resolve_streams(str(path))
    chosen, wanted = _emg_stream(path, streams, options.signal)
    ids = [stream["stream_id"] for stream in (chosen, *_marker_streams(path, streams, chosen))]
    spool = _Spool(chosen)
    with _explained(path, options):
        loaded, _ = pyxdf.load_xdf(str(path), ids, on_chunk=spool.take, dejitter_timestamps=False)
    by_id = {stream["info"]["stream_id"]: stream for stream in loaded}
    emg, *markers = (by_id[number] for number in ids)
    if not spool.rows:
        raise UserError(f"{path}: its stream '{chosen['name']}' holds no samples.")
    picked = pick_emg(path, _signals(emg["info"], chosen), wanted)
    rows, times = emg["time_series"][:, 0], emg["time_stamps"]
    rate = _rate(path, chosen["nominal_srate"], rows, times, options)
    steps = np.diff(times)
    lost = np.where((steps > SHORTEST_PAUSE) & (np.diff(rows) == 1), np.rint(steps * rate) - 1, 0)
    gaps = [(int(rows[n + 1]), int(lost[n])) for n in np.flatnonzero(lost)]
    if gaps:
        note(path, f"its times leave gaps of {lost.sum() / rate:.4g} s in all.")
    indexes, length = rows + np.r_[0, np.cumsum(lost)], spool.rows + int(lost.sum())
    rising = np.maximum.accumulate(times)
    marks = [
        (round(np.interp(time, rising, indexes, right=length)), math.inf, text)
        for stream in markers
        for time, text in _marks(stream)
    ]
    scales = np.array(picked.scales, np.float32)
    return LazyRecording(
        name=str(path),
        rate=rate,
        channels=len(picked.positions),
        length=length,
        unit=picked.unit,
        segments=marked_segments(marks, length),
        read_blocks=lambda: with_gaps(
            (part[:, picked.positions] * scales for part in spool.parts()), gaps
        ),
    )


def _is_markers(stream: Stream) -> bool:
    return stream["channel_format"] == "string" or "marker" in (stream["type"] or "").lower()


def _emg_stream(path: Path, streams: list[Stream], signal: str) -> tuple[Stream, str]:
    """With what is left of `--signal`: it names a stream, or else channels of the stream."""
    sampled = {
        n: Signal(stream["name"] or "", device=f"{stream['type'] or ''} ")
        for n, stream in enumerate(streams)
        if not _is_markers(stream)
    }
    titles = {n: (each.device + each.name).lower() for n, each in sampled.items()}
    if signal and any(signal.lower() in title for title in titles.values()):
        found, signal = by_name(path, sampled, signal), ""
    else:
        fast = {n: each for n, each in sampled.items() if streams[n]["nominal_srate"] >= MIN_RATE}
        found = [n for n in likeliest(sampled) if "emg" in titles[n]] or likeliest(fast or sampled)
    listing = ", ".join(f"'{streams[n]['name']}'" for n in found or range(len(streams))) or "none"
    if not found:
        raise NoEmgError(f"{path}: none of its streams ({listing}) seems to be EMG. See --signal.")
    if len(found) > 1:
        raise UserError(f"{path}: which of its streams ({listing}) is the EMG? Give --signal NAME.")
    if len(sampled) > 1:
        note(path, f"its stream {listing} is read. To change that, give --signal.")
    return streams[found[0]], signal


def _marker_streams(path: Path, streams: list[Stream], emg: Stream) -> list[Stream]:
    markers = [stream for stream in streams if stream is not emg and _is_markers(stream)]
    if len(markers) > 1:
        names = ", ".join(f"'{stream['name']}'" for stream in markers)
        note(path, f"the markers of {names} are all read as labels. See --labels.")
    return markers


def _marks(stream: Stream) -> list[tuple[float, str]]:
    """A stream with a rate repeats its marker until that changes."""
    texts = [str(values[0]) for values in stream["time_series"]]
    repeats = float(stream["info"]["nominal_srate"][0]) > 0
    return [
        (stream["time_stamps"][n], text)
        for n, text in enumerate(texts)
        if not (repeats and n and text == texts[n - 1])
    ]


def _signals(info: Mapping[str, Any], stream: Stream) -> list[Signal]:
    """A channel with no type has the stream's."""
    try:
        channels = info["desc"][0]["channels"][0]["channel"]
    except (LookupError, TypeError):
        channels = []
    if len(channels) != stream["channel_count"]:
        channels = [None] * stream["channel_count"]

    def text(channel: Any, key: str) -> str:
        return str(channel[key][0] or "") if isinstance(channel, dict) and channel.get(key) else ""

    kind = "EMG" if "emg" in (stream["type"] or "").lower() else ""
    return [
        Signal(text(each, "label"), text(each, "unit"), text(each, "type") or kind)
        for each in channels
    ]


def _rate(
    path: Path, nominal: float, rows: NDArray[Any], times: NDArray[Any], options: ReadOptions
) -> float:
    steps = np.diff(times)
    running = np.abs(steps) <= np.where(np.diff(rows) == 1, SHORTEST_PAUSE, math.inf)
    seconds = steps[running].sum()
    measured = np.diff(rows)[running].sum() / seconds if seconds > 1 else nominal
    if math.isclose(measured, nominal, rel_tol=RATE_TOLERANCE) and nominal:
        return options.stated_rate(path, nominal)
    if options.rate:
        return float(options.rate)
    raise UserError(
        f"{path}: its stream states {f'{nominal:g} Hz' if nominal else 'no rate'}, and its times "
        f"give {measured:.4g} Hz. Give the right one as --rate."
    )


@contextmanager
def _explained(path: Path, options: ReadOptions) -> Iterator[None]:
    """pyxdf only logs the damage that it passes over."""
    damage = []

    def listen(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            damage.append(record)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(listen)
    try:
        yield
    except Exception as error:  # pyxdf raises plain Exceptions
        raise UserError(f"{path}: not an XDF file, or a damaged one ({error}).") from error
    finally:
        logger.removeFilter(listen)
    if damage and not options.salvage:
        raise UserError(f"{path}: it is damaged or cut short. Copy it again, or give --salvage.")
    if damage:
        note(path, f"{path.name} is damaged, and is read as far as it is sound.")
