"""What an emulator can be told to do wrong."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from emg_core.errors import UserError, unknown_name
from emg_ros.schema import ParameterError, build_settings, parameter, parameters_of

DAY = 86400.0


@dataclass(frozen=True)
class Faults:
    unplug: float = parameter(0.0, "vanish after streaming this many seconds", low=0.0, high=DAY)
    stall: float = parameter(0.0, "fall silent after this many seconds", low=0.0, high=DAY)
    away: float = parameter(2.0, "seconds that an unplug or a stall lasts", low=0.0, high=DAY)
    loss: float = parameter(0.0, "share of the packets to lose", low=0.0, high=0.9)
    burst: float = parameter(0.0, "send in bursts this many seconds apart", low=0.0, high=1.0)
    drift: float = parameter(0.0, "percent by which the clock runs fast", low=-90.0, high=400.0)
    flat: int = parameter(0, "this channel, from 1, reads zero", low=0, high=1024)
    saturate: int = parameter(0, "this channel, from 1, clips", low=0, high=1024)
    mains: float = parameter(0.0, "add hum of this frequency, Hz", low=0.0, high=1000.0)
    left_running: bool = parameter(False, "still be streaming for an earlier program")
    split: bool = parameter(False, "cut the stream at any byte")
    counter: int = parameter(0, "first value of the sample counter", low=0, high=65535)
    extra_channels: int = parameter(0, "send this many channels too many", low=0, high=256)
    hide_battery: bool = parameter(False, "hide the battery characteristic")
    neighbour: bool = parameter(False, "have a second band in range")
    junk: bool = parameter(False, "add odd advertisements, events and handles")
    idle_drop: float = parameter(0.0, "drop each link after this many seconds", low=0.0, high=DAY)
    emg_off: float = parameter(0.0, "switch EMG off after this many seconds", low=0.0, high=DAY)
    backlog: float = parameter(0.0, "percent by which the link is too slow", low=0.0, high=90.0)
    disconnect: float = parameter(2.0, "seconds that BlueZ takes to disconnect", low=0.0, high=60.0)
    connect: float = parameter(0.0, "seconds that BlueZ takes to connect", low=0.0, high=DAY)


OF_SIGNAL = ("drift", "flat", "saturate", "mains")
COMMON = ("unplug", "stall", "away", "loss", "burst", "backlog", *OF_SIGNAL)
OF_NETWORK = (*COMMON, "split", "extra_channels")
OF_MYO = (*COMMON, "left_running", "hide_battery", "neighbour", "junk", "idle_drop", "emg_off")


def parse_faults(entries: Iterable[str], offered: Collection[str]) -> Faults:
    """From NAME=VALUE, or NAME alone for a switch."""
    kinds = {entry.name: entry.kind for entry in parameters_of(Faults)}
    values: dict[str, object] = {}
    for entry in entries:
        typed, _, text = (part.strip() for part in entry.partition("="))
        if (name := typed.replace("-", "_")) not in offered:
            raise UserError(f"--fault: {unknown_name('fault for this device', typed, offered)}")
        try:
            is_switch = kinds[name] is bool
            values[name] = {"": True}[text] if is_switch else kinds[name](text)
        except (KeyError, ValueError):
            form = name if kinds[name] is bool else f"{name}=NUMBER"
            raise UserError(f"--fault: cannot read '{entry}'. Write {form}.") from None
    try:
        return build_settings(Faults, values)
    except ParameterError as error:
        raise UserError(f"--fault: {error}") from error
