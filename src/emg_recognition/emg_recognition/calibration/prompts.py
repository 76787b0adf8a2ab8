"""What the wearer is told, in words that can be read or spoken."""

from dataclasses import dataclass, field

from emg_recognition.calibration.protocol import Step

READY, GO, RELEASE = "ready", "go", "release"

INSTRUCTIONS = {
    "rest": "Stay relaxed",
    "hand_close": "Close the hand",
    "hand_open": "Open the hand",
    "wrist_flexion": "Bend the wrist towards the palm",
    "wrist_extension": "Bend the wrist back",
    "radial_deviation": "Tilt the hand towards the thumb",
    "ulnar_deviation": "Tilt the hand towards the little finger",
    "pronation": "Roll the forearm palm down",
    "supination": "Roll the forearm palm up",
    "arm_movement": "Move the arm about, with the hand relaxed",
    "fidgeting": "Shift the arm, and fidget gently with the fingers",
}


@dataclass(frozen=True)
class Live:
    """What a display needs beside the action's feedback."""

    say: str = ""
    prompt: int = 0
    """Changes whenever `say` is to be spoken."""
    signal: str = ""
    """The sound that goes with it: READY, GO, RELEASE or none."""
    instruction: str = ""
    movement: str = ""
    posture: str = ""
    band: tuple[float, float] | None = None
    """Where the effort should be."""
    pattern: list[float] = field(default_factory=list)
    trained: list[float] | None = None
    """Of each channel. The right gesture at the right effort puts `pattern` over it."""
    finding: bool = False
    gestures: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)


def spoken(name: str) -> str:
    return name.replace("_", " ")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "!", "?")) else ".")


def instruction_for(name: str) -> str:
    """For a gesture or a movement."""
    return INSTRUCTIONS.get(name) or spoken(name).capitalize()


def announcement(step: Step, seconds: float) -> str:
    """A short pause has time for the name alone."""
    name = spoken(step.movement or step.gesture)
    return sentence(name if seconds < 1.5 else f"next, {name}")
