"""The table of sources, by the name that `--source` takes."""

import importlib

from emg_core.errors import UserError, unknown_name
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Source, SourceInfo

__all__ = ["SOURCES", "SourceInfo", "create_source", "describe_source", "source_name"]

# Imported on use, so that no source pays for the libraries of another.
SOURCES = {
    "replay": "emg_drivers.replay:ReplaySource",
    "synthetic": "emg_drivers.synthetic.source:SyntheticSource",
    "myo": "emg_drivers.myo.bluetooth:BluetoothMyo",
    "myo-dongle": "emg_drivers.myo.dongle:DongleMyo",
    "quattrocento": "emg_drivers.ot.quattrocento:Quattrocento",
    "sessantaquattro": "emg_drivers.ot.sessantaquattro:Sessantaquattro",
    "sessantaquattro+": "emg_drivers.ot.sessantaquattro:SessantaquattroPlus",
    "muovi": "emg_drivers.ot.muovi:Muovi",
    "muovi+": "emg_drivers.ot.muovi:MuoviPlus",
    "otbiolab": "emg_drivers.ot.otbiolab:OtBioLab",
    "otbiolab-light": "emg_drivers.ot.otbiolab:OtBioLabLight",
}


def source_name(settings: SourceSettings) -> str:
    return "replay" if settings.source.startswith("replay:") else settings.source


def create_source(settings: SourceSettings) -> Source:
    """Opens no device. Raises UserError on a wrong name, file or setting."""
    name = source_name(settings)
    if name not in SOURCES:
        known = ["replay:PATH" if each == "replay" else each for each in SOURCES]
        raise UserError(unknown_name("source", name, known))
    module, _, attribute = SOURCES[name].partition(":")
    source: Source = getattr(importlib.import_module(module), attribute)(settings)
    return source


def describe_source(settings: SourceSettings) -> SourceInfo:
    return create_source(settings).info
