"""The source node's parameters."""

from dataclasses import dataclass, field

from emg_core.recording import REST
from emg_core.recordings.labels import USUAL_GESTURES
from emg_core.recordings.limits import MAX_RATE
from emg_ros.schema import parameter

USUAL_LABELS = (REST, *USUAL_GESTURES)


@dataclass(frozen=True)
class ReplaySettings:
    loop: bool = parameter(False, "Start again at the end, instead of ending the run.")


@dataclass(frozen=True)
class SyntheticSettings:
    labels: tuple[str, ...] = parameter(USUAL_LABELS, "The gestures of the default script.")
    script: str = parameter(
        "",
        "Name or YAML file of what the wearer does. Empty is `demo` with the usual gestures, "
        "and each gesture in turn with any others.",
    )
    loop: bool = parameter(True, "Repeat the script, instead of ending the run.")
    recording: str = parameter("", "A labelled recording whose EMG is played for each gesture.")
    imu: bool = parameter(True, "Publish the forearm's orientation.")
    noise: float = parameter(
        2.0, "Noise at rest, RMS; a maximum contraction reaches about 40.", low=0.1, high=100.0
    )
    reaction_time: float = parameter(0.25, "Delay in following a cue, s.", low=0.0, high=5.0)
    seed: int = parameter(1, "Seed of the noise.", low=0, high=2**31 - 1)


@dataclass(frozen=True)
class TimingSettings:
    max_delay: float = parameter(
        0.1, "Signal that keeps arriving later than this is dropped, s.", low=0.05, high=2.0
    )
    clock_tolerance: float = parameter(
        0.006,
        "Share by which a sensor's clock may be slow. Any more counts as a backlog.",
        low=0.001,
        high=0.015,
    )


@dataclass(frozen=True)
class MyoSettings:
    dongle: str = parameter("", "Serial port of the BLED112. Empty takes the first free one.")
    mains_filter: bool = parameter(True, "Let the band remove mains interference.")
    vibrate: bool = parameter(True, "Vibrate on cues, modes, locks, boundaries and stops.")
    check_order: bool = parameter(
        True, "Count an EMG characteristic that misses its turn as lost samples."
    )
    connect_timeout: float = parameter(
        30.0, "Time that Bluetooth gets for connecting, s.", low=1.0, high=300.0
    )


@dataclass(frozen=True)
class OtSettings:
    inputs: tuple[str, ...] = parameter(
        (),
        "Inputs of a Quattrocento or EMG-USB2+ to publish, such as IN1 or MULTIPLE IN2, or `all`. "
        "Empty is MULTIPLE IN1.",
    )
    first_channel: int = parameter(1, "First EMG channel to publish, from 1.", low=1, high=1024)
    channels: int = parameter(0, "How many EMG channels to publish; 0 is all.", low=0, high=1024)
    stream_channels: int = parameter(
        408, "Channels set in OT BioLab Light, AUX and accessories included.", low=1, high=1024
    )
    mode: str = parameter(
        "monopolar",
        "Detection mode of a Quattrocento or Sessantaquattro.",
        choices=("monopolar", "differential", "bipolar"),
    )
    high_pass: float = parameter(
        10.0, "Quattrocento high-pass corner: 0.7, 10, 100 or 200 Hz.", low=0.7, high=200.0
    )
    low_pass: float = parameter(
        0.0,
        "Quattrocento low-pass corner: 130, 500, 900 or 4400 Hz, below half the rate. "
        "0 is 500 Hz, or 130 Hz at a rate of 512.",
        low=0.0,
        high=4400.0,
    )
    high_resolution: bool = parameter(False, "Ask a Sessantaquattro for 24-bit samples.")
    imu: bool = parameter(False, "Publish the orientation of a Muovi or Sessantaquattro+.")
    check_counter: bool = parameter(
        True, "Find lost samples and a wrong channel count by the device's sample counter."
    )
    microvolts_per_count: float = parameter(
        0.0,
        "Scale of the samples. 0 is the amplifier's own, or counts where that is unknown.",
        low=0.0,
        high=1000.0,
    )
    probes: tuple[str, ...] = parameter(
        (),
        "Probes of a SyncStation, in the order to publish: muovi1 to 4, muovi+1 and 2, due+1 to 8, "
        "quattro+1 and 2.",
    )


