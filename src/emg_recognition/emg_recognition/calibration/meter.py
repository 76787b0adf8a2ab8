"""Measures the wearer's muscles during a calibration: contact, effort and pattern."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.learning.onset import envelope, find_onset, frame_length
from emg_core.profile import Profile
from emg_core.recording import ENVELOPE, RAW, Samples
from emg_core.signal.envelope import notice_kind
from emg_core.signal.filters import usable
from emg_recognition.calibration.contact import Quality, judge

RECENT_SECONDS = 0.25
ACTIVE_FACTOR = 2.0
"""A gesture raises at least one channel this far above rest."""
FIRST_FULL_SCALE = 8.0
HEADROOM = 1.5
"""The top of the effort scale, against the strongest moderate gesture."""
BAND = (0.7, 1.4)
"""Where the effort should be, against that of the gesture's earlier take."""
FIRST_BAND = (0.35, 0.9)
IF_ENVELOPE = "For electrodes that give an envelope, give --kind envelope."


@dataclass(frozen=True, eq=False)
class Stretch:
    """Strength of each channel, shape (frames, channels), as either kind of signal would have it.

    Which kind it is may only show with the first contraction.
    """

    frames: dict[str, Floats]

    @cached_property
    def patterns(self) -> dict[str, Floats]:
        return {kind: np.median(each, axis=0) for kind, each in self.frames.items()}

    @classmethod
    def of(cls, samples: Samples, rate: float) -> "Stretch":
        swings, frame = envelope(samples, rate), frame_length(rate)
        frames = usable(samples[: len(swings) * frame]).reshape(-1, frame, samples.shape[1])
        levels = np.maximum(frames.mean(axis=1, dtype=np.float64), 0.0)
        return cls({RAW: swings, ENVELOPE: levels})

    def since(self, frame: int) -> "Stretch":
        return Stretch({kind: each[frame:] for kind, each in self.frames.items()})


class Meter:
    def __init__(self, rate: float, kind: str = "") -> None:
        """An empty `kind` is noticed."""
        self._rate = rate
        self.kind, self._is_kind_known = kind or RAW, bool(kind)
        self._recent: deque[Samples] = deque()
        self._rest_samples: Samples | None = None
        self.rests: list[Stretch] = []
        self._strongest: list[tuple[Stretch, float]] = []

    def frames(self, stretch: Stretch) -> Floats:
        return stretch.frames[self.kind]

    def pattern(self, stretch: Stretch) -> Floats:
        return stretch.patterns[self.kind]

    @property
    def resting(self) -> Floats:
        return np.min([self.pattern(each) for each in self.rests], axis=0)

    def hear(self, samples: Samples) -> None:
        self._recent.append(samples)
        while sum(map(len, self._recent)) - len(self._recent[0]) >= RECENT_SECONDS * self._rate:
            self._recent.popleft()

    def forget_recent(self) -> None:
        self._recent.clear()

    def recent(self) -> Stretch | None:
        if not self._recent:
            return None
        newest = np.concatenate(self._recent)[-round(RECENT_SECONDS * self._rate) :]
        return Stretch.of(newest, self._rate) if len(newest) >= frame_length(self._rate) else None

    def check_rest(self, samples: Samples) -> Quality:
        """If the contact is good enough, this is the rest that efforts are measured from."""
        stretch = Stretch.of(samples, self._rate)
        if not self._is_kind_known:
            self.kind = notice_kind(samples, self._rate)
        quality = self._judge(samples, self.pattern(stretch))
        if quality.is_usable:
            self.rests, self._rest_samples = [stretch], samples
        return quality

    def check_hold(self, samples: Samples, is_gesture: bool) -> Quality:
        if not self._is_kind_known and is_gesture and self._rest_samples is not None:
            self.kind = notice_kind(np.concatenate([self._rest_samples, samples]), self._rate)
            self._is_kind_known = self.shows_effort(Stretch.of(samples, self._rate))
        return self._judge(samples[-len(samples) // 4 :])

    def _judge(self, samples: Samples, resting: Floats | None = None) -> Quality:
        quality = judge(samples, resting, self.kind)
        if quality.is_usable or (samples < 0).any():
            return quality
        # An envelope that lies still on its floor looks like raw EMG with dead channels.
        as_envelope = judge(samples, kind=ENVELOPE)
        if not as_envelope.is_usable:
            return quality
        return (
            Quality(False, f"{quality.note} {IF_ENVELOPE}") if self._is_kind_known else as_envelope
        )

    def shows_effort(self, stretch: Stretch) -> bool:
        return bool((self.pattern(stretch) > ACTIVE_FACTOR * self.resting + TINY).any())

    def onset(self, before: Stretch | None, hold: Stretch, is_gesture: bool) -> int:
        """The frame in which the wearer began what the hold ends with."""
        earlier = [self.pattern(before)] if before else []
        if is_gesture:  # one who is still letting go of the last passes through rest on the way
            earlier.append(self.resting)
        return find_onset(earlier, self.frames(hold))

    def release(self, before: Stretch | None, pause: Stretch) -> int:
        """The frame in which the wearer had let go, or the one after the pause."""
        frames = self.frames(pause)
        then_rest = np.concatenate([frames, np.broadcast_to(self.resting, frames.shape)])
        return find_onset([self.pattern(before)] if before else [], then_rest)

    def widen_scale(self, stretch: Stretch, is_maximum: bool) -> None:
        self._strongest.append((stretch, 1.0 if is_maximum else HEADROOM))

    def effort(self) -> float:
        recent = self.recent()
        return self._share(float(self.frames(recent).mean())) if recent and self.rests else 0.0

    def band(self, earlier: Stretch | None) -> tuple[float, float]:
        """Where the effort of a gesture should be."""
        if earlier is None:
            return FIRST_BAND
        rest = float(self.resting.mean())
        above = float(self.pattern(earlier).mean()) - rest
        return self._share(rest + BAND[0] * above), self._share(rest + BAND[1] * above)

    def _share(self, strength: float) -> float:
        """From rest to the strongest so far, on a square-root scale so that weak gestures show."""
        rest = float(self.resting.mean())
        floor = rest if self.kind == ENVELOPE else 0.0  # an envelope may ride on an offset
        tops = [room * (float(self.pattern(each).mean()) - floor) for each, room in self._strongest]
        top = max(*tops, ACTIVE_FACTOR * (rest - floor)) if tops else FIRST_FULL_SCALE * rest
        low, now, high = np.sqrt(np.maximum([rest - floor, strength - floor, top], 0.0))
        return float(np.clip((now - low) / (high - low + TINY), 0.0, 1.0))


def trained_patterns(profile: Profile) -> dict[str, Floats]:
    """The activity of each of a profile's gestures, by channel rather than by position."""
    weights = profile.pipeline.montage(np.eye(profile.channels))
    by_channel = profile.activity @ weights.T / np.maximum(weights.sum(axis=1), TINY)
    return dict(zip(profile.labels[1:], by_channel[1:], strict=True))
