"""The names by which displays, sources and the command line reach the arbiter."""

from emg_ros.topics import Topic

TEXT = "std_msgs/msg/String"

CONFIGURE = "arbiter/configure"
CONFIGURE_TYPE = "emg_teleop_msgs/srv/Configure"
STATE = Topic(
    "arbiter/wearer",
    TEXT,
    "latched",
    "JSON, for displays: the wearer's settings, what each input does, and the hands-free menu.",
)
EVENT = Topic(
    "arbiter/event",
    TEXT,
    "command",
    "JSON, for sound and vibration: the `kind` of what just happened, and what to `say`.",
)
SOURCE_ENDED = Topic("source/ended", TEXT, "latched", "Why the source will send nothing more.")
