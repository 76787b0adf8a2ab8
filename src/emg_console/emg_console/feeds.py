"""The topics that the console shows, and the newest word on each as plain values."""

import itertools
import json
import math
from collections import deque
from collections.abc import Callable
from typing import Any, Protocol

from emg_console.signal_view import SignalView
from emg_ros import arm_topics, calibration, topics, wearer
from emg_ros.convert import block_samples
from emg_ros.topics import Topic

STREAMS = {
    topics.EMG: 200,
    topics.GESTURE: 50,
    topics.ARM_TWIST: 1,
    topics.ARM_POSE: 1,
    topics.JOINT_STATES: 1,
    topics.DIAGNOSTICS: 50,
    wearer.EVENT: 20,
}
"""With how many messages may wait between two frames."""
LATCHED = (
    topics.TELEOP_STATE,
    topics.ARBITER_STATE,
    topics.PROFILE_INFO,
    topics.ARM_WORKSPACE,
    topics.RECORDER_STATE,
    arm_topics.ARM_STATE,
    wearer.STATE,
    calibration.STATE,
    calibration.RECOGNIZER_STATE,
)

STALE_AFTER = 1.5
"""Of a topic that repeats itself, s. What is older is not shown as if it were live."""
SILENT_NODE_AFTER = 4.0
EVENTS_KEPT = 4
"""A page that skips frames still hears of so many."""
LEVELS = ("ok", "warning", "error")


class Source(Protocol):
    def take(self, topic: Topic) -> list[Any]: ...

    def has_publisher(self, topic: Topic) -> bool: ...


def plain(value: Any) -> Any:
    """A message as JSON can hold it: no header, no NaN, and no needless digits."""
    if hasattr(value, "get_fields_and_field_types"):
        names = value.get_fields_and_field_types()
        return {name: plain(getattr(value, name)) for name in names if name != "header"}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return value


def _json_object(message: Any) -> dict[str, Any] | None:
    try:
        content = json.loads(message.data, parse_constant=lambda _: None)
    except (ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) else None


def _joints(message: Any) -> dict[str, float]:
    return dict(zip(message.name, plain(message.position), strict=False))


# Section, its topic, how it is read, and whether its publisher repeats it.
_SECTIONS: tuple[tuple[str, Topic, Callable[[Any], Any], bool], ...] = (
    ("state", topics.TELEOP_STATE, plain, True),
    ("arbiter", topics.ARBITER_STATE, plain, True),
    ("gesture", topics.GESTURE, plain, True),
    ("twist", topics.ARM_TWIST, lambda message: plain(message.twist), True),
    ("pose", topics.ARM_POSE, lambda message: plain(message.pose), True),
    ("joints", topics.JOINT_STATES, _joints, True),
    ("profile", topics.PROFILE_INFO, plain, False),
    ("workspace", topics.ARM_WORKSPACE, _json_object, False),
    ("recorder", topics.RECORDER_STATE, lambda message: {"bag": message.data}, False),
    ("calibration", calibration.STATE, _json_object, False),
    ("recognizer", calibration.RECOGNIZER_STATE, _json_object, False),
    ("arm", arm_topics.ARM_STATE, plain, False),
    ("wearer", wearer.STATE, _json_object, False),
)


class Feeds:
    def __init__(self, source: Source, namespace: str) -> None:
        self._source, self._namespace = source, namespace.rstrip("/")
        self._heard_at: dict[str, float] = {}
        self._signal: SignalView | None = None
        self._nodes: dict[str, tuple[float, dict[str, Any]]] = {}
        self._serials = itertools.count(1)
        self._events: deque[dict[str, Any]] = deque(maxlen=EVENTS_KEPT)
        self.sections: dict[str, Any] = dict.fromkeys(name for name, *_ in _SECTIONS)
        """A section is None while nothing is known."""
        self.recognized: list[str] = []
        """The classifier's answers that the last `update` brought."""
        self.next_index = 0

    def update(self, now: float) -> None:
        for name, topic, read, repeats in _SECTIONS:
            messages = self._source.take(topic)
            if topic is topics.GESTURE:
                self.recognized = [each.raw_label for each in messages if not each.fault]
            if messages:
                self.sections[name], self._heard_at[name] = read(messages[-1]), now
            elif self.sections[name] is not None and self._is_gone(name, topic, repeats, now):
                self.sections[name] = None
        self._update_signal(now)
        self._update_health(now)
        for event in filter(None, map(_json_object, self._source.take(wearer.EVENT))):
            self._events.append(event | {"serial": next(self._serials)})
        self.sections["events"] = list(self._events)

    @property
    def is_calibrating(self) -> bool:
        return "feedback" in (self.sections["calibration"] or {})

    def _is_gone(self, name: str, topic: Topic, repeats: bool, now: float) -> bool:
        if repeats or (name == "calibration" and self.is_calibrating):
            return now - self._heard_at[name] > STALE_AFTER
        return not self._source.has_publisher(topic)

    def _update_signal(self, now: float) -> None:
        for block in self._source.take(topics.EMG):
            try:
                samples = block_samples(block)
            except ValueError:
                continue  # the recognizer reports it
            if not 0 < block.rate < math.inf:
                continue
            kind = (block.rate, block.channels, block.unit)
            if self._signal is None or self._signal.kind != kind:
                self._signal = SignalView(*kind)
            self._signal.push(samples)
            self.next_index, self._heard_at["signal"] = block.first_index + len(samples), now
        if self._signal and now - self._heard_at["signal"] > STALE_AFTER:
            self._signal = None
        layouts = ((self.sections[name] or {}).get("layout") for name in ("profile", "calibration"))
        layout = str(next(filter(None, layouts), ""))
        self.sections["traces"] = self._signal and self._signal.traces(now)
        self.sections["activity"] = self._signal and self._signal.activity(layout, now)

    def _update_health(self, now: float) -> None:
        for message in self._source.take(topics.DIAGNOSTICS):
            for status in message.status:
                namespace, _, name = status.name.rpartition("/")
                if namespace == self._namespace and status.name.startswith("/"):
                    report = {
                        "name": name,
                        "level": LEVELS[min(ord(status.level), len(LEVELS) - 1)],
                        "message": status.message,
                        "values": {pair.key: pair.value for pair in status.values},
                    }
                    self._nodes[name] = (now, report)
        silent = {"level": "error", "message": "it has stopped reporting", "values": {}}
        self.sections["health"] = [
            report | silent if now - heard > SILENT_NODE_AFTER else report
            for heard, report in self._nodes.values()
        ]
