"""Words for the one line that shows what a running graph is doing."""

import math
from typing import Any


def describe_state(state: Any) -> str:
    if state.homing:
        return "going home"
    return (
        f"moving by {state.control.replace('_', ' ')}" if state.moving else f"still: {state.reason}"
    )


def status_line(state: Any, gesture: Any, pose: Any, block: Any) -> str:
    """Each argument is the newest message of its kind, or None."""
    parts = []
    if block:
        seconds = (block.first_index + len(block.samples) // max(1, block.channels)) / block.rate
        parts.append(f"{seconds:.1f} s of {block.channels} channels at {block.rate:g} Hz")
    if pose:
        at = pose.pose.position
        parts.append(f"x {at.x:+.2f} y {at.y:+.2f} z {at.z:+.2f} m")
    if state and not math.isnan(state.gripper):
        parts.append(f"grip {state.gripper:4.0%}")
    if gesture:
        parts.append(gesture.label + (f" {gesture.speed:.0%}" if gesture.speed else ""))
    if state:
        mode = f"[{state.mode}] " if state.mode not in ("", "direct") else ""
        parts.append(mode + describe_state(state))
    return " | ".join(parts) or "waiting for the sensor"
