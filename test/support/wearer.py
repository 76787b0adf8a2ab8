"""Feeds an Arbiter with ideal gestures and forearm poses, in simulated time."""

import functools
import math

from scipy.spatial.transform import Rotation

from emg_arbitration.arbiter import Arbiter
from emg_arbitration.inputs import ArmReport, GestureInput, ImuInput
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_ros.schema import build_settings

STEP = 0.02

shipped = functools.cache(load_mapping)


@functools.lru_cache(maxsize=1024)
def band_orientation(left=0.0, up=0.0, clockwise=0.0, *, heading=0.0, turned=0.0, flipped=False):
    """Degrees. The band sits `turned` round the forearm; `flipped` points its x at the elbow."""
    forearm = Rotation.from_euler("ZYX", [heading + left, -up, clockwise], degrees=True)
    worn = Rotation.from_euler("XZ", [turned, 180 * flipped], degrees=True)
    return tuple((forearm * worn).as_quat().tolist())


def travel(intents):
    """The length of the path that they ask for, m."""
    return sum(math.hypot(*intent.twist[:3]) for intent in intents) * STEP


def effects(intent):
    found = {(axis, value > 0) for axis, value in enumerate(intent.twist) if value}
    if intent.gripper:
        found.add("close" if intent.gripper > 0 else "open")
    if intent.tip:
        found.add("tip" if intent.tip > 0 else "tip back")
    return found | {name for name in (intent.place, "home" * intent.home) if name}


class Wearer:
    """`mapping` is a name, a Mapping, or an Arbiter that has one."""

    def __init__(self, mapping="myo_imu", settings=None, **worn):
        mapping = shipped(mapping) if isinstance(mapping, str) else mapping
        if isinstance(mapping, Arbiter):
            self.arbiter = mapping
        else:
            self.arbiter = Arbiter(mapping, build_settings(ArbiterSettings, settings or {}))
        self.worn = worn
        self.now = 100.0
        self.do()

    def step(self, label="rest", speed=1.0, *, emg=True, imu=True, said=None, felt=9.8, **pose):
        """`said` holds further fields of the gesture, and `felt` is the acceleration."""
        self.now += STEP
        if imu:
            noise = (0.0, 0.01 * math.sin(self.now * 1000), felt)
            orientation = band_orientation(**pose, **self.worn)
            self.arbiter.on_imu(ImuInput(self.now, orientation, noise), self.now)
        if emg:
            self.arbiter.on_gesture(GestureInput(self.now, label, speed, **said or {}), self.now)
        return self.arbiter.decide(self.now)

    def do(self, label="rest", seconds=0.3, **how):
        """Every intent over that time."""
        return [self.step(label, **how) for _ in range(round(seconds / STEP))]

    def settle(self, label="rest", seconds=0.3, **how):
        return self.do(label, seconds, **how)[-1]

    def press(self, *labels, seconds=0.3, **how):
        """Each gesture in turn, with rest after it."""
        pairs = (self.do(label, seconds, **how) + self.do(**how) for label in labels)
        return [intent for pair in pairs for intent in pair]

    def pattern(self, **how):
        return self.press(*self.arbiter.mapping.lock, **how)

    def hears(self, **report):
        self.arbiter.on_arm(ArmReport(**report), self.now)

    def requests(self):
        return [" ".join(request).strip() for request in self.arbiter.outbox.take_requests()]

    def sounds(self):
        return [event.say for event in self.arbiter.outbox.take_events()]
