"""The controller's own topics."""

from emg_ros.topics import OWN, TWIST, Topic

CARER_TWIST = Topic("carer/cmd_twist", TWIST, "command", "As `cmd_twist`, and outranks it.")
CARER_GRIPPER = Topic(
    "carer/cmd_gripper", f"{OWN}/GripperSpeed", "command", "As `cmd_gripper`, and outranks it."
)
CARER_JOY = Topic(
    "carer/joy", "sensor_msgs/msg/Joy", "command", "A joystick that outranks the wearer."
)
STOP_SWITCH = Topic(
    "arm/stop_switch",
    "std_msgs/msg/Bool",
    "command",
    "True is pressed. Once heard, so is silence: repeat it at 20 Hz.",
)
