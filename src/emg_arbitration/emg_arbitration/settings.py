from dataclasses import dataclass, field

from emg_ros.schema import parameter


@dataclass(frozen=True)
class ForearmSettings:
    imu: str = parameter(
        "source",
        "Who publishes `imu/data`. With `none`, only a mapping's gestures act.",
        choices=("source", "external", "none"),
    )
    band: str = parameter(
        "toward_wrist",
        "Where the IMU's x axis points. `imu/learn_direction` finds out.",
        choices=("toward_wrist", "toward_elbow"),
    )
    dead_zone: float = parameter(10.0, "Yaw and pitch that move nothing, deg.", low=1.0, high=40.0)
    roll_dead_zone: float = parameter(20.0, "Roll that moves nothing, deg.", low=1.0, high=60.0)
    hysteresis: float = parameter(
        2.0, "How far past the dead zone motion starts; it ends at the edge, deg.", low=0, high=10.0
    )
    span: float = parameter(
        25.0, "Angle beyond the dead zone that gives top speed, deg.", low=5.0, high=60.0
    )
    overreach: float = parameter(
        45.0, "Angle beyond that of top speed at which motion stops, deg.", low=5.0, high=180.0
    )
    yaw_drift: float = parameter(
        1.0, "Fastest yaw that is taken for the IMU's drift, deg/s.", low=0.0, high=5.0
    )
    settle: float = parameter(
        0.15, "Gestures stay outranked this long after the forearm returns, s.", low=0.0, high=2.0
    )
    creep: float = parameter(
        6.0,
        "A forearm that leaves the dead zone more slowly than this moves nothing, deg/s.",
        low=0.0,
        high=30.0,
    )
    stroke: float = parameter(
        0.35, "Furthest that one unbroken stroke moves the hand, m. 0 is no limit.", low=0, high=5.0
    )
    stroke_turn: float = parameter(
        90.0, "Furthest that it turns the hand, deg. 0 is no limit.", low=0.0, high=720.0
    )
    reference: str = parameter(
        "none",
        "Subtract the chair's own turning and tilting, as `chair/imu` or `chair/odom` gives it.",
        choices=("none", "imu", "odometry"),
    )
    expected: bool = parameter(
        False, "There is an IMU for the default mapping to use. `run` and the launch files set it."
    )


@dataclass(frozen=True)
class HoldSettings:
    open: float = parameter(0.5, "Hold that starts opening the hand, s.", low=0.3, high=5.0)
    mode: float = parameter(0.6, "Hold that changes mode, s.", low=0.3, high=5.0)
    home: float = parameter(
        1.5, "Hold that sends the arm home or saves a place, s.", low=0.5, high=10.0
    )
    place: float = parameter(
        0.3, "Hold that sets off for a place or starts tipping a cup, s.", low=0.2, high=5.0
    )
    scan: float = parameter(0.9, "Further hold for each next mode of a scan, s.", low=0.3, high=5.0)
    menu: float = parameter(1.0, "Hold that chooses from the menu, s.", low=0.8, high=5.0)


@dataclass(frozen=True)
class ArbiterSettings:
    mapping: str = parameter(
        "", "Name of a shipped mapping, `made`, or a YAML file. Empty suits the profile."
    )
    side: str = parameter("right", "The arm that wears the sensor.", choices=("right", "left"))
    linear_speed: float = parameter(0.2, "At full angle or effort, m/s.", low=0.001, high=2.0)
    angular_speed: float = parameter(0.6, "At full angle or effort, rad/s.", low=0.001, high=3.0)
    timeout: float = parameter(
        0.15,
        "Silence or lag of an input that counts as a fault, s. Above 0.17, motion can outlive "
        "its source by more than 200 ms.",
        low=0.05,
        high=2.0,
    )
    forearm: ForearmSettings = field(default_factory=ForearmSettings)
    hold: HoldSettings = field(default_factory=HoldSettings)
    wearer: str = parameter("", "Whose record to use. Parameters that are given overrule it.")
    profile_folder: str = parameter("profiles", "Holds a folder for each wearer.")
    hands_free: bool = parameter(
        False, "Let the wearer enable, stop, recentre and refit by a pattern of gestures."
    )
    pace: float = parameter(
        1.0, "Share of both speeds that is used. A hands-free wearer sets it.", low=0.25, high=1.0
    )
