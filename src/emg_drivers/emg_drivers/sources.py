"""Makes a source from the name that `--source` takes."""

import importlib

from emg_core.errors import UserError, unknown_name
from emg_drivers.names import ARGUMENTS, SOURCES
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Source, SourceInfo

__all__ = ["SOURCES", "SourceInfo", "create_source", "describe_source", "source_name"]


def source_name(settings: SourceSettings) -> str:
    name = settings.source.partition(":")[0]
    return name if name in ARGUMENTS else settings.source


def create_source(settings: SourceSettings) -> Source:
    """Opens no device. Raises UserError on a wrong name, file or setting."""
    name = source_name(settings)
    if name not in SOURCES:
        known = [each + ARGUMENTS.get(each, "").partition("[")[0] for each in SOURCES]
        raise UserError(unknown_name("source", name, known))
    module, _, attribute = SOURCES[name].partition(":")
    source: Source = getattr(importlib.import_module(module), attribute)(settings)
    if settings.columns and not source.takes_columns:
        raise UserError(f"the source {name} takes no source.columns. Leave it out.")
    if settings.unit and source.info.unit not in ("", settings.unit):
        raise UserError(f"the source {name} gives {source.info.unit}, not {settings.unit}.")
    return source


def describe_source(settings: SourceSettings) -> SourceInfo:
    return create_source(settings).info
