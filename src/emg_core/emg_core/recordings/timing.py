"""Gets the sampling rate, and the gaps, from a column of times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recordings.limits import MAX_RATE, MIN_RATE
from emg_core.recordings.options import SECONDS_PER_UNIT, ReadOptions, note

USUAL_RATES = (
    *(50, 100, 125, 200, 250, 400, 500, 600, 800, 1000, 1200, 1500, 1600, 2000, 2400, 2500),
    *(3000, 4000, 4800, 5000, 8000, 10_000, 16_000, 20_000),
    *(128, 256, 512, 1024, 2048, 4096, 5120, 8192, 10_240, 16_384),
)
GUESSED_UNITS = ["s", "ms", "us", "ns"]
CLOCK_ERROR = 0.005
"""How far a sensor's clock may be from its nominal rate."""
ARRIVAL_ERROR = 0.02
"""The same for times of arrival, among which lost packets cannot be seen."""
SHORTEST_PAUSE = 0.25
"""Seconds. Among times of arrival, a shorter step may be a late packet rather than a gap."""
LARGEST_PACKET = 128
"""Rows. Longer runs between pauses are takes."""

Times = NDArray[np.float64]


@dataclass(frozen=True)
class Timing:
    rate: float
    seconds_per_unit: float = 0.0
    longest_step: float = math.inf
    """In the column's unit. A longer one is a gap."""

    def missing_samples(self, times: Times, previous: float) -> NDArray[np.int64]:
        """How many samples were lost before each row. `previous` is the time before the first."""
        steps = np.diff(times, prepend=previous)
        longest = self.longest_step
        if (steps > longest).any():
            # Times with a fixed number of digits get coarser as they grow.
            period, resolution = 1 / (self.rate * self.seconds_per_unit), _resolution(times[-64:])
            with np.errstate(over="ignore"):
                if (times.astype(np.float32) == times).all():
                    resolution = max(resolution, float(np.spacing(np.float32(times.max()))))
            if not math.isclose(period / resolution, round(period / resolution), rel_tol=1e-6):
                longest = max(longest, period + 1.01 * resolution)
        # One wrong time makes a step that its neighbour takes back. A restart goes back further.
        before, after = np.r_[0.0, steps[:-1]], np.r_[steps[1:], 0.0]
        undone = [(other < 0) & (np.abs(steps + other) < 2 * longest) for other in (before, after)]
        is_gap = (steps > longest) & ~undone[0] & ~undone[1]
        gaps = np.where(is_gap, steps, 0.0) * self.seconds_per_unit
        return np.clip(np.rint(gaps * self.rate) - 1, 0, 2**40).astype(np.int64)


@dataclass(frozen=True)
class _Pace:
    period: float
    """In the column's unit."""
    error: float
    """Relative."""
    longest_step: float
    regular: bool


def settle_timing(
    path: Path, times: Times | None, time_unit: str, stated: Sequence[float], options: ReadOptions
) -> Timing:
    """From the times, the rates that the header states, and the options. They must agree."""
    if not stated and times is None:
        return Timing(options.rate_for(path, "it has no time column to give the sampling rate"))
    if not stated and times is not None:
        return find_timing(path, times, time_unit, options)
    shown, pace = _shown_rates(times, options.time_unit or time_unit)
    # Times of arrival fall behind the sensor's rate by the packets that were lost.
    tolerance = 0.05 if pace and pace.regular else 0.25
    fitting = [
        rate
        for rate in stated
        if not shown or any(math.isclose(rate, each, rel_tol=tolerance) for each in shown)
    ]
    said = f"{path}: its header says {' and '.join(f'{rate:g}' for rate in stated)} Hz"
    if len(fitting) == 1:
        options = replace(options, rate=options.stated_rate(path, fitting[0]))
    elif not options.rate:
        timed = "" if fitting else f", but its times give {shown[0]:.6g} Hz"
        raise UserError(f"{said}{timed}. Give the right one as --rate.")
    if times is None or not shown:
        return Timing(options.rate_for(path))
    return find_timing(path, times, time_unit, options)


def _shown_rates(times: Times | None, unit: str) -> tuple[list[float], _Pace | None]:
    """The rates within the limits that the times may mean; none if they only count the rows."""
    pace = _pace(times) if times is not None and np.isfinite(times).all() else None
    if pace is None or (not unit and pace.regular and pace.period == 1):
        return [], pace
    rates = [
        1 / (pace.period * SECONDS_PER_UNIT[each]) for each in ([unit] if unit else GUESSED_UNITS)
    ]
    return [rate for rate in rates if unit or 0.9 * MIN_RATE <= rate <= MAX_RATE], pace


