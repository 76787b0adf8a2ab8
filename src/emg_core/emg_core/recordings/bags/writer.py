"""Writes EMG, IMU and cues to a bag, without ROS."""

import heapq
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from emg_core.recording import Block, ImuSample, Recording, Segment
from emg_core.recordings.bags import definitions, storage
from emg_core.recordings.bags.bag import Bag
from emg_core.recordings.bags.bag_metadata import KIND_KEY, LAYOUT_KEY, BagTopic
from emg_core.recordings.bags.bag_recording import CUE_TOPIC, EMG_TOPIC, IMU_TOPIC
from emg_core.recordings.bags.bag_writer import BagWriter
from emg_core.recordings.bags.cdr import Codec
from emg_core.recordings.options import Progress
from emg_core.recordings.outputs import check_bag_path, replacing

BLOCK_PERIOD = 0.02
"""Seconds in each message of a converted recording, so that playing it looks like a sensor."""


class RecordingWriter:
    """A bag that stays readable if the process dies. An OSError, such as a full disk, closes it."""

    def __init__(
        self,
        path: str | Path,
        *,
        rate: float,
        channels: int,
        unit: str = "",
        layout: str = "",
        overwrite: bool = False,
        attachments: Iterable[str | Path] = (),
        start_time: float | None = None,
        kind: str = "",
    ) -> None:
        """`start_time` is that of sample 0, in seconds since the epoch; by default, now."""
        self._rate, self._channels, self._unit = rate, channels, unit
        self._start = time.time_ns() if start_time is None else round(start_time * 1e9)
        self._topics = {
            type_name: BagTopic(
                f"/{name}",
                type_name,
                definitions.full_definition(type_name),
                definitions.TYPE_HASHES[type_name],
            )
            for name, type_name in (
                (EMG_TOPIC, definitions.EMG_BLOCK),
                (IMU_TOPIC, definitions.IMU),
                (CUE_TOPIC, definitions.CUE),
            )
        }
        self._codecs = {name: Codec(name, topic.definition) for name, topic in self._topics.items()}
        files = {Path(file): Path(file).read_bytes() for file in attachments}
        self.path = Path(path)
        about = {LAYOUT_KEY: layout} | ({KIND_KEY: kind} if kind else {})
        self._bag = BagWriter(self.path, overwrite=overwrite, custom_data=about)
        for file, content in files.items():
            self._bag.attach(file.name, content)

    def add_block(self, first_index: int, samples: NDArray[np.number]) -> None:
        """`samples` has the shape (samples, channels)."""
        if samples.shape[1:] != (self._channels,):
            raise ValueError(f"expected {self._channels} channels, not the shape {samples.shape}")
        fields = {
            "first_index": first_index,
            "rate": self._rate,
            "channels": self._channels,
            "unit": self._unit,
            # Whoever plays the bag, it must not pass for a wearer who is watching the arm.
            "simulated": True,
            "samples": samples.ravel(),
        }
        complete = (first_index + len(samples)) / self._rate
        self._add(definitions.EMG_BLOCK, first_index / self._rate, complete, fields)

    def add_imu(self, sample: ImuSample) -> None:
        """Its time is in seconds from sample 0."""
        fields: dict[str, Any] = {}
        for name, values in (
            ("orientation", sample.orientation),
            ("angular_velocity", sample.angular_velocity),
            ("linear_acceleration", sample.acceleration),
        ):
            fields[name] = dict(zip("xyzw", values or (0.0, 0.0, 0.0), strict=False))
            fields[f"{name}_covariance"] = [0.0 if values else -1.0] + [0.0] * 8
        self._add(definitions.IMU, sample.time, sample.time, fields)

    def add_cue(self, first_index: int, label: str, repetition: int = 0, level: str = "") -> None:
        """It holds from this sample until the next cue. An empty label means none."""
        fields = {
            "first_index": first_index,
            "label": label,
            "repetition": repetition,
            "level": level,
        }
        self._add(definitions.CUE, first_index / self._rate, first_index / self._rate, fields)

    def close(self) -> None:
        self._bag.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _add(self, type_name: str, stamped: float, logged: float, fields: dict[str, Any]) -> None:
        seconds, nanoseconds = divmod(self._start + round(stamped * 1e9), 10**9)
        fields["header"] = {"stamp": {"sec": seconds, "nanosec": nanoseconds}, "frame_id": "replay"}
        log_time = self._start + round(logged * 1e9)
        data = self._codecs[type_name].encode(fields)
        self._bag.add_message(self._topics[type_name], log_time, log_time, data)
        self._bag.commit_if_due()


def write_bag(
    recording: Recording,
    path: str | Path,
    *,
    overwrite: bool = False,
    progress: Progress = lambda _: None,
) -> None:
    """The bag appears, or replaces the old one, only once it is whole."""
    rate = recording.rate
    with (
        _replacing_bag(Path(path), overwrite) as draft,
        RecordingWriter(
            draft,
            rate=rate,
            channels=recording.channels,
            unit=recording.unit,
            layout=recording.layout,
            kind=recording.kind,
        ) as writer,
    ):
        timed: list[Iterable[tuple[float, Block | Segment | ImuSample]]] = [
            (
                ((block.first_index + len(block.samples)) / rate, block)
                for block in _short(recording)
            ),
            ((cue.start / rate, cue) for cue in _cues(recording)),
            ((sample.time, sample) for sample in recording.imu()),
        ]
        for _, item in heapq.merge(*timed, key=lambda entry: entry[0]):
            if isinstance(item, Block):
                writer.add_block(*item)
                progress(item.first_index / recording.length)
            elif isinstance(item, Segment):
                writer.add_cue(item.start, item.label, item.repetition, item.level)
            else:
                writer.add_imu(item)


def copy_bag(
    bag: Bag, path: Path, *, overwrite: bool = False, progress: Progress = lambda _: None
) -> None:
    """Every topic and attachment, into one closed and indexed MCAP file."""
    custom_data = {str(key): str(value) for key, value in bag.custom_data.items()}
    with (
        _replacing_bag(path, overwrite) as draft,
        BagWriter(draft, custom_data=custom_data) as writer,
    ):
        for stored in bag.messages(progress=progress):
            writer.add_message(*stored)
        for file in bag.files:
            for name, content in storage.embedded_attachments(file):
                writer.attach(name, content)


def _replacing_bag(path: Path, overwrite: bool) -> AbstractContextManager[Path]:
    return replacing(path, lambda: check_bag_path(path, overwrite=overwrite))


def _short(recording: Recording) -> Iterator[Block]:
    rows = max(1, int(recording.rate * BLOCK_PERIOD))
    for first_index, samples in recording.blocks():
        for start in range(0, len(samples), rows):
            yield Block(first_index + start, samples[start : start + rows])


def _cues(recording: Recording) -> Iterator[Segment]:
    following = [*(segment.start for segment in recording.segments[1:]), recording.length]
    for segment, next_start in zip(recording.segments, following, strict=False):
        yield segment
        if segment.stop < next_start:
            yield Segment(segment.stop, next_start, "")
