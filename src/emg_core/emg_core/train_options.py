"""What a user may choose about training."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrainOptions:
    method: str = ""
    """Empty picks the default for the layout."""
    layout: str = ""
    """Empty takes the recording's own, or else `free`."""
    gestures: tuple[str, ...] = ()
    """Learn only these, and rest. Empty is all that were recorded."""
    classifier: str = ""
    window: float | None = None
    step: float | None = None
    """Seconds. These three replace the method's own."""
    mains: int | None = None
    """50 or 60 Hz, or 0 for no notches. None measures which it is."""
    speed: float | None = None
    """A constant speed, from 0 to 1. None is proportional to effort."""
    tolerance: float = 1.0
    """Above 1, sloppier gestures are acted on, and so are more untrained movements."""
    drop: tuple[int, ...] = ()
    """Channels not to use, counted from 0."""
    keep: int | None = None
    """Use only this many channels: those that differ most among the gestures."""
    align: bool = True
    """Take the labels for cues, and find where the muscles began and ended each gesture."""
