"""Feeds an Arbiter with ideal gestures and forearm poses, in simulated time."""

import math

from scipy.spatial.transform import Rotation

from emg_arbitration.arbiter import Arbiter
from emg_arbitration.inputs import GestureInput, ImuInput
from emg_arbitration.mapping_file import load_mapping
from emg_arbitration.settings import ArbiterSettings
from emg_ros.schema import build_settings

STEP = 0.02


def band_orientation(left=0.0, up=0.0, clockwise=0.0, *, heading=0.0, turned=0.0, flipped=False):
    """Degrees. The band sits `turned` round the forearm; `flipped` points its x at the elbow."""
    forearm = Rotation.from_euler("ZYX", [heading + left, -up, clockwise], degrees=True)
    worn = Rotation.from_euler("XZ", [turned, 180 * flipped], degrees=True)
    return tuple((forearm * worn).as_quat())


class Wearer:
    def __init__(self, mapping="myo_imu", settings=None, **worn):
        self.arbiter = Arbiter(
            load_mapping(mapping), build_settings(ArbiterSettings, settings or {})
        )
        self.worn = worn
        self.now = 100.0
        self.do()

    def step(self, label="rest", speed=1.0, *, emg=True, imu=True, **pose):
        self.now += STEP
        if imu:
            noise = (0.0, 0.01 * math.sin(self.now * 1000), 9.8)
            orientation = band_orientation(**pose, **self.worn)
            self.arbiter.on_imu(ImuInput(self.now, orientation, noise), self.now)
        if emg:
            self.arbiter.on_gesture(GestureInput(self.now, label, speed), self.now)
        return self.arbiter.decide(self.now)

    def do(self, label="rest", seconds=0.3, **how):
        """Every intent over that time."""
        return [self.step(label, **how) for _ in range(round(seconds / STEP))]

    def settle(self, label="rest", seconds=0.3, **how):
        return self.do(label, seconds, **how)[-1]