def find_timing(path: Path, times: Times, stated_unit: str, options: ReadOptions) -> Timing:
    """From the first rows' times, which may repeat, jitter, pause or start again."""
    pace = _pace(times) if np.isfinite(times).all() else None
    if pace is None:
        if len(times) > 2 and np.mean(np.diff(times) < 0) > 0.4:
            raise UserError(f"{path}: its times run backwards. Sort the rows by time.")
        why = "its times hardly change, as when a spreadsheet has rounded them"
        rate = options.rate_for(path, why if len(times) > 2 else "it is too short to give a rate")
        if not options.rate:
            note(path, f"{why}. Taking the profile's {rate:g} Hz; if that is wrong, give --rate.")
        return Timing(rate)
    stated_unit = options.time_unit or stated_unit
    units = [stated_unit] if stated_unit else GUESSED_UNITS
    rates = {
        unit: _nominal(1 / (pace.period * SECONDS_PER_UNIT[unit]), pace, options) for unit in units
    }
    unit = next((unit for unit, rate in rates.items() if MIN_RATE <= rate <= MAX_RATE), "")
    counts_rows = not stated_unit and pace.regular and pace.period == 1 and times[0] < 1e11
    if options.rate and not (unit and math.isclose(rates[unit], options.rate, rel_tol=0.05)):
        if unit and not counts_rows:
            note(path, f"its times give {rates[unit]:g} Hz, but --rate {options.rate:g} is used.")
        return Timing(options.rate)
    if not unit:
        raise UserError(
            f"{path}: its times step by {pace.period:g}{stated_unit}, which gives no rate from "
            f"{MIN_RATE:g} to {MAX_RATE:g} Hz. Give --time-unit or --rate."
        )
    if counts_rows and rates[unit] != (options.rate or options.fallback_rate):
        raise UserError(
            f"{path}: its times step by 1, so they may be milliseconds or sample numbers. "
            "Give --time-unit ms, or --rate HZ."
        )
    if not stated_unit and unit != "s" and not options.rate:
        note(path, f"its times are read as {unit}, giving {rates[unit]:g} Hz. See --time-unit.")
    seconds = SECONDS_PER_UNIT[unit]
    longest = (
        pace.longest_step if pace.regular else max(pace.longest_step, SHORTEST_PAUSE / seconds)
    )
    return Timing(float(options.rate or rates[unit]), seconds, longest)


def _resolution(times: Times) -> float:
    """The largest power of ten that all are multiples of."""
    for exponent in range(12, -9, -1):
        multiples = times / 10.0**exponent
        if np.rint(multiples).any() and np.abs(multiples - np.rint(multiples)).max() < 1e-6:
            return 10.0**exponent
    return 1e-9


def _pace(times: Times) -> _Pace | None:
    steps = np.diff(times)
    forward = steps[steps > 0]
    if not len(forward) or np.mean(steps < 0) > 0.4:
        return None
    typical = float(np.median(forward))
    restarts = steps < -3 * typical
    usual = np.abs(steps - typical) <= 0.3 * typical
    # 800 Hz in whole milliseconds steps by 1, 1, 1, 2, and has lost nothing.
    doubles = np.count_nonzero(np.abs(steps - 2 * typical) <= 0.3 * typical)
    rounded = doubles > 2 + len(steps) / 200 and typical < 1.5 * _resolution(times)
    # Samples that arrive in packets are microseconds apart, and the time passes between packets.
    between = steps[steps > 5 * typical]
    in_packets = len(between) > max(4, len(steps) / LARGEST_PACKET) and (
        len(between) * np.median(between) > 2 * len(steps) * typical
    )
    regular = usual.mean() > 0.6 and (usual | restarts | (steps > 1.7 * typical)).all()
    if regular and not rounded and not in_packets:
        period = float(steps[usual].mean())
        error = float(np.ptp(steps[usual])) / (period * usual.sum())
        return _Pace(period, error, 1.5 * period, regular=True)
    # Rows that share a time came in one packet, or were rounded: only the changes tell the time.
    longest = 5 * float(np.percentile(between if in_packets else forward, 90))
    # Late packets catch up, so only a step that is long in rows too counts as a break.
    breaks = np.abs(steps) > max(longest, 50 * forward.mean() * len(forward) / len(steps))
    changes = np.flatnonzero(steps != 0) + 1
    spread = moment = 0.0
    runs = []
    for rows in np.split(changes, np.searchsorted(changes, np.flatnonzero(breaks) + 1)):
        if len(rows) > 1:
            x, y = rows - rows.mean(), times[rows] - times[rows[0]]
            runs.append((x, y - y.mean()))
            spread, moment = spread + x @ x, moment + x @ y
    if moment <= 0:
        return None
    period = moment / spread
    residual = max(float(np.abs(y - period * x).max()) for x, y in runs)
    return _Pace(period, residual / (period * len(steps)), longest, regular=False)


def _nominal(measured: float, pace: _Pace, options: ReadOptions) -> float:
    """The rate that was meant: 200 for 199.98, but 1925.926 as it is."""
    tolerance = min(max(CLOCK_ERROR if pace.regular else ARRIVAL_ERROR, 2 * pace.error), 0.05)
    candidates = [*USUAL_RATES, *([options.fallback_rate] if options.fallback_rate else [])]
    nearest = min(candidates, key=lambda rate: abs(rate - measured))
    if abs(nearest - measured) <= tolerance * nearest:
        return float(nearest)
    if abs(round(measured) - measured) <= max(pace.error, 2e-5) * measured:
        return float(round(measured))
    return float(f"{measured:.7g}")
