"""A bag as a recording: one EMG topic, with the cues and IMU of its namespace."""

import math
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.recording import Block, ImuSample, Recording, Samples, Segment
from emg_core.recordings.bags import definitions
from emg_core.recordings.bags.bag import Bag
from emg_core.recordings.bags.bag_metadata import LAYOUT_KEY, BagTopic, StoredMessage
from emg_core.recordings.labels import close_segments
from emg_core.recordings.limits import check_channels, check_rate
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording

EMG_TOPIC, IMU_TOPIC, CUE_TOPIC = "emg/raw", "imu/data", "cue"
_COMPANIONS = {
    definitions.IMU: IMU_TOPIC,
    definitions.CUE: CUE_TOPIC,
    definitions.PROFILE_INFO: "recognizer/profile",
}
_CLOCKS_DISAGREE = 1.0
"""Seconds between what stamps and times of arrival say, beyond which stamps are not used."""
_IMU_VALUES = 11


def read_bag(path: Path, options: ReadOptions) -> Recording:
    bag = Bag(path, salvage=options.salvage)
    scans, layouts = _scan_bag(bag, options)
    topic = _choose_topic(path, list(scans), options.signal)
    scan = scans[topic]
    if scan.problem:
        raise UserError(f"{path}: {topic} {scan.problem}.")
    if bag.interrupted:
        note(path, f"{path.name} was never closed, so its last second may be missing.")
    if scan.timeline.restarts:
        note(path, f"the source started again {scan.timeline.restarts} times; each leaves a gap.")
    rate, channels, unit = scan.kind
    check_rate(rate, str(path))
    check_channels(channels, str(path))
    layout = layouts.get(scan.namespace, {}).get(channels) or bag.custom_data.get(LAYOUT_KEY, "")
    # The sort is stable, so of two cues for one sample the later holds: that withdraws a take.
    starts = sorted(scan.starts, key=lambda segment: segment.start)
    return LazyRecording(
        name=str(path),
        rate=options.stated_rate(path, rate),
        channels=channels,
        length=scan.timeline.length,
        unit=unit,
        layout=str(layout),
        segments=close_segments(starts, scan.timeline.length),
        has_imu=bool(scan.motion),
        read_blocks=lambda: _blocks(bag, topic),
        read_imu=lambda: _imu_samples(scan.motion),
    )


class _Timeline:
    """Turns a source's sample numbers into ones that start at 0 and never go back."""

    def __init__(self) -> None:
        self.length = 0
        self.offset = 0
        self.restarts = 0

    def place(self, first_index: int, rows: int) -> int:
        if not self.length:
            self.offset = -first_index
        elif first_index + self.offset < self.length:
            self.restarts += 1
            self.offset = self.length + 1 - first_index
        self.length = first_index + self.offset + rows
        return first_index + self.offset


class _Scan:
    """Gathers all but the samples of one EMG topic."""

    def __init__(self, topic: str) -> None:
        self.namespace = topic.removesuffix(EMG_TOPIC) if topic.endswith(f"/{EMG_TOPIC}") else ""
        self.namespace = self.namespace or topic.rpartition("/")[0] + "/"
        self.timeline = _Timeline()
        self.kind = (0.0, 0, "")
        self.problem = ""
        self.starts: list[Segment] = []
        self.motion = array("d")
        self._stale_cues_from = math.inf
        self._anchor = (0.0, 0.0, 0.0)
        """The newest block's time in the recording, its stamp, and when it arrived."""

    def add_block(self, block: Any, arrival: float) -> None:
        kind = (block.rate, block.channels, block.unit)
        rows = len(block.samples) // block.channels
        if self.timeline.length and kind != self.kind and not self.problem:
            self.problem = (
                f"changes from {self.kind[1]} channels at {self.kind[0]:g} Hz to {kind[1]} at "
                f"{kind[0]:g} Hz, or changes unit. Record each sensor in a bag of its own"
            )
        self.kind, restarts = kind, self.timeline.restarts
        expected = self.timeline.length - self.timeline.offset
        index = self.timeline.place(block.first_index, rows)
        self._stale_cues_from = math.inf
        if self.timeline.restarts > restarts:
            self._stale_cues_from = (expected + block.first_index) / 2
            # Cues that ran ahead of the old source never came to pass.
            self.starts = [start for start in self.starts if start.start < index]
            self.starts.append(Segment(index - 1, 0, ""))
        self._anchor = (index / block.rate, _seconds(block.header.stamp), arrival)

    def add_cue(self, cue: Any) -> None:
        if cue.first_index < self._stale_cues_from:
            start = cue.first_index + self.timeline.offset
            self.starts.append(Segment(start, 0, cue.label, cue.repetition, cue.level))

    def add_imu(self, imu: Any, arrival: float) -> None:
        anchor, block_stamp, block_arrival = self._anchor
        later = _seconds(imu.header.stamp) - block_stamp
        if abs(later - (arrival - block_arrival)) > _CLOCKS_DISAGREE:
            later = arrival - block_arrival
        if anchor + later < -1e-3 or imu.orientation_covariance[0] == -1:
            return
        time = max(anchor + later, self.motion[-_IMU_VALUES] if self.motion else 0.0)
        turn = imu.orientation
        self.motion.extend((time, turn.x, turn.y, turn.z, turn.w))
        for vector, covariance in (
            (imu.angular_velocity, imu.angular_velocity_covariance),
            (imu.linear_acceleration, imu.linear_acceleration_covariance),
        ):
            self.motion.extend(
                [math.nan] * 3 if covariance[0] == -1 else (vector.x, vector.y, vector.z)
            )