@dataclass(frozen=True)
class LslSettings:
    markers: str = parameter("Markers", "Name or type of the stream that gives cues, or `none`.")
    network: bool = parameter(
        False, "Search the whole network, as lsl_api.cfg says, and not only this computer and host."
    )


@dataclass(frozen=True)
class BoardSettings:
    playback: str = parameter("", "A file of BrainFlow or MindRove to play, in place of the board.")
    commands: tuple[str, ...] = parameter((), "Sent to the board before it starts.")
    options: tuple[str, ...] = parameter(
        (), "For the library, as NAME=VALUE: serial_number, other_info, timeout or ip_protocol."
    )
    imu: bool = parameter(True, "Work out and publish a MindRove's orientation.")
    forearm_axis: str = parameter(
        "x", "The axis of a MindRove's IMU that lies along the forearm.", choices=("x", "y", "z")
    )


@dataclass(frozen=True)
class TrignoSettings:
    sensors: tuple[int, ...] = parameter(
        (), "Slots to publish, in this order. Empty is all that are on.", low=1, high=16
    )
    data_port: int = parameter(0, "TCP port of the EMG; 0 follows from `port`.", low=0, high=65535)


@dataclass(frozen=True)
class SerialSettings:
    baud: int = parameter(115200, "Speed of the port, bits a second.", low=300, high=12_000_000)


@dataclass(frozen=True)
class TopicSettings:
    channels: int = parameter(
        0,
        "Values in each sample. 0 takes the array's layout, or else a message as one sample.",
        low=0,
        high=1024,
    )


@dataclass(frozen=True)
class SourceSettings:
    source: str = parameter("synthetic", "The sensor's name, `synthetic`, or `replay:PATH`.")
    host: str = parameter(
        "", "A network sensor's address; for one that dials in, the address to listen on."
    )
    port: int = parameter(0, "Its TCP port; 0 is the device's usual one.", low=0, high=65535)
    address: str = parameter("", "A sensor's Bluetooth address, or its serial port.")
    wait_for: tuple[str, ...] = parameter((), "Nodes that must be ready before streaming starts.")
    read_options: str = parameter("", "How to read a recording: the commands' options, as JSON.")
    layout: str = parameter("", "Electrode layout, such as ring:8. Empty is the source's own.")
    rate: float = parameter(
        0.0, "Samples per second; 0 is the source's own.", low=0.0, high=MAX_RATE
    )
    block_period: float = parameter(
        0.02, "Signal in each message, s. A Myo always sends 0.01.", low=0.001, high=0.05
    )
    replay: ReplaySettings = field(default_factory=ReplaySettings)
    synthetic: SyntheticSettings = field(default_factory=SyntheticSettings)
    myo: MyoSettings = field(default_factory=MyoSettings)
    ot: OtSettings = field(default_factory=OtSettings)
    timing: TimingSettings = field(default_factory=TimingSettings)
    unit: str = parameter(
        "",
        "Unit of the samples, for a source that states none.",
        choices=("", "V", "mV", "uV", "count"),
    )
    columns: tuple[int, ...] = parameter(
        (),
        "Channels to publish, from 1, of lsl, serial, topic or a board. Empty is its EMG, or all.",
        low=1,
        high=1024,
    )
    lsl: LslSettings = field(default_factory=LslSettings)
    board: BoardSettings = field(default_factory=BoardSettings)
    trigno: TrignoSettings = field(default_factory=TrignoSettings)
    serial: SerialSettings = field(default_factory=SerialSettings)
    topic: TopicSettings = field(default_factory=TopicSettings)

    @property
    def argument(self) -> str:
        """What follows the colon in `source`."""
        return self.source.partition(":")[2].strip()
