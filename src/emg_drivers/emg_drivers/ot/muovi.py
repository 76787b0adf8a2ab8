"""`muovi` and `muovi+`: wireless probes of 32 and 64 channels that dial in."""

from emg_drivers.ot.amplifier import Amplifier, code_of
from emg_drivers.ot.frames import FrameFormat
from emg_drivers.ot.sessantaquattro import MICROVOLTS
from emg_drivers.settings import SourceSettings
from emg_drivers.tcp import Link

RATE = 2000.0
START, STOP = b"\x09", b"\x08"


def frame_format(emg: int) -> FrameFormat:
    return FrameFormat(
        rate=RATE,
        width=emg + 6,
        emg=tuple(range(emg)),
        microvolts=MICROVOLTS,
        counter=emg + 5,
        quaternion=emg,
        spare=emg + 4,
    )


class Muovi(Amplifier):
    device = "the Muovi"
    default_port = 54321
    dials_in = True
    width_remedy = "Check which it is: --source muovi or muovi+"
    inputs = 32

    def __init__(self, settings: SourceSettings) -> None:
        code_of(settings.rate or RATE, [RATE], "a Muovi's --rate")
        code_of(settings.ot.mode, ["monopolar"], "a Muovi's ot.mode")
        super().__init__(settings, frame_format(self.inputs), STOP)

    def start(self, link: Link) -> FrameFormat:
        link.send(START)
        return frame_format(self.inputs)


class MuoviPlus(Muovi):
    device = "the Muovi+"
    inputs = 64
