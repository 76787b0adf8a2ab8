"""Proportional speed: one line for each gesture, from contraction level to a speed of 0 to 1."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import TINY, Floats, Integers

MODERATE_SPEED = 0.25
GENTLE_SPEED = 0.1
SLOWEST = 0.02
# One effort varies little, so its percentiles are widened to leave room on both sides.
BELOW_TENTH, ABOVE_NINETIETH = 0.6, 1.3


@dataclass(frozen=True)
class SpeedLines:
    slopes: Floats
    intercepts: Floats
    knees: Floats
    """Below this effort a parabola takes over, so that gentler is slower all the way down."""

    @classmethod
    def constant(cls, classes: int, speed: float) -> "SpeedLines":
        return cls(np.zeros(classes), np.full(classes, speed), np.zeros(classes))

    @classmethod
    def fit(cls, efforts: Floats, classes: Integers, levels: np.ndarray) -> "SpeedLines":
        """Nougarou's equations 12 and 13 where both levels were recorded, else percentiles."""
        members = [classes == each for each in range(classes.max() + 1)]
        lines = [_line(efforts[each], levels[each]) for each in members]
        low, high, lowest_speed = np.array(lines).T
        slopes = (1 - lowest_speed) / (high - low + TINY)
        return cls(slopes, lowest_speed - slopes * low, low)

    def speed(self, gesture: int, effort: float) -> float:
        knee = float(self.knees[gesture])
        speed = float(self.slopes[gesture] * max(effort, knee) + self.intercepts[gesture])
        if effort < knee:
            speed *= (effort / knee) ** 2
        return min(1.0, max(SLOWEST, speed))

    def scaled(self, gains: Floats) -> "SpeedLines":
        """For a sensor that now reads each gesture `gains` times as strong."""
        return SpeedLines(self.slopes / gains, self.intercepts, self.knees * gains)


def usual_efforts(efforts: Floats, classes: Integers, levels: np.ndarray) -> Floats:
    """The median of each class, without its maximum contractions if it has others."""
    gentle = levels != "maximum"
    members = (classes == each for each in range(classes.max() + 1))
    return np.array(
        [np.median(efforts[each & gentle if gentle[each].any() else each]) for each in members]
    )


def _line(efforts: Floats, levels: np.ndarray) -> tuple[float, float, float]:
    """A low effort, the effort for full speed, and the speed at the low one."""
    moderate, maximum = efforts[levels == "moderate"], efforts[levels == "maximum"]
    # A maximum that is hardly stronger would turn noise into jumps between slow and full speed.
    if moderate.size and maximum.size and maximum.mean() > 1.15 * moderate.mean():
        return float(moderate.mean()), float(maximum.mean()), MODERATE_SPEED
    tenth, ninetieth = np.percentile(efforts, (10, 90))
    return BELOW_TENTH * tenth, ABOVE_NINETIETH * ninetieth, GENTLE_SPEED
