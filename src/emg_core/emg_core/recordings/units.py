"""Units of signals and of time, as files spell them."""

import re
import unicodedata
from collections.abc import Mapping

_SIGNAL_UNITS = {
    "V": ("v", "volt", "volts"),
    "mV": ("mv", "millivolt", "millivolts", "mvolts"),
    "uV": ("uv", "microvolt", "microvolts", "uvolts"),
    "count": ("count", "counts", "lsb", "adc", "adu", "bit", "bits"),
}
_TIME_UNITS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "minute", "minutes"),
    "ms": ("ms", "msec", "msecs", "millis", "millisec", "millisecond", "milliseconds"),
    "us": ("us", "usec", "micros", "microsec", "microsecond", "microseconds"),
    "ns": ("ns", "nsec", "nanos", "nanosecond", "nanoseconds"),
}
_OTHER_UNITS = re.compile(
    r"nt?\W?([cm]?m)?|newtons?|k?gf?|mg|lbs?|°c?|deg\w*|rad|(°|deg|rad|[cm]?m)/\(?s\w*(\^?2)?\)?|dps"
    r"|[cm]m|hz|b?r?pm|%.*|mmhg|k?pa|k?ohms?|ut|gauss|microsiemens"
)
VOLTS_PER_UNIT = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}


def plain(text: str) -> str:
    """Lower case, with "u" for either micro sign."""
    return unicodedata.normalize("NFKC", text).strip().lower().replace("μ", "u")


def signal_unit(text: str) -> str:
    """One of V, mV, uV and count, or empty."""
    return _look_up(text, _SIGNAL_UNITS)


def time_unit(text: str) -> str:
    """One of min, s, ms, us and ns, or empty."""
    return _look_up(text, _TIME_UNITS)


def is_unit(text: str) -> bool:
    return bool(signal_unit(text) or time_unit(text))


def is_other_unit(text: str) -> bool:
    """Of a force, an angle or the like, which no EMG has."""
    return _OTHER_UNITS.fullmatch(plain(text).strip("[] ")) is not None


def split_unit(name: str) -> tuple[str, str]:
    """Time (ms), time_ms and time/ms all give ("time", "ms"). Names lose their spacing."""
    name, unit = plain(name), ""
    if bracketed := re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]]", name):
        name, unit = bracketed.groups()
    elif (suffixed := re.fullmatch(r"(.+?)(?: in |[\s_/,]+)(\w+)", name)) and is_unit(suffixed[2]):
        name, unit = suffixed.groups()
    elif joined := re.fullmatch(r"(time|timestamp)([mun]s)", name):
        name, unit = joined.groups()
    return re.sub(r"[\s_.:-]+", "", name), unit.strip()


def _look_up(text: str, spellings: Mapping[str, tuple[str, ...]]) -> str:
    word = plain(text).strip("()[] ")
    return next((unit for unit, words in spellings.items() if word in words), "")
