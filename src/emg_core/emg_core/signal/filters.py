"""Causal band-pass and mains filters that carry their state from block to block."""

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.recording import Samples

LARGEST_SAMPLE = 1e12
"""Anything beyond this is corrupt, and its square would overflow."""

PIECE = 32
MAINS_SECONDS = 10.0
# Hz. The first notch has the most to remove, and a wider one settles sooner.
FIRST_NOTCH_WIDTH, NOTCH_WIDTH = 4.0, 2.0


def design_filters(rate: float, band: tuple[float, float] | None, mains: int) -> Floats:
    """Second-order sections, shape (sections, 6): a Butterworth band-pass, then the notches."""
    if band is None and not mains:
        return np.zeros((0, 6))
    from scipy import signal

    low, high = band or (0.0, rate / 2)
    sections = []
    if band and high < 0.48 * rate:
        sections.append(signal.butter(4, band, "bandpass", fs=rate, output="sos"))
    elif band:
        sections.append(signal.butter(4, low, "highpass", fs=rate, output="sos"))
    for harmonic in range(mains, int(min(high + 1, rate / 2)), mains) if mains else ():
        width = FIRST_NOTCH_WIDTH if harmonic == mains else NOTCH_WIDTH
        notch = signal.iirnotch(harmonic, harmonic / width, fs=rate)
        sections.append(np.concatenate(notch)[None])
    return np.concatenate([np.zeros((0, 6)), *sections])


def detect_mains(samples: Samples, rate: float) -> int:
    """50 or 60: whichever has more power at its first harmonics."""
    signal = usable(samples)[: int(MAINS_SECONDS * rate), :64]
    signal = (signal - signal.mean(axis=0)) * np.hanning(len(signal))[:, None]
    power = np.square(np.abs(np.fft.rfft(signal, axis=0))).sum(axis=1)
    frequencies = np.fft.rfftfreq(len(signal), 1 / rate)

    def prominence(mains: int) -> float:
        total = 0.0
        for harmonic in (mains, 2 * mains, 3 * mains):
            distance = np.abs(frequencies - harmonic)
            if (distance < 1).any():
                total += power[distance < 1].max() / (np.median(power[distance < 8]) + TINY)
        return total

    return max((50, 60), key=prominence)


def usable(samples: Samples, stand_in: Floats | float = 0.0) -> Samples:
    """Corrupt samples replaced, since one would stay in a filter's state for ever."""
    if np.abs(samples).max(initial=0.0) < LARGEST_SAMPLE:
        return samples
    return np.where(np.abs(samples) < LARGEST_SAMPLE, samples, stand_in).astype(np.float32)


def _piece_matrix(sections: Floats) -> Floats:
    """Takes a piece of PIECE samples and the state before it, to the output and the next state.

    It is found by running the sections, in transposed direct form II, on the identity.
    """
    matrix = np.eye(PIECE + 2 * len(sections))
    states = matrix[PIECE:].reshape(len(sections), 2, -1)
    for signal in matrix[:PIECE]:
        for (b0, b1, b2, _, a1, a2), state in zip(sections, states, strict=True):
            output = b0 * signal + state[0]
            state[:] = b1 * signal - a1 * output + state[1], b2 * signal - a2 * output
            signal[:] = output
    return matrix


class StreamFilter:
    """Equal to SciPy's sosfilt, but several times faster on many channels, and quick to import.

    The pieces are counted from the start, and an unfinished one is worked out again when it has
    grown. So the size of the blocks does not even change the rounding.
    """

    def __init__(self, sections: Floats) -> None:
        self._matrix = _piece_matrix(sections) if len(sections) else None
        self._piece_and_state = np.zeros((0, 0))
        self.restart()

    def restart(self) -> None:
        self._offset: Floats | None = None
        self._filled = 0

    def __call__(self, samples: Samples) -> Samples:
        if self._matrix is None or not len(samples):
            return samples
        if self._offset is None:
            # Starting from the signal's own level keeps an electrode's offset from ringing.
            self._offset = usable(samples[:1]).astype(np.float64)
            self._piece_and_state = np.zeros((len(self._matrix), samples.shape[1]))
        centred = usable(samples, self._offset) - self._offset
        filtered, done = np.empty(samples.shape, dtype=np.float32), 0
        while done < len(samples):
            start = self._filled
            count = min(PIECE - start, len(samples) - done)
            self._piece_and_state[start : start + count] = centred[done : done + count]
            result = self._matrix @ self._piece_and_state
            filtered[done : done + count] = result[start : start + count]
            done, self._filled = done + count, (start + count) % PIECE
            if not self._filled:
                # Subnormal numbers are very slow, and a flat channel's state would decay to them.
                result[PIECE:] += TINY
                self._piece_and_state = result
        return filtered


class EnvelopeCarrier(StreamFilter):
    """Gives an envelope's height above its floor a sign that alternates from sample to sample.

    That is a signal whose amplitude is the envelope. So whatever measures the amplitude of raw EMG,
    as efforts, activity maps and most features do, measures the envelope instead.
    """

    def __init__(self, sections: Floats, floor: tuple[float, ...]) -> None:
        super().__init__(sections)
        self._floor = np.array(floor, dtype=np.float32)

    def restart(self) -> None:
        super().restart()
        self._count = 0

    def __call__(self, samples: Samples) -> Samples:
        heights = super().__call__(usable(samples, self._floor)) - self._floor
        np.maximum(heights, 0, out=heights)
        heights[self._count % 2 :: 2] *= -1
        self._count += len(samples)
        return heights
