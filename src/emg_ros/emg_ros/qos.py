"""The QoS profiles that publishers, subscribers and the recorder share."""

from rclpy.qos import DurabilityPolicy, QoSProfile

PROFILES = {
    # Lossless, so that a recording and its replay give the same decisions.
    "stream": QoSProfile(depth=1000),
    # Never latched: a late joiner must not act on an old command.
    "command": QoSProfile(depth=20),
    "latched": QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
    # Latched, from several publishers. A reader's depth is shared between all of them.
    "roll_call": QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL),
}
