"""What both nodes make of an EMG message, whoever's driver sent it."""

from typing import Any

from emg_teleop_msgs.msg import EmgBlock

from emg_ros.convert import to_seconds
from emg_ros.node import TeleopNode


def block_time(node: TeleopNode[Any], block: EmgBlock) -> float:
    """Of its first sample. A block with no stamp is taken to have just been completed."""
    if stamp := to_seconds(block.header.stamp):
        return stamp
    values_a_second = block.rate * block.channels
    lasts = len(block.samples) / values_a_second if values_a_second > 0 else 0.0
    return max(0.0, to_seconds(node.stamp()) - lasts)
