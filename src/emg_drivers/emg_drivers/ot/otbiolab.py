"""`otbiolab` and `otbiolab-light`: the sockets of the maker's programs.

They share a port and a greeting, and nothing else.
"""

import struct
import time
from collections.abc import Sequence

from emg_core.errors import UserError
from emg_core.recordings.limits import MAX_CHANNELS, MAX_RATE, MIN_RATE
from emg_drivers.device import LinkError
from emg_drivers.ot import quattrocento
from emg_drivers.ot.amplifier import Amplifier, code_of
from emg_drivers.ot.frames import FrameFormat, counting_width
from emg_drivers.ot.inputs import emg_positions, input_positions
from emg_drivers.settings import SourceSettings
from emg_drivers.tcp import Link

GREETING = b"OTBioLab"
PORT = 31000
COMMAND_PAUSE = 0.05
USB2_INPUTS = {80: input_positions(4, 0), 144: input_positions(4, 1), 272: input_positions(4, 3)}
LIGHT_WIDTHS = sorted([*USB2_INPUTS, *quattrocento.WIDTHS])
MEASURING_TIME = 0.95
RATE_TOLERANCE = 0.12


def decode_config(reply: bytes) -> FrameFormat:
    rate, emg, aux, _ = struct.unpack(">4H", reply)
    if not (MIN_RATE <= rate <= MAX_RATE and 1 <= emg <= MAX_CHANNELS and aux <= 64):
        raise LinkError(
            f"OT BioLab gave an impossible set-up ({rate} Hz, {emg} EMG and {aux} AUX channels). "
            "Put it in its visualisation mode"
        )
    spare = emg + aux - 1 if aux else None
    return FrameFormat(rate=float(rate), width=emg + aux, emg=tuple(range(emg)), spare=spare)


def light_format(rate: float, width: int, inputs: Sequence[str]) -> FrameFormat:
    code_of(width, LIGHT_WIDTHS, "ot.stream_channels")
    if width in quattrocento.WIDTHS:
        return quattrocento.frame_format(rate, quattrocento.WIDTHS.index(width), inputs)
    emg = emg_positions(inputs, USB2_INPUTS[width])
    return FrameFormat(rate=rate, width=width, emg=emg, big_endian=False, spare=width - 1)


def _read_greeting(link: Link, device: str) -> None:
    problem = (
        f"what answers is not {device}: it does not send the greeting. Check --host and --port"
    )
    if link.receive_exactly(len(GREETING), problem) != GREETING:
        raise LinkError(problem)


class OtBioLab(Amplifier):
    device = "OT BioLab"
    default_port = PORT
    unreachable_remedy = "Start it, put it in its visualisation mode, and check the firewall"

    def __init__(self, settings: SourceSettings) -> None:
        super().__init__(settings, None, b"stop")

    def start(self, link: Link) -> FrameFormat:
        _read_greeting(link, self.device)
        link.send(b"config")
        silence = "OT BioLab does not give its set-up. For OT BioLab Light use otbiolab-light"
        layout = decode_config(link.receive_exactly(8, silence))
        if self.settings.rate not in (0, layout.rate):
            raise UserError(
                f"OT BioLab is set to {layout.rate:g} Hz, but --rate says {self.settings.rate:g}."
            )
        time.sleep(COMMAND_PAUSE)
        link.send(b"start")
        return layout


class OtBioLabLight(Amplifier):
    device = "OT BioLab Light"
    default_port = PORT
    unreachable_remedy = "Start it, and check the firewall"
    width_remedy = "Make ot.stream_channels and --rate match the program's settings"
    longest_silence = 1.5  # it can be set to send one block a second

    def __init__(self, settings: SourceSettings) -> None:
        rate, own = settings.rate or 2048.0, settings.ot
        self._format = light_format(rate, own.stream_channels, own.inputs)
        super().__init__(settings, self._format, b"stopTX")

    def start(self, link: Link) -> FrameFormat:
        link.send(b"startTX")
        _read_greeting(link, self.device)
        self._check_data_rate(link)
        return self._format

    def _check_data_rate(self, link: Link) -> None:
        """The stream names neither its rate nor its width, so its first second is held back."""
        layout = self._format
        silence = "OT BioLab Light sends no data. For the older OT BioLab use otbiolab"
        held = bytearray(link.receive_exactly(1, silence))
        began = heard = time.monotonic()
        while not self.stopping.is_set():
            data, now = link.receive(), time.monotonic()
            if now - heard > self.longest_silence:
                raise LinkError(silence)
            if not data:
                continue
            if now - began >= MEASURING_TIME:
                # This read begins a block, so what came before it is whole blocks.
                ratio = len(held) / (now - began) / (layout.rate * layout.frame_bytes)
                if abs(ratio - 1) > RATE_TOLERANCE:
                    raise LinkError(f"{self._mismatch(held, ratio)}. {self.width_remedy}")
                link.unread(bytes(held) + data)
                return
            held += data
            heard = now

    def _mismatch(self, held: bytearray, ratio: float) -> str:
        layout = self._format
        width = counting_width(layout.values(held))
        if width and width != layout.width:
            return f"OT BioLab Light sends {width} channels, but {layout.width} were expected"
        more = "more" if ratio > 1 else "less"
        return (
            f"OT BioLab Light sends {more} data than {layout.width} channels at {layout.rate:g} Hz"
        )
