"""Tells the EMG from a file's other signals, by their names and units."""

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from emg_core.errors import UserError
from emg_core.recordings.electrodes import Picked
from emg_core.recordings.options import note
from emg_core.recordings.units import VOLTS_PER_UNIT, is_other_unit, plain, signal_unit

# No "mag" or "temp": they also abbreviate muscles.
_OTHER = re.compile(
    r"\b((acc|accel|gyro?)[xyz]?|mag ?[xyz]|accelerat\w+|\w+ometer|gyroscope|imu|xyz|aux"
    r"|roll|pitch|yaw|quat\w*|euler|orientation|angles?|gonio|position|velocity|speed|glove|cursor"
    r"|force|torque|moment|pressure|load|fsr|[fm][xyz]|(foot)?switch|temperature|v?batt?|battery"
    r"|ppg|gsr|eda|resp|respiration|pulse|spo|hrv?|rssi|packet|quality|impedance|status|stim"
    r"|trig|trigger|markers?|events?|sync|digital|other|not used|unused)\b"
)
_EMG = re.compile(r"emg|\bexg\b|electromyo")
_DOUBTFUL = re.compile(r"\b(analog|analogue|ai|e[ceko]g)\b|(^| )[xyz]$")
_NUMBERED = re.compile(r"\b(ch|chan|channel|electrode|sensor|pod) \d|^[ec] \d+$")
_MUSCLE = re.compile(
    r"\b([bt]r?[ií]cep|quadricep|flexor|extensor|a[bd]ductor|pronator|supinator|erector|brachi"
    r"|delt(?!a)|trapez|pector|latiss|rect[ou]|vast[ou]|tibial|gastroc|sole[ou]|perone|glute|semi[tm]"
    r"|masseter|(fc[ru]|ec[ru][bl]?|fd[sip]|edc|ap[bl]|vmo|vlo)\b)"
)
_DERIVED = re.compile(
    r"\b(filt|band ?pass|rms|mav|env|rectif|integrat|smooth|activat|normali|mvc|uncal)"
)


class NoEmgError(UserError):
    """The file is sound, and holds other signals."""


class Signal(NamedTuple):
    name: str
    unit: str = ""
    """As the file spells it."""
    device: str = ""
    """A heading or type that it shares with others."""


class Evidence(IntEnum):
    """That a signal is EMG."""

    AGAINST = 0
    UNNAMED = 1
    DOUBTFUL = 2
    """An analog input or an ECG lead, which may have been used for a muscle."""
    NONE = 3
    LIKELY = 4
    """A numbered channel, or a voltage."""
    MARKED = 5


def words_of(name: str) -> str:
    """RawEMG_ch1 gives "raw emg ch 1"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain(spaced)))


def shared_start(*names: Sequence[str]) -> int:
    """How many parts the names have in common, from their start."""
    return len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*names, strict=False))))


@lru_cache(maxsize=4096)
def evidence(signal: Signal) -> Evidence:
    words = words_of(f"{signal.device} {signal.name}")
    # The last word counts: an "EMG sensor" may have an "ACC X", and a "Force task" an "EMG 1".
    *before, after = _EMG.split(words)
    if _OTHER.search(after) or (is_other_unit(signal.unit) and not (before and "%" in signal.unit)):
        return Evidence.AGAINST
    if before:
        return Evidence.MARKED
    if _DOUBTFUL.search(words) and not names_a_muscle(signal.name):
        return Evidence.DOUBTFUL
    if _NUMBERED.search(words) or signal_unit(signal.unit) in VOLTS_PER_UNIT:
        return Evidence.LIKELY
    return Evidence.NONE if words else Evidence.UNNAMED


def names_a_muscle(name: str) -> bool:
    return _MUSCLE.search(words_of(name)) is not None


def likeliest(signals: Mapping[int, Signal]) -> list[int]:
    """The positions of those with the best evidence. Where some are marked, others are not EMG."""
    ranks = {n: rank for n, signal in signals.items() if (rank := evidence(signal))}
    units = {n: signal_unit(signals[n].unit) for n in ranks}
    best = max(ranks.values(), default=Evidence.NONE)
    chosen = [n for n in ranks if ranks[n] == best]
    if best == Evidence.LIKELY:
        unknown = [n for n in ranks if ranks[n] == Evidence.NONE]
        if len(unknown) > len(chosen) and not any(units[n] for n in chosen):
            chosen += unknown
        # Beside millivolts, a signal in volts is an analog input.
        if any(units[n] in ("mV", "uV") for n in chosen):
            chosen = [n for n in chosen if units[n] != "V"]
    their_units = {units[n] for n in chosen}
    chosen += [n for n in ranks if units[n] in their_units and names_a_muscle(signals[n].name)]
    raw = [n for n in chosen if not _DERIVED.search(words_of(signals[n].name))] or chosen
    if any(units[n] in VOLTS_PER_UNIT for n in raw):
        raw = [n for n in raw if units[n] in VOLTS_PER_UNIT or not signals[n].unit]
    return sorted(set(raw))


def by_name(path: Path, signals: Mapping[int, Signal], wanted: str) -> list[int]:
    """The positions of those that `--signal` names, in whole or in part."""
    whole = [n for n, signal in signals.items() if plain(wanted) == plain(signal.name)]
    partly = [n for n, each in signals.items() if plain(wanted) in plain(each.device + each.name)]
    if not partly:
        raise UserError(
            f"{path}: no signal's name contains '{wanted}'. It has: {_listed(signals)}."
        )
    return whole or partly


def in_one_unit(signals: Mapping[int, Signal], positions: Sequence[int]) -> Picked:
    units = [signal_unit(signals[n].unit) for n in positions]
    unit = next(filter(None, units), "")
    volts = VOLTS_PER_UNIT.get(unit)
    scales = [VOLTS_PER_UNIT.get(each, volts) / volts if volts else 1.0 for each in units]
    return Picked(list(positions), scales, unit)


def pick_emg(path: Path, signals: Sequence[Signal], wanted: str) -> Picked:
    """Those that `--signal` names, or else the likeliest, with a note of the others."""
    each = dict(enumerate(signals))
    chosen = by_name(path, each, wanted) if wanted else likeliest(each)
    if not chosen:
        raise NoEmgError(
            f"{path}: none of its signals seems to be EMG. It has: {_listed(each)}. "
            "Give --signal with a part of the name of those to read."
        )
    if not wanted and (others := {n: each[n] for n in each if n not in chosen}):
        note(path, f"not taken for EMG: {_listed(others)}. To change that, give --signal.")
    if not wanted and all(evidence(each[n]) < Evidence.MARKED for n in chosen):
        taken = _listed({n: each[n] for n in chosen})
        note(path, f"no signal is marked as EMG. Taken: {taken}. See --signal and --channels.")
    return in_one_unit(each, chosen)


def _listed(signals: Mapping[int, Signal]) -> str:
    names = [f"'{signal.name}'" if signal.name else str(n + 1) for n, signal in signals.items()]
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return ", ".join(names[:12]) + more or "none"
