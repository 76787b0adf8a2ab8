"""What the name of a column says that it holds."""

import re
from functools import lru_cache

from emg_core.recordings.signals import Evidence, Signal, evidence
from emg_core.recordings.units import is_other_unit, is_unit, split_unit, time_unit

QUATERNION = ("qx", "qy", "qz", "qw")
EMG, SKIP, COUNTER, TIME, OTHER = "emg", "skip", "counter", "time", "other"
LABEL, REPETITION, LEVEL = "label", "repetition", "level"

_CHANNEL = r"(s?e[mx]g|ch|chan|channel|electrode|sensor|pod|e|c)(ch|channel)?"
_ROLE_BY_NAME = {
    TIME: r"t|ts|.*times?|.*stamps?|time.*|elapsed|zeit|temps|tempo|tiempo|tijd|clock",
    LABEL: r"labels?|gestures?|class(es)?|movement|motion|(gesture|class)(name|label|id)"
    r"|(re)?stimulus|target|pose|cue|geste|gesto|klasse|classe",
    REPETITION: r"(re)?repetitions?|reps?|trial",
    LEVEL: r"level",
    **{name: f"(q|quat|quaternion|ori|orientation){name[1]}" for name in QUATERNION},
    COUNTER: r"#|n|nr|no|id|idx|index|row|count|.*counter|n?seq(uence)?|unnamed0|subframe"
    r"|(sample|frame|packet)s?(n|nr|no|num|number|id|index|count|#)?",
    OTHER: r"(acc|accel|acceleration|accelerometer|gyr|gyro|gyroscope|mag|a|g)[xyz]\d*|mag\d+"
    r"|(subject|participant|user|session|sensor|device)(id|no)|subject|participant|user|session"
    r"|date|notes?|comments?|events?|dt|fs|(sample|sampling)?(rate|frequency)",
    SKIP: r"skip",
    EMG: rf"emg|{_CHANNEL}\d+",
}


@lru_cache(maxsize=4096)
def role_by_name(title: str) -> str:
    """Empty if the name does not tell."""
    name, unit = split_unit(title)
    rank = evidence(as_signal(title))
    if (time_unit(unit) and rank) or (len(name) > 1 and time_unit(name)):
        return TIME
    for role, names in _ROLE_BY_NAME.items():
        if re.fullmatch(names, name):
            return role
    return EMG if rank >= Evidence.LIKELY else "" if rank else OTHER


@lru_cache(maxsize=4096)
def as_signal(title: str, unit: str = "", device: str = "") -> Signal:
    """A unit in the title outranks the one that is given."""
    own = split_unit(title)[1]
    if not (is_unit(own) or is_other_unit(own)):
        # Noraxon writes "Elbow flexion, deg".
        own = last if is_other_unit(last := title.rpartition(",")[2]) and "," in title else ""
    return Signal(title, own or unit, device)


def is_channel_word(name: str) -> bool:
    """Such as "channel" or "sensor", with no number."""
    return re.fullmatch(_CHANNEL, name) is not None


def channel_numbers(titles: list[str]) -> list[int]:
    """The number of each of ch1, ch2 and so on. Empty unless the names differ in that alone."""
    found = [re.fullmatch(rf"(|{_CHANNEL})(?P<n>\d{{1,6}})", split_unit(t)[0]) for t in titles]
    numbers = [int(match["n"]) for match in found if match]
    alike = len({match[1] for match in found if match}) == 1
    return numbers if alike and len(set(numbers)) == len(titles) else []
