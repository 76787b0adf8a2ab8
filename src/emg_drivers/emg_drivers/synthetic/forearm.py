"""A forearm that turns towards a wanted pose, as a band's IMU would report it."""

import math
import random

from emg_core.recording import ImuSample
from emg_drivers.synthetic.script import Intent

IMU_RATE = 50.0
GRAVITY = 9.80665
SETTLING_TIME = 0.12
TREMOR = math.radians(0.05)
CHAIR_SPEED = math.radians(30)


class SyntheticForearm:
    """The band's x axis points along the forearm to the wrist, and the world's z is up."""

    def __init__(self, seed: int = 0) -> None:
        self._noise = random.Random(seed).gauss
        self._angles = [0.0, 0.0, 0.0]
        self._chair = self._chair_goal = 0.0
        self._count = 0

    def advance(self, intent: Intent, until: float) -> list[ImuSample]:
        """The readings that are due before the time `until`."""
        readings = []
        while (when := self._count / IMU_RATE) < until - 1e-9:
            readings.append(self.read(intent, when))
            self._count += 1
        return readings

    def read(self, intent: Intent, when: float) -> ImuSample:
        """Move on by one reading."""
        noise = self._noise
        # Raising the hand is a negative turn about y.
        wanted = (intent.yaw, -intent.pitch, intent.roll)
        rates = [(goal - at) / SETTLING_TIME for goal, at in zip(wanted, self._angles, strict=True)]
        self._angles = [at + rate / IMU_RATE for at, rate in zip(self._angles, rates, strict=True)]
        rates[0] += self._turn_chair(intent.chair)
        yaw, pitch, roll = (angle + noise(0, TREMOR) for angle in self._angles)
        yaw += self._chair
        cy, cp, cr = (math.cos(angle / 2) for angle in (yaw, pitch, roll))
        sy, sp, sr = (math.sin(angle / 2) for angle in (yaw, pitch, roll))
        orientation = (
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
            cr * cp * cy + sr * sp * sy,
        )
        up = (-math.sin(pitch), math.cos(pitch) * math.sin(roll), math.cos(pitch) * math.cos(roll))
        turning = (
            rates[0] * up[0] + rates[2] + noise(0, 0.01),
            rates[0] * up[1] + rates[1] * math.cos(roll) + noise(0, 0.01),
            rates[0] * up[2] - rates[1] * math.sin(roll) + noise(0, 0.01),
        )
        x, y, z = (GRAVITY * part + noise(0, 0.03) for part in up)
        return ImuSample(when, orientation, turning, (x, y, z))

    def _turn_chair(self, goal: float | None) -> float:
        """By one reading. Gives the speed of the turn."""
        self._chair_goal = self._chair_goal if goal is None else goal
        speed = max(-CHAIR_SPEED, min(CHAIR_SPEED, (self._chair_goal - self._chair) * IMU_RATE))
        self._chair += speed / IMU_RATE
        return speed
