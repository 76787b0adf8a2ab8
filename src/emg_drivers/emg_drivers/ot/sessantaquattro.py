"""`sessantaquattro` and `sessantaquattro+`: 64-channel wireless amplifiers that dial in."""

from emg_drivers.ot.amplifier import Amplifier, code_of
from emg_drivers.ot.frames import FrameFormat
from emg_drivers.settings import OtSettings, SourceSettings
from emg_drivers.tcp import Link

RATES = (500.0, 1000.0, 2000.0, 4000.0)
INPUT_COUNTS = (8, 16, 32, 64)
MODES = ("monopolar", "bipolar", "differential")
MICROVOLTS = 4.8e6 / 2**24
HIGH_PASS = 0x40


def command(rate: float, size: int, settings: OtSettings, *, run: bool) -> bytes:
    """`size` indexes INPUT_COUNTS. A word that does not run makes the device hang up."""
    rate_code = code_of(rate, RATES, "a Sessantaquattro's --rate")
    head = rate_code << 5 | size << 3 | MODES.index(settings.mode)
    return bytes([head, settings.high_resolution << 7 | HIGH_PASS | run])


def emg_count(size: int, mode: str) -> int:
    return INPUT_COUNTS[size] // (2 if mode == "bipolar" else 1)


def frame_format(rate: float, emg: int, *, plus: bool, high_resolution: bool) -> FrameFormat:
    width = emg + (8 if plus else 4)
    return FrameFormat(
        rate=rate,
        width=width,
        emg=tuple(range(emg)),
        microvolts=MICROVOLTS,
        sample_bytes=3 if high_resolution else 2,
        counter=width - 1,
        quaternion=emg + 2 if plus else None,
        spare=emg + 1,
    )


class Sessantaquattro(Amplifier):
    device = "the Sessantaquattro"
    default_port = 45454
    dials_in = True
    width_remedy = "Check which it is: --source sessantaquattro or sessantaquattro+"
    plus = False

    def __init__(self, settings: SourceSettings) -> None:
        rate, own = settings.rate or 2000.0, settings.ot
        needed = own.first_channel - 1 + own.channels if own.channels else INPUT_COUNTS[-1]
        sizes = range(len(INPUT_COUNTS))
        size = next((size for size in sizes if emg_count(size, own.mode) >= needed), sizes[-1])
        self._format = frame_format(
            rate, emg_count(size, own.mode), plus=self.plus, high_resolution=own.high_resolution
        )
        self._run = command(rate, size, own, run=True)
        super().__init__(settings, self._format, command(rate, size, own, run=False))

    def start(self, link: Link) -> FrameFormat:
        link.send(self._run)
        return self._format


class SessantaquattroPlus(Sessantaquattro):
    device = "the Sessantaquattro+"
    plus = True
