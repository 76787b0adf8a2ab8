"""What a profile holds."""

from dataclasses import dataclass, field

from emg_core.arrays import Floats
from emg_core.deciding.rejection import Gate
from emg_core.deciding.speed import SpeedLines
from emg_core.layout import Layout
from emg_core.learning.classifiers.base import Classifier
from emg_core.scores import Scores
from emg_core.signal.pipeline import Pipeline

SUFFIX = ".profile"
# Rates worked out from time stamps are never exact.
RATE_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Profile:
    method: str
    unit: str
    labels: tuple[str, ...]
    """Rest comes first."""
    pipeline: Pipeline
    classifier: Classifier
    gate: Gate
    speed: SpeedLines
    activity: Floats
    """RMS of each gesture at each electrode position, shape (labels, positions)."""
    efforts: Floats
    """The usual contraction level of each gesture."""
    scores: Scores
    """On windows that were held out of training."""
    bad_channels: dict[int, str] = field(default_factory=dict)
    """What was wrong with each one, by channel counted from 0."""
    left_out: dict[str, str] = field(default_factory=dict)
    """Gestures that were asked for and not learned, and why."""
    fingerprints: tuple[str, ...] = ()
    """Of the holds that it was trained or adapted on."""

    @property
    def follows(self) -> bool:
        """Whether it can follow its wearer during use."""
        return self.gate.strokes is not None

    @property
    def rate(self) -> float:
        return self.pipeline.rate

    @property
    def layout(self) -> Layout:
        return self.pipeline.layout

    @property
    def channels(self) -> int:
        return self.pipeline.channels

    def mismatch(self, rate: float, channels: int, unit: str) -> str:
        """Why a source does not fit, or nothing. An unknown unit fits any."""
        return signal_mismatch(
            (rate, channels, unit), (self.rate, self.channels, self.unit), "the profile"
        )

    def warnings(self) -> list[str]:
        """What the person who trained it should know."""
        left_out = [
            f"{label} {why}, so it was not learned." for label, why in self.left_out.items()
        ]
        return left_out + self.scores.warnings() + self.channel_warnings()

    def channel_warnings(self) -> list[str]:
        return [
            f"channel {channel + 1} is {problem}"
            f"{' and is not used' if channel in self.pipeline.dropped else ''}. Check its contact."
            for channel, problem in sorted(self.bad_channels.items())
        ]


def signal_mismatch(
    found: tuple[float, int, str], wanted: tuple[float, int, str], owner: str
) -> str:
    """Compares two of (rate, channels, unit). `owner` names what has the wanted ones."""
    (rate, channels, unit), (wanted_rate, wanted_channels, wanted_unit) = found, wanted
    if channels != wanted_channels:
        return f"it has {channels} channels, {owner} {wanted_channels}."
    if not abs(rate - wanted_rate) <= RATE_TOLERANCE * wanted_rate:
        return f"its rate is {rate:g} Hz, that of {owner} {wanted_rate:g} Hz."
    if unit and wanted_unit and unit != wanted_unit and _plain(unit) != _plain(wanted_unit):
        return f"its unit is {unit}, that of {owner} {wanted_unit}."
    return ""


def _plain(unit: str) -> str:
    return unit.strip().casefold().replace("μ", "u").removesuffix("s")
