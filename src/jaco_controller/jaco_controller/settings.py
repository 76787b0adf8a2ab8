from dataclasses import dataclass, field

from emg_ros.schema import parameter

PASSWORD_VARIABLE = "EMG_TELEOP_KORTEX_PASSWORD"


def _point(default: tuple[float, ...], description: str) -> tuple[float, ...]:
    return parameter(default, f"{description}: x, y, z in the base frame, m.", low=-10, high=10)


@dataclass(frozen=True)
class LimitSettings:
    linear_speed: float = parameter(0.2, "Top speed, m/s.", low=0.001, high=2.0)
    angular_speed: float = parameter(0.8, "Top turning speed, rad/s.", low=0.001, high=3.0)
    linear_acceleration: float = parameter(
        1.0, "The spasm filter. Braking is never limited. m/s².", low=0.01, high=20.0
    )
    angular_acceleration: float = parameter(
        4.0, "The spasm filter for turning, rad/s².", low=0.01, high=50.0
    )


@dataclass(frozen=True)
class WorkspaceSettings:
    low: tuple[float, ...] = _point((-0.9, -0.9, 0.03), "Lowest corner of the hand's box")
    high: tuple[float, ...] = _point((0.9, 0.9, 1.2), "Highest corner of the hand's box")
    keep_out_from: tuple[float, ...] = _point((0.0, 0.55, 0.0), "The wearer's hips")
    keep_out_to: tuple[float, ...] = _point((0.0, 0.55, 0.7), "The wearer's head")
    keep_out_radius: float = parameter(
        0.3, "The arm stays this far from the line between the two, m. 0 is off.", low=0, high=2.0
    )
    deceleration: float = parameter(
        0.3,
        "Braking before a boundary, m/s². Half the arm's own leaves it room to turn.",
        low=0.05,
        high=10.0,
    )
    reaction_time: float = parameter(
        0.1, "Age of the pose plus the delay of a command, s.", low=0.05, high=1.0
    )


@dataclass(frozen=True)
class CarerSettings:
    hold_off: float = parameter(
        1.0, "The wearer stays outranked this long after the carer lets go, s.", low=0, high=60.0
    )
    axes: tuple[int, ...] = parameter(
        (0, 1, 3, -1, -1, 2), "Joystick axis for x, y, z, rx, ry, rz; -1 for none.", low=-1, high=63
    )
    scales: tuple[float, ...] = parameter(
        (1.0, -1.0, 1.0, 1.0, 1.0, 1.0), "Share of top speed for each, with sign.", low=-1, high=1
    )
    dead_zone: float = parameter(0.1, "Stick travel that moves nothing.", low=0.0, high=0.9)
    open_button: int = parameter(9, "Opens the hand; -1 for none.", low=-1, high=63)
    close_button: int = parameter(10, "Closes the hand; -1 for none.", low=-1, high=63)
    stop_button: int = parameter(1, "Stops and disables the arm; -1 for none.", low=-1, high=63)
    enable_button: int = parameter(6, "Enables the arm; -1 for none.", low=-1, high=63)


@dataclass(frozen=True)
class PlaceSettings:
    file: str = parameter(
        "", "Keeps the places while no wearer is named. Empty keeps them until the run ends."
    )
    lift: float = parameter(
        0.05,
        "How far the hand rises on its way to a place, to clear the table, m.",
        low=0,
        high=0.5,
    )


@dataclass(frozen=True)
class DrinkingSettings:
    mouth: tuple[float, ...] = parameter(
        (),
        "The wearer's lips: x, y, z in the base frame, m. It opens the keep-out zone in front of "
        "them to the hand. Empty is off.",
        low=-10,
        high=10,
    )
    zone_radius: float = parameter(0.2, "Of that opening, m.", low=0.05, high=0.3)
    hand_length: float = parameter(
        0.2, "How much of the arm's end counts as the hand, and may enter, m.", low=0.0, high=0.35
    )
    greatest_force: float = parameter(
        8.0, "Counts as resistance there, on an arm that measures it, N.", low=1.0, high=30.0
    )
    cup_radius: float = parameter(0.04, "At the rim, m.", low=0.0, high=0.15)
    rim_height: float = parameter(0.05, "Above the middle of the grasp, m.", low=0.0, high=0.3)
    greatest_tilt: float = parameter(1.05, "How far a cup may be tipped, rad.", low=0.1, high=2.0)


@dataclass(frozen=True)
class JacoSettings:
    serial: str = parameter("", "Serial number of the arm, where several are plugged in.")
    finger_speed: float = parameter(
        0.6, "At full effort, in whole finger travels a second.", low=0.05, high=1.0
    )


@dataclass(frozen=True)
class KortexSettings:
    username: str = parameter("admin", "Account on the arm.")
    password_file: str = parameter(
        "", f"File that holds the account's password. Empty reads ${PASSWORD_VARIABLE}."
    )
    inactivity_timeout: float = parameter(
        0.15,
        "Silence after which the arm is asked to halt by itself, s. It is all that stops the arm "
        "when the controller is killed or the link is cut.",
        low=0.1,
        high=2.0,
    )


@dataclass(frozen=True)
class ControllerSettings:
    arm: str = parameter("sim", "The back end: sim, jaco, kortex or topic.")
    host: str = parameter("", "Address of a Kortex arm, or of an emulated JACO.")
    port: int = parameter(0, "Its TCP port; 0 is the usual one.", low=0, high=65535)
    robot: str = parameter("", "For `topic`: name of a shipped robot set-up, or a YAML file.")
    allow_simulated_input: bool = parameter(
        False, "Let replayed or synthetic input move a real arm."
    )
    auto_enable: str = parameter(
        "start",
        "For `sim` only. `start`: enabled at start. `always`: also again at neutral after an input "
        "fault, though never after a stop request.",
        choices=("start", "always", "never"),
    )
    timeout: float = parameter(
        0.15,
        "Silence or lag of a command, the stop switch or the arm that counts as a fault, s. Above "
        "0.17, motion can outlive its source by more than 200 ms.",
        low=0.05,
        high=2.0,
    )
    require_stop_switch: bool = parameter(
        False, "Count `arm/stop_switch` as pressed even before it is first heard."
    )
    limits: LimitSettings = field(default_factory=LimitSettings)
    workspace: WorkspaceSettings = field(default_factory=WorkspaceSettings)
    carer: CarerSettings = field(default_factory=CarerSettings)
    jaco: JacoSettings = field(default_factory=JacoSettings)
    kortex: KortexSettings = field(default_factory=KortexSettings)
    places: PlaceSettings = field(default_factory=PlaceSettings)
    drinking: DrinkingSettings = field(default_factory=DrinkingSettings)
    describe_arm: bool = parameter(
        True, "Publish `robot_description` and `/tf`. False where the robot has its own."
    )