def _scan_bag(bag: Bag, options: ReadOptions) -> tuple[dict[str, _Scan], dict[str, dict[int, str]]]:
    """A scan of each EMG topic, and each namespace's layout for each number of channels."""
    scans: dict[str, _Scan] = {}
    layouts: dict[str, dict[int, str]] = {}
    # Cues and IMU messages are placed by the block that follows them, which may be the first.
    waiting: dict[str, list[tuple[str, Any, float]]] = {}
    seen = set()

    def wanted(topic: BagTopic) -> bool:
        seen.add(topic.name)
        ending = _COMPANIONS.get(topic.type_name)
        return topic.name.endswith(f"/{ending}") if ending else _is_emg(topic)

    def place_waiting(scan: _Scan) -> None:
        for type_name, message, arrival in waiting.pop(scan.namespace, ()):
            if type_name == definitions.CUE:
                scan.add_cue(message)
            else:
                scan.add_imu(message, arrival)

    try:
        for stored, message in _decoded(bag, bag.messages(wanted, options.progress)):
            name, type_name = stored.topic.name, stored.topic.type_name
            if _is_emg(stored.topic):
                scan = scans.get(name) or scans.setdefault(name, _Scan(name))
                scan.add_block(message, stored.log_time * 1e-9)
                place_waiting(scan)
                continue
            namespace = name.removesuffix(_COMPANIONS[type_name])
            if type_name != definitions.PROFILE_INFO:
                waiting.setdefault(namespace, []).append(
                    (type_name, message, stored.log_time * 1e-9)
                )
            elif message.layout:
                layouts.setdefault(namespace, {})[message.channels] = message.layout
        for scan in scans.values():
            place_waiting(scan)
    except AttributeError as error:
        raise UserError(
            f"{bag.path}: its messages lack the field '{error.name}', so a newer release or "
            "another program wrote it. Update emg-teleop."
        ) from error
    if not scans:
        listing = f"Its topics: {', '.join(sorted(seen)[:12])}" if seen else "It is empty"
        raise UserError(f"{bag.path}: this bag has no EMG ({definitions.EMG_BLOCK}). {listing}.")
    return scans, layouts


def _is_emg(topic: BagTopic) -> bool:
    return topic.type_name == definitions.EMG_BLOCK


def _decoded(bag: Bag, messages: Iterator[StoredMessage]) -> Iterator[tuple[StoredMessage, Any]]:
    for stored in messages:
        try:
            message = bag.decode(stored)
        except UserError:
            if not bag.salvage:
                raise
            note(bag.path, f"damaged messages on {stored.topic.name} are left out.")
            continue
        if isinstance(message, bytes) and not _is_emg(stored.topic):
            continue
        if not _is_emg(stored.topic) or _is_whole(message):
            yield stored, message
        elif len(message.samples):
            note(bag.path, f"malformed blocks on {stored.topic.name} are left out.")


def _is_whole(block: Any) -> bool:
    size = len(block.samples)
    return bool(size and block.channels and block.rate > 0 and not size % block.channels)


def _choose_topic(path: Path, topics: list[str], signal: str) -> str:
    name = "/" + signal.strip("/")
    chosen = [topic for topic in topics if topic in (name, f"{name.rstrip('/')}/{EMG_TOPIC}")]
    if signal and not chosen:
        raise UserError(f"{path}: no EMG on '{signal}'. It has: {', '.join(topics)}.")
    if not signal and len(topics) > 1:
        raise UserError(f"{path}: it has EMG on {' and '.join(topics)}. Give --signal TOPIC.")
    return chosen[0] if signal else topics[0]


def _blocks(bag: Bag, topic: str) -> Iterator[Block]:
    """Messages are gathered into larger blocks, as far as they follow on from each other."""
    timeline = _Timeline()
    gathered: list[Samples] = []
    start = end = 0
    for _, block in _decoded(bag, bag.messages(lambda stored: stored.name == topic)):
        samples = block.samples.reshape(-1, block.channels)
        index = timeline.place(block.first_index, len(samples))
        if gathered and (index != end or end - start >= BLOCK_ROWS):
            yield Block(start, np.concatenate(gathered, dtype=np.float32))
            gathered, start = [], index
        gathered.append(samples)
        end = timeline.length
    if gathered:
        yield Block(start, np.concatenate(gathered, dtype=np.float32))


def _imu_samples(motion: "array[float]") -> Iterator[ImuSample]:
    for start in range(0, len(motion), _IMU_VALUES):
        time, x, y, z, w, rx, ry, rz, ax, ay, az = motion[start : start + _IMU_VALUES]
        rates = None if math.isnan(rx) else (rx, ry, rz)
        yield ImuSample(time, (x, y, z, w), rates, None if math.isnan(ax) else (ax, ay, az))


def _seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec * 1e-9
