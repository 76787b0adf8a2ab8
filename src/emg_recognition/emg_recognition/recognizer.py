"""The live recognizer around a decoder: checks the source, and speaks up between decisions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from emg_core.decoder import Decoder
from emg_core.following import Sittings
from emg_core.profile import Profile
from emg_core.recording import REST, Samples
from emg_recognition.numbering import Numbering

# Listeners give up after 150 ms of silence, and some methods decide less often than that.
INTERIM_AFTER = 0.05


class LiveBlock(NamedTuple):
    stamp: float
    first_index: int
    rate: float
    unit: str
    samples: Samples


@dataclass(frozen=True)
class Report:
    stamp: float
    end_index: int
    label: str = REST
    raw_label: str = REST
    confidence: float = 0.0
    speed: float = 0.0
    rejection: str = ""
    fault: str = ""
    interim: bool = True


class Recognizer:
    def __init__(
        self, profile: Profile, follow: bool = True, sittings: Sittings | None = None
    ) -> None:
        self.profile = profile
        self.follows = follow and profile.follows
        self._decoder = Decoder(profile, follow, sittings)
        self._numbering = Numbering()
        self._last: Report | None = None
        self._reported_at = 0
        self._next_index: int | None = None
        self.lost_samples = 0
        self.decisions = 0

    @property
    def refit(self) -> str:
        """Why the profile no longer fits its wearer, or nothing."""
        return self._decoder.refit

    def push(self, block: LiveBlock) -> list[Report]:
        count, channels = block.samples.shape
        if not count:
            return []
        index = self._numbering.place(block.first_index, count, block.stamp, block.rate)
        block = block._replace(first_index=index)
        end = block.first_index + count
        if problem := self.profile.mismatch(block.rate, channels, block.unit):
            fault = f"the profile does not fit the source: {problem}"
            return [Report(block.stamp, end, fault=fault)]
        if block.first_index != self._next_index:
            self._restart(block.first_index)
        self._next_index = end

        def stamp(end_index: int) -> float:
            return block.stamp + (end_index - 1 - block.first_index) / block.rate

        reports = [
            Report(
                stamp(decision.end_index),
                decision.end_index,
                decision.label,
                decision.raw_label,
                decision.confidence,
                decision.speed,
                decision.rejection,
                decision.fault,
                interim=False,
            )
            for decision in self._decoder.push(block.samples, block.first_index)
        ]
        self.decisions += len(reports)
        if reports:
            self._last = reports[-1]
        elif self._interim_is_due(end, block.rate):
            reports = [self._interim(stamp(end), end)]
        if reports:
            self._reported_at = end
        return reports

    def _restart(self, index: int) -> None:
        if self._next_index is not None:
            self.lost_samples += max(0, index - self._next_index)
        self._reported_at = min(self._reported_at, index)
        if self._last:
            # What the wearer did before a gap says nothing about now.
            self._last = Report(0.0, index, rejection="samples were lost")

    def _interim_is_due(self, end: int, rate: float) -> bool:
        if self._decoder.fault and not (self._last and self._last.fault):
            return True
        return self._last is not None and end - self._reported_at >= INTERIM_AFTER * rate

    def _interim(self, stamp: float, end: int) -> Report:
        if self._decoder.fault or self._last is None:
            self._last = Report(stamp, end, fault=self._decoder.fault)
        return replace(self._last, stamp=stamp, end_index=end, interim=True)
