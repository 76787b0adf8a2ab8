"""`quattrocento`: the 400-channel amplifier, over Ethernet."""

from collections.abc import Sequence
from dataclasses import replace

from emg_core.errors import UserError
from emg_drivers.ot.amplifier import Amplifier, code_of
from emg_drivers.ot.frames import FrameFormat
from emg_drivers.ot.inputs import chosen_inputs, emg_positions, input_positions
from emg_drivers.settings import OtSettings, SourceSettings
from emg_drivers.tcp import Link

RATES = (512.0, 2048.0, 5120.0, 10240.0)
WIDTHS = (120, 216, 312, 408)
INPUTS = [input_positions(2 * size + 2, size + 1) for size in range(len(WIDTHS))]
HIGH_PASSES = (0.7, 10.0, 100.0, 200.0)
LOW_PASSES = (130.0, 500.0, 900.0, 4400.0)
USUAL_LOW_PASS = 500.0
MODES = ("monopolar", "differential", "bipolar")
MICROVOLTS = 5e6 / 65536 / 150


def crc8(data: bytes) -> int:
    """CRC-8/MAXIM."""
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x8C * (crc & 1)
    return crc


def command(rate: float, size: int, settings: OtSettings, *, run: bool) -> bytes:
    """The 40 bytes that start or stop the device. `size` indexes WIDTHS."""
    head = 0x80 | code_of(rate, RATES, "a Quattrocento's --rate") << 3 | size << 1 | run
    each_input = (
        code_of(settings.high_pass, HIGH_PASSES, "ot.high_pass") << 4
        | code_of(settings.low_pass or USUAL_LOW_PASS, LOW_PASSES, "ot.low_pass") << 2
        | MODES.index(settings.mode)
    )
    body = bytes([head, 0, 0, *[0, 0, each_input] * 12])
    return body + bytes([crc8(body)])


def _with_low_pass(settings: OtSettings, rate: float) -> OtSettings:
    """What passes above half the rate would fold back into the signal."""
    code_of(rate, RATES, "a Quattrocento's --rate")
    offered = [each for each in LOW_PASSES if each < rate / 2]
    corner = settings.low_pass or min(USUAL_LOW_PASS, offered[-1])
    code_of(corner, offered, f"below half of {rate:g} Hz, ot.low_pass")
    if settings.high_pass >= corner:
        raise UserError(f"ot.high_pass must be below the low-pass corner of {corner:g} Hz.")
    return replace(settings, low_pass=corner)


def frame_format(rate: float, size: int, inputs: Sequence[str]) -> FrameFormat:
    width = WIDTHS[size]
    return FrameFormat(
        rate=rate,
        width=width,
        emg=emg_positions(inputs, INPUTS[size]),
        microvolts=MICROVOLTS,
        big_endian=False,
        counter=width - 8,
        spare=width - 9,
    )


class Quattrocento(Amplifier):
    device = "the Quattrocento"
    default_port = 23456
    unreachable_remedy = "Check its power, the cable, and that no other program is connected to it"
    width_remedy = "Switch it off and on again"

    def __init__(self, settings: SourceSettings) -> None:
        rate = settings.rate or 2048.0
        names = chosen_inputs(settings.ot.inputs, INPUTS[-1])
        size = next(size for size, inputs in enumerate(INPUTS) if inputs.keys() >= set(names))
        self._format = frame_format(rate, size, names)
        own = _with_low_pass(settings.ot, rate)
        self._run, self._stop = (command(rate, size, own, run=run) for run in (True, False))
        super().__init__(settings, self._format, self._stop)

    def start(self, link: Link) -> FrameFormat:
        # If the last program left it running, what arrives first begins anywhere in a frame.
        link.send(self._stop)
        link.drain()
        link.send(self._run)
        return self._format
