"""Bounds on recordings, well above real use, so that a misread file is refused early."""

from emg_core.errors import UserError

MAX_CHANNELS = 1024
# Less than a factor of 1000 apart, so that only one unit of a time column can fit.
MIN_RATE = 25.0
MAX_RATE = 25_000.0


def check_rate(rate: float, where: str) -> None:
    if not MIN_RATE <= rate <= MAX_RATE:
        raise UserError(
            f"{where}: a rate of {rate:g} Hz is outside the limits, "
            f"{MIN_RATE:g} to {MAX_RATE:g} Hz."
        )


def check_channels(channels: int, where: str) -> None:
    if not 1 <= channels <= MAX_CHANNELS:
        raise UserError(
            f"{where}: {channels} channels are outside the limits, 1 to {MAX_CHANNELS}."
        )
