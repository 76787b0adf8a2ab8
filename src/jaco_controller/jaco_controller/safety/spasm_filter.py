"""Côté-Allard's spasm filter: speeding up takes time, and slowing down takes none."""

from jaco_controller.model.geometry import Vector, add, capped, subtract, vector


def ramp(current: Vector, wanted: Vector, largest_gain: float) -> Vector:
    """Each axis sheds unwanted speed at once; what they gain together is limited."""
    kept = vector(
        [
            min(max(now, min(goal, 0.0)), max(goal, 0.0))
            for now, goal in zip(current, wanted, strict=True)
        ]
    )
    missing = subtract(wanted, kept)
    gain = capped(missing, largest_gain)
    return wanted if gain is missing else add(kept, gain)
