from dataclasses import dataclass

from emg_ros.schema import parameter


@dataclass(frozen=True)
class RecognizerSettings:
    profile: str = parameter("", "Profile file. Empty waits for `recognizer/load_profile`.")
    timeout: float = parameter(
        0.5, "Silence on `emg/raw` that diagnostics report, s.", low=0.03, high=10.0
    )
    follow: bool = parameter(
        True, "Follow the wearer's drift, and a sensor that was put on again, during use."
    )
