from dataclasses import dataclass

from emg_ros.schema import parameter


@dataclass(frozen=True)
class RecognizerSettings:
    profile: str = parameter("", "Profile file. Empty waits for `recognizer/load_profile`.")
    timeout: float = parameter(
        0.12, "Silence on `emg/raw` that counts as a fault, s.", low=0.03, high=2.0
    )
