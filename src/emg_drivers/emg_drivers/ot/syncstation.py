"""`syncstation`: several wireless probes, sampled together, through their base station."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from emg_core.errors import UserError, unknown_name
from emg_drivers.device import LinkError
from emg_drivers.ot import muovi
from emg_drivers.ot.amplifier import Amplifier, code_of
from emg_drivers.ot.frames import Counts, FrameFormat
from emg_drivers.ot.quattrocento import crc8
from emg_drivers.ot.sessantaquattro import MICROVOLTS
from emg_drivers.settings import SourceSettings
from emg_drivers.tcp import Link

BIPOLAR_MICROVOLTS = 3.3e6 / 65536 / 202
ACCESSORIES = 6
"""After each probe's EMG: quaternion, buffer and counter. The station ends with as many."""
STOP = b"\x00\x00"
LONGEST_STANDSTILL = 0.05


class Probe(NamedTuple):
    slot: int
    name: str
    channels: int
    microvolts: float


def _probes() -> dict[str, Probe]:
    kinds = (
        ("muovi", 4, 32, MICROVOLTS),
        ("muovi+", 2, 64, MICROVOLTS),
        ("due+", 8, 2, BIPOLAR_MICROVOLTS),
        ("quattro+", 2, 4, BIPOLAR_MICROVOLTS),
    )
    probes: dict[str, Probe] = {}
    for kind, count, channels, microvolts in kinds:
        for name in (f"{kind}{number}" for number in range(1, count + 1)):
            probes[name] = Probe(len(probes), name, channels, microvolts)
    return probes


PROBES = _probes()


def chosen_probes(names: Sequence[str]) -> list[Probe]:
    """A Sessantaquattro takes the slot of a Muovi+."""
    if not names:
        raise UserError("name the probes, as in --set source.ot.probes=muovi1,due+1.")
    keys = [
        re.sub(r"sessantaquattro\+?", "muovi+", re.sub(r"[\s_-]", "", n).lower()) for n in names
    ]
    for name, key in zip(names, keys, strict=True):
        if key not in PROBES:
            raise UserError(f"ot.probes: {unknown_name('probe', name, PROBES)}")
    return [PROBES[key] for key in dict.fromkeys(keys)]


def command(probes: Sequence[Probe]) -> bytes:
    """Starts these probes, in the mode of a Muovi on its own."""
    body = bytes([len(probes) << 1 | 1, *(p.slot << 4 | muovi.START[0] for p in sorted(probes))])
    return body + bytes([crc8(body)])


def positions(probes: Sequence[Probe]) -> dict[Probe, range]:
    """Of each probe's EMG. A frame has them by rising slot."""
    found, start = {}, 0
    for probe in sorted(probes):
        found[probe] = range(start, start + probe.channels)
        start += probe.channels + ACCESSORIES
    return found


def frame_format(probes: Sequence[Probe]) -> FrameFormat:
    """The first probe that was named gives the counter and the orientation."""
    places = positions(probes)
    station = sum(probe.channels + ACCESSORIES for probe in probes)
    return FrameFormat(
        rate=muovi.RATE,
        width=station + ACCESSORIES,
        emg=tuple(position for probe in probes for position in places[probe]),
        microvolts=MICROVOLTS,
        other_microvolts={at: probe.microvolts for probe in probes for at in places[probe]},
        counter=places[probes[0]].stop + ACCESSORIES - 1,
        quaternion=places[probes[0]].stop,
        spare=station,
    )


class SyncStation(Amplifier):
    device = "the SyncStation"
    default_port = 54320
    unreachable_remedy = "Check its power, the cable, and that no other program is connected to it"
    width_remedy = "Check that each of ot.probes is on, and connected to the station"

    def __init__(self, settings: SourceSettings) -> None:
        code_of(settings.rate or muovi.RATE, [muovi.RATE], "a SyncStation's --rate")
        code_of(settings.ot.mode, ["monopolar"], "a SyncStation's ot.mode")
        self._probes = chosen_probes(settings.ot.probes)
        self._counters = {p: at.stop + ACCESSORIES - 1 for p, at in positions(self._probes).items()}
        self._standing: dict[Probe, tuple[int, int]] = {}
        """Each probe's counter, and for how many frames it has had that value."""
        super().__init__(settings, frame_format(self._probes), STOP)

    def start(self, link: Link) -> FrameFormat:
        # If the last program left it running, what arrives first begins anywhere in a frame.
        link.send(STOP)
        link.drain()
        link.send(command(self._probes))
        self._standing.clear()
        self.status.details["probes"] = ", ".join(probe.name for probe in self._probes)
        return frame_format(self._probes)

    def check_frames(self, frames: Counts) -> None:
        """The frames keep their width when a probe drops out."""
        for probe, position in self._counters.items():
            counter, (before, count) = frames[:, position], self._standing.get(probe, (None, 0))
            still = int((counter == counter[-1]).sum()) + (count if counter[-1] == before else 0)
            self._standing[probe] = (int(counter[-1]), still)
            if still > LONGEST_STANDSTILL * muovi.RATE:
                raise LinkError(f"the probe {probe.name} sends nothing. Check its charge and range")
