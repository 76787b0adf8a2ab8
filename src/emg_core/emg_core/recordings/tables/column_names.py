"""What the name of a column says that it holds."""

import re

from emg_core.recordings.units import plain, signal_unit, split_unit, time_unit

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
# No "mag" or "temp": they also abbreviate muscles.
_OTHER_WORDS = re.compile(
    r"acc|accel|acceleration|accelerometer|gyro?|gyroscope|magnetometer|imu|aux|roll|pitch|yaw"
    r"|force|torque|angle|temperature|battery|trigger|markers?|sync|digital|other"
)
_OTHER_UNITS = re.compile(r"n|n\W?m|kg|g|°c?|deg|rad|(°|deg|rad)/s|[cm]m|m/s\^?2?|hz|bpm")


def role_by_name(title: str) -> str:
    """Empty if the name does not tell."""
    name, unit = split_unit(title)
    if time_unit(unit) or (len(name) > 1 and time_unit(name)):
        return TIME
    for role, names in _ROLE_BY_NAME.items():
        if re.fullmatch(names, name):
            return role
    words = re.findall(r"[^\W\d_]+", plain(title))
    if {"emg", "semg"} & set(words):
        return EMG
    if any(map(_OTHER_WORDS.fullmatch, words)) or _OTHER_UNITS.fullmatch(unit):
        return OTHER
    return "" if signal_unit(unit) in ("", "count") else EMG


def is_channel_word(name: str) -> bool:
    """Such as "channel" or "sensor", with no number."""
    return re.fullmatch(_CHANNEL, name) is not None


def channel_numbers(titles: list[str]) -> list[int]:
    """The number of each of ch1, ch2 and so on. Empty unless the names differ in that alone."""
    found = [re.fullmatch(rf"(|{_CHANNEL})(?P<n>\d{{1,6}})", split_unit(t)[0]) for t in titles]
    numbers = [int(match["n"]) for match in found if match]
    alike = len({match[1] for match in found if match}) == 1
    return numbers if alike and len(set(numbers)) == len(titles) else []
