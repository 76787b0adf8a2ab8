"""What the arbiter and the console share with the controller: places, drinking, the wearer."""

from emg_ros.topics import OWN, Topic

CMD_HELD = Topic(
    "cmd_held",
    f"{OWN}/HeldCommand",
    "command",
    "Go to a place, or tip a cup, while it is repeated.",
)
ARM_WEARER = Topic(
    "arm/wearer", f"{OWN}/WearerInfo", "latched", "The wearer's places, and what they may do."
)
ARM_STATE = Topic(
    "arm/state", f"{OWN}/ArmState", "latched", "Who may enable the arm; places; drinking."
)

WEARER_ACT = "arm/wearer_act"
ACTS = ("enable", "stop", "halt", "save", "level", "unlevel")

HOME, RETRACTED, MOUTH = "home", "retracted", "mouth"
"""The places that need no saving."""
