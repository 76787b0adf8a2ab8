from dataclasses import dataclass

from emg_ros.schema import parameter


@dataclass(frozen=True)
class ConsoleSettings:
    port: int = parameter(8080, "TCP port of the page; 0 takes a free one.", low=0, high=65535)
    address: str = parameter(
        "127.0.0.1", "IP address to listen on. Any but loopback makes the page ask for a token."
    )
    profile_folder: str = parameter("profiles", "The profiles that the page lists, by wearer.")
    steering: bool = parameter(False, "Let the page steer the synthetic wearer from the keyboard.")
    frame_rate: float = parameter(25.0, "Updates sent to a page each second.", low=5.0, high=60.0)
