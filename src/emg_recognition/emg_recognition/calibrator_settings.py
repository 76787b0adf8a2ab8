from dataclasses import dataclass

from emg_ros.schema import parameter

DEFAULT_WEARER = "unnamed"


@dataclass(frozen=True)
class CalibratorSettings:
    profile_folder: str = parameter(
        "profiles", "Holds a folder for each wearer, with their profiles and recordings."
    )
    layout: str = parameter("", "Electrode layout, such as ring:8. Empty is `free`.")
    method: str = parameter("", "Recognition method. Empty picks the default for the layout.")
    protocols: tuple[str, ...] = parameter(
        (), "Protocol files that the console offers beside the shipped ones."
    )
    wearer: str = parameter("", "Whose refit `calibrator/refit` starts, if it names nobody.")
    side: str = parameter("right", "The arm that wears the sensor.", choices=("right", "left"))
    kind: str = parameter(
        "", "What the electrodes give. Empty notices it.", choices=("", "raw", "envelope")
    )
