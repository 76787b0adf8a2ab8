"""An examination of a source, in words."""

from emg_core.recording import ENVELOPE
from emg_core.signal.signal_quality import SignalQuality
from emg_drivers.examination import Examination
from emg_drivers.meter import LOW_BATTERY, NOTABLE_LOSS
from emg_teleop.doctor import Finding

RATE_TOLERANCE = 0.03
LONGEST_PAUSE = 0.1
LONGEST_DELAY = 0.1
NOTABLE_GROWTH = 0.02


def describe_examination(exam: Examination) -> list[Finding]:
    origin = ", simulated" if exam.simulated else ""
    return [
        *(_detail(name, value) for name, value in exam.device.items()),
        Finding("channels", f"{exam.channels} ({exam.unit or 'unit unknown'}{origin})"),
        *_link(exam),
        *_channels(exam.quality, exam.unit),
        *([_counting(list(exam.counting))] if exam.counting else []),
    ]


def _counting(channels: list[int]) -> Finding:
    remedy = "they hold a time or a counter. Name the others with --set source.columns=2,3"
    return Finding("rising channels", _ranges(channels), remedy)


def _detail(name: str, value: object) -> Finding:
    if name == "battery" and isinstance(value, int):
        return Finding(name, f"{value} %", "charge the sensor" * (value <= LOW_BATTERY))
    return Finding(name, str(value), "the link broke while listening" * (name == "last failure"))


def _link(exam: Examination) -> list[Finding]:
    loss = exam.lost_samples / (exam.samples + exam.lost_samples)
    off_rate = abs(exam.clock_rate / exam.nominal_rate - 1) > RATE_TOLERANCE
    growing = exam.delay_growth > NOTABLE_GROWTH
    findings = [
        Finding(
            "rate",
            f"{exam.rate:.1f} Hz of {exam.nominal_rate:g}",
            f"the device samples at {exam.clock_rate:.0f} Hz. Check its settings and --rate"
            * off_rate,
        ),
        Finding(
            "loss",
            f"{100 * loss:.1f} % ({exam.lost_samples} samples in {exam.gaps} gaps)",
            "bring the sensor nearer; for a Myo on Bluetooth, shorten the connection interval"
            * (loss > NOTABLE_LOSS),
        ),
        Finding(
            "longest pause",
            f"{1000 * exam.longest_pause:.0f} ms",
            "a pause above 100 ms stops the arm. Check the link, and the load on this computer"
            * (exam.longest_pause > LONGEST_PAUSE),
        ),
        Finding(
            "delay",
            f"{1000 * exam.delay:.0f} ms" + ", and growing" * growing,
            "signal that is over 100 ms late is dropped. Check --rate, the link, and the load on "
            "this computer" * (growing or exam.delay > LONGEST_DELAY),
        ),
    ]
    if exam.imu_rate is not None:
        slow = "too few readings come to steer with the forearm" * (exam.imu_rate < 10)
        upward = f", {exam.upward} points up" if exam.upward else ""
        findings.append(Finding("IMU", f"{exam.imu_rate:.0f} Hz{upward}", slow))
    return findings


def _channels(quality: SignalQuality, unit: str) -> list[Finding]:
    def level(value: float) -> str:
        return f"{value:.3g} {unit}".strip()

    def listed(name: str, channels: list[int], remedy: str) -> Finding:
        return Finding(name, _ranges(channels) or "none", remedy if channels else "")

    is_envelope = quality.kind == ENVELOPE
    hum = "wet the reference strap, and move away from chargers and power cables"
    return [
        Finding("kind", "envelope (rectified by the electrode)" if is_envelope else "raw EMG"),
        Finding("signal level", f"{level(quality.level)} {'mean' if is_envelope else 'RMS'}"),
        Finding("mains noise", f"{level(quality.mains_level)} RMS at {quality.mains_frequency} Hz"),
        listed("humming channels", quality.humming, hum),
        listed("flat channels", quality.flat, "check their electrodes and connectors"),
        listed(
            "saturated channels",
            quality.saturated,
            "relax the arm and try again; then check skin contact, the reference and the gain",
        ),
        listed("corrupt channels", quality.not_finite, "they hold values that are no numbers"),
    ]


def _ranges(numbers: list[int]) -> str:
    """As in 1-8, 12."""
    firsts = [number for number in numbers if number - 1 not in numbers]
    lasts = [number for number in numbers if number + 1 not in numbers]
    return ", ".join(f"{a}-{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True))
