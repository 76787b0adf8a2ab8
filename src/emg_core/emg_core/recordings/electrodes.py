"""Picks the EMG out of a file that also holds force, triggers or several grids."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from emg_core.errors import UserError
from emg_core.recordings.options import note
from emg_core.recordings.units import VOLTS_PER_UNIT

# OT Bioelettronica's grids are named for their spacing, rows and columns: GR10MM0808.
_GRID_CODE = re.compile(r"(?:GR|HD)\d\dMM\d{4}", re.IGNORECASE)


class Electrode(NamedTuple):
    position: int
    group: str
    """The grid or track that it belongs to, or its own name."""
    unit: str


class Picked(NamedTuple):
    positions: list[int]
    scales: list[float]
    """Bring each channel to `unit`."""
    unit: str


def pick_electrodes(path: Path, electrodes: Sequence[Electrode], signal: str) -> Picked:
    """Those whose group's name contains `signal`; without it the one grid, or else all."""
    groups = Counter(electrode.group for electrode in electrodes)
    if not groups:
        raise UserError(f"{path}: none of its signals is in volts, so none can be EMG.")
    listing = "; ".join(f"'{group}' ({count})" for group, count in groups.most_common(12))
    if signal:
        chosen = [group for group in groups if signal.lower() == group.lower()]
        chosen = chosen or [group for group in groups if signal.lower() in group.lower()]
        if not chosen:
            raise UserError(f"{path}: no signal's name contains '{signal}'. It has: {listing}.")
    else:
        chosen = [group for group in groups if _GRID_CODE.search(group)]
        if len(chosen) > 1:
            raise UserError(
                f"{path}: it has several grids: {listing}. "
                "Give --signal with a part of the name of those to read."
            )
        chosen = chosen or [group for group in groups if "emg" in group.lower()] or list(groups)
        if left_out := [group for group in groups if group not in chosen]:
            note(path, f"not taken for EMG: {', '.join(left_out)}. To change that, give --signal.")
    kept = [electrode for electrode in electrodes if electrode.group in chosen]
    unit = kept[0].unit
    scales = [VOLTS_PER_UNIT.get(e.unit, 1.0) / VOLTS_PER_UNIT.get(unit, 1.0) for e in kept]
    return Picked([electrode.position for electrode in kept], scales, unit)
