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


@dataclass(frozen=True)
class HoldSettings:
    open: float = parameter(0.5, "Hold that starts opening the hand, s.", low=0.3, high=5.0)
    mode: float = parameter(0.6, "Hold that changes mode, s.", low=0.3, high=5.0)
    home: float = parameter(1.5, "Hold that sends the arm home, s.", low=0.5, high=10.0)


@dataclass(frozen=True)
class ArbiterSettings:
    mapping: str = parameter("", "Name of a shipped mapping, or a YAML file. Empty is `modes`.")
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
