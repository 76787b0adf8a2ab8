"""`emulate`: a device in software, for the real driver to talk to."""

import argparse
import contextlib
import json
import math
import shlex
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError, unknown_name
from emg_drivers.emulators import EMULATORS, ON_SERIAL_PORTS, ON_TCP_PORTS
from emg_drivers.emulators.faults import Faults, parse_faults
from emg_ros.schema import parameters_of
from emg_teleop.commands.shared.graph_options import SHORTCUTS, duration
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from jaco_controller.emulators import ARM_EMULATORS, arm_emulator

if TYPE_CHECKING:
    from emg_drivers.emulators.emulator import Emulator
    from emg_drivers.synthetic import SyntheticWearer

DEVICES = [*EMULATORS, *ARM_EMULATORS]
AMPLIFIERS = [*ON_TCP_PORTS]
# Every other device has its own, or is told them by the driver.
TAKE_ANY_CHANNELS = ("otbiolab", "trigno", "serial", "lsl")
TAKE_ANY_RATE = ("otbiolab", "otbiolab-light", "serial", "lsl")
# Options that only some devices take.
TAKEN_BY = {
    "port": [*AMPLIFIERS, *ARM_EMULATORS],
    "link": [*ON_SERIAL_PORTS],
    "stream_channels": ["otbiolab-light", *TAKE_ANY_CHANNELS],
    "recording": [*EMULATORS],
    "script": [*EMULATORS],
    "follow_cues": [*EMULATORS],
}
REPORT_PERIOD = 0.5


def port_number(text: str) -> int:
    if not 0 <= (port := int(text)) <= 65535:
        raise argparse.ArgumentTypeError(f"expected a port from 0 to 65535, not {text}")
    return port


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("device", help=", ".join(DEVICES))
    add("--port", type=port_number, metavar="N", help="TCP port on loopback; 0 takes a free one")
    add("--link", type=Path, metavar="PATH", help="where a serial port appears")
    add("--stream-channels", type=int, metavar="N", help="how many, for a program or an Arduino")
    played = parser.add_mutually_exclusive_group().add_argument
    played("--recording", type=Path, help="play this, over and over (default: a synthetic wearer)")
    played("--script", help="name or YAML file of what the synthetic wearer does")
    following = "the synthetic wearer rests, and does what a calibration asks"
    played("--follow-cues", action="store_true", default=None, help=following)
    add("--namespace", default="", help="ROS namespace of that calibration")
    faults = "; ".join(f"{entry.name}: {entry.description}" for entry in parameters_of(Faults))
    faults += "".join(f". For {arm}: {', '.join(names)}" for arm, names in ARM_EMULATORS.items())
    add("--fault", action="append", default=[], metavar="NAME[=VALUE]", help=faults)
    add("--seconds", type=duration, metavar="N", help="end after this long")
    add("--json", action="store_true", help="print how to connect as one line of JSON")
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.device not in DEVICES:
        raise UserError(unknown_name("device", args.device, DEVICES))
    for option, devices in TAKEN_BY.items():
        if getattr(args, option) is not None and args.device not in devices:
            raise UserError(f"{args.device} takes no --{option.replace('_', '-')}. Leave it out.")
    ended: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: ended.append(received))
    if args.device in ARM_EMULATORS:
        with arm_emulator(args.device, args.port, args.fault) as arm:
            options = arm.options if args.json else [*arm.options, "--allow-simulated-input"]
            _announce(args, "demo", options, arm.environment)
            _watch(args, lambda: bool(ended or arm.error), arm.describe)
    else:
        wearers: deque[SyntheticWearer] = deque(maxlen=1)
        with _sensor(args, wearers.append) as sensor, _cues(args) as new_cues:

            def is_over() -> bool:
                for cue in new_cues():
                    if wearers:
                        wearers[0].cue(cue.label, cue.level)
                return bool(ended or sensor.error)

            _announce(args, "doctor", _source_options(sensor.parameters), sensor.environment)
            _watch(args, is_over, sensor.describe)
    return 0


@contextlib.contextmanager
def _cues(args: argparse.Namespace) -> Iterator[Callable[[], list[Any]]]:
    """Yields a function that takes the new cues. Only `--follow-cues` needs ROS."""
    if not args.follow_cues:
        yield list
        return
    from emg_ros.intake import arrivals
    from emg_ros.qos import PROFILES
    from emg_ros.topics import CUE
    from emg_teleop.bringup.graph import checked_namespace
    from emg_teleop.terminal.visitor import visiting_node

    with visiting_node(checked_namespace(args.namespace)) as node:
        unspun = node.create_subscription(
            CUE.message_type, CUE.name, lambda _: None, PROFILES[CUE.qos]
        )
        yield lambda: [cue for cue, _ in arrivals(unspun)]


def _sensor(args: argparse.Namespace, on_wearer: Callable[["SyntheticWearer"], None]) -> "Emulator":
    from emg_core.recordings import open_recording
    from emg_drivers.emulators import emulator_type
    from emg_drivers.emulators.signal import recorded_signal, synthetic_signal
    from emg_drivers.synthetic import load_script

    kind = emulator_type(args.device)
    faults = parse_faults(args.fault, kind.offered_faults)
    options = {"port": args.port, "link": args.link, "channels": args.stream_channels}
    reading = read_options(args, fallback_rate=2048.0 if args.device in AMPLIFIERS else 200.0)
    rate = reading.rate
    if args.recording:
        recording = open_recording(args.recording, reading)
        played, rate = recorded_signal(recording), recording.rate
        if not args.json:
            print(f"Playing {recording.name}: {recording.channels} channels, made at {rate:g} Hz.")
        if args.device in TAKE_ANY_CHANNELS:
            options["channels"] = args.stream_channels or recording.channels
    else:
        script = "rest" if args.follow_cues else args.script
        played = synthetic_signal(load_script(script) if script else (), on_wearer)
    if rate and args.device in TAKE_ANY_RATE:
        options["rate"] = rate
    return kind(played, faults, **{key: each for key, each in options.items() if each is not None})


def _source_options(parameters: Mapping[str, Any]) -> list[str]:
    options = []
    for name, value in parameters.items():
        text = f"{value:g}" if isinstance(value, float) else str(value)
        text = ",".join(value) if isinstance(value, list) else text
        is_option = name == "source" or name in SHORTCUTS
        options += [f"--{name}", text] if is_option else ["--set", f"source.{name}={text}"]
    return options


def _announce(
    args: argparse.Namespace, command: str, options: list[str], environment: Mapping[str, str]
) -> None:
    if args.json:
        print(json.dumps({"options": options, "environment": environment}), flush=True)
        return
    variables = "".join(f"{name}={shlex.quote(value)} " for name, value in environment.items())
    print(f"Emulating {args.device} until Ctrl-C. Connect from another terminal, as in:")
    print(f"  {variables}emg-teleop {command} {shlex.join(options)}", flush=True)


def _watch(args: argparse.Namespace, is_over: Callable[[], bool], state: Callable[[], str]) -> None:
    deadline = time.monotonic() + (args.seconds or math.inf)
    shown, due = "", 0.0
    while not is_over() and (now := time.monotonic()) < deadline:
        if not args.json and now >= due and (text := state()) != shown:
            shown, due = text, now + REPORT_PERIOD
            print(text, flush=True)
        time.sleep(0.05)
