"""A bag as a recording: one EMG topic, with the cues and the IMU that belong to it."""

import math
from array import array
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.recording import Block, ImuSample, Recording, Samples, Segment
from emg_core.recordings.bags import definitions
from emg_core.recordings.bags.bag import Bag
from emg_core.recordings.bags.bag_metadata import KIND_KEY, LAYOUT_KEY, BagTopic, StoredMessage
from emg_core.recordings.labels import close_segments
from emg_core.recordings.limits import check_channels, check_rate
from emg_core.recordings.options import KINDS, ReadOptions, note
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording

EMG_TOPIC, IMU_TOPIC, CUE_TOPIC = "emg/raw", "imu/data", "cue"
_COMPANIONS = {
    definitions.IMU: IMU_TOPIC,
    definitions.CUE: CUE_TOPIC,
    definitions.PROFILE_INFO: "recognizer/profile",
}
_EARLY_MESSAGES = 500
"""Of each topic, those that are kept for an EMG topic that has not begun."""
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
    alone = len(scans) == 1
    profiles = layouts.get(scan.own(definitions.PROFILE_INFO, layouts, is_only_sensor=alone), {})
    layout = profiles.get(channels) or bag.custom_data.get(LAYOUT_KEY, "")
    cues = scan.cues[scan.own(definitions.CUE, scan.cues, is_only_sensor=alone)]
    motion = scan.motions[scan.own_imu(is_only_sensor=alone)]
    # The sort is stable, so of two cues for one sample the later holds: that withdraws a take.
    starts = sorted(cues, key=lambda segment: segment.start)
    return LazyRecording(
        name=str(path),
        rate=options.stated_rate(path, rate),
        channels=channels,
        length=scan.timeline.length,
        unit=unit,
        layout=str(layout),
        segments=close_segments(starts, scan.timeline.length),
        has_imu=bool(motion),
        kind=next((kind for kind in KINDS if kind == bag.custom_data.get(KIND_KEY)), ""),
        read_blocks=lambda: _blocks(bag, topic),
        read_imu=lambda: _imu_samples(motion),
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
        self.cues: defaultdict[str, list[Segment]] = defaultdict(list)
        self.motions: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
        """Both by topic."""
        self.waiting: list[tuple[StoredMessage, Any]] = []
        """Cues and IMU messages are placed by the block that follows them."""
        self._frame = ""
        self._same_frame: set[str] = set()
        self._stale_cues_from = math.inf
        self._anchor = (0.0, 0.0, 0.0)
        """The newest block's time in the recording, its stamp, and when it arrived."""

    def own(self, type_name: str, topics: Collection[str], *, is_only_sensor: bool) -> str:
        """The topic of the usual name, or else the only one, as a remapping leaves it."""
        usual = self.namespace + _COMPANIONS[type_name]
        return next(iter(topics)) if is_only_sensor and len(topics) == 1 else usual

    def own_imu(self, *, is_only_sensor: bool) -> str:
        """A chair or a robot may have an IMU too. The sensor's has the frame of its EMG."""
        usual = self.namespace + IMU_TOPIC
        if usual in self.motions:
            return usual
        near = [topic for topic in self._same_frame if topic.startswith(self.namespace)]
        found = near or list(self._same_frame)
        return found[0] if is_only_sensor and len(found) == 1 else usual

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
            for starts in self.cues.values():
                starts[:] = [*(s for s in starts if s.start < index), Segment(index - 1, 0, "")]
        self._anchor = (index / block.rate, _seconds(block.header.stamp), arrival)
        self._frame = block.header.frame_id

    def place_waiting(self) -> None:
        for stored, message in self.waiting:
            if stored.topic.type_name == definitions.CUE:
                self._add_cue(stored.topic.name, message)
            else:
                self._add_imu(stored.topic.name, message, stored.log_time * 1e-9)
        self.waiting.clear()

    def _add_cue(self, topic: str, cue: Any) -> None:
        if cue.first_index < self._stale_cues_from:
            start = cue.first_index + self.timeline.offset
            self.cues[topic].append(Segment(start, 0, cue.label, cue.repetition, cue.level))

    def _add_imu(self, topic: str, imu: Any, arrival: float) -> None:
        motion = self.motions[topic]
        if self._frame and imu.header.frame_id == self._frame:
            self._same_frame.add(topic)
        anchor, block_stamp, block_arrival = self._anchor
        later = _seconds(imu.header.stamp) - block_stamp
        if abs(later - (arrival - block_arrival)) > _CLOCKS_DISAGREE:
            later = arrival - block_arrival
        if anchor + later < -1e-3 or imu.orientation_covariance[0] == -1:
            return
        time = max(anchor + later, motion[-_IMU_VALUES] if motion else 0.0)
        turn = imu.orientation
        motion.extend((time, turn.x, turn.y, turn.z, turn.w))
        for vector, covariance in (
            (imu.angular_velocity, imu.angular_velocity_covariance),
            (imu.linear_acceleration, imu.linear_acceleration_covariance),
        ):
            motion.extend([math.nan] * 3 if covariance[0] == -1 else (vector.x, vector.y, vector.z))


def _scan_bag(bag: Bag, options: ReadOptions) -> tuple[dict[str, _Scan], dict[str, dict[int, str]]]:
    """A scan of each EMG topic, and each profile topic's layout for each number of channels."""
    scans: dict[str, _Scan] = {}
    layouts: dict[str, dict[int, str]] = {}
    early: dict[str, deque[tuple[StoredMessage, Any]]] = {}
    seen = set()

    def wanted(topic: BagTopic) -> bool:
        seen.add(topic.name)
        return topic.type_name in _COMPANIONS or _is_emg(topic)

    try:
        for stored, message in _decoded(bag, bag.messages(wanted, options.progress)):
            name = stored.topic.name
            if _is_emg(stored.topic):
                if name not in scans:
                    scans[name] = _Scan(name)
                    scans[name].waiting = [each for held in early.values() for each in held]
                scans[name].add_block(message, stored.log_time * 1e-9)
                scans[name].place_waiting()
            elif stored.topic.type_name != definitions.PROFILE_INFO:
                early.setdefault(name, deque(maxlen=_EARLY_MESSAGES)).append((stored, message))
                for scan in scans.values():
                    scan.waiting.append((stored, message))
            elif message.layout:
                layouts.setdefault(name, {})[message.channels] = message.layout
        for scan in scans.values():
            scan.place_waiting()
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
