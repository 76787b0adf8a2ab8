"""The product's graph between a synthetic wearer and an emulated arm, with levers on both."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from emg_teleop_msgs.srv import Configure
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool, String

from benchmarks.campaign import spoiled_node
from benchmarks.campaign.arms import Emulated, emulated_arm, own_node, spinning
from emg_drivers.emulators import emulator_type
from emg_drivers.emulators.band import ADDRESS
from emg_drivers.emulators.faults import Faults
from emg_drivers.emulators.signal import Signal
from emg_drivers.synthetic import SyntheticMuscles, SyntheticWearer, load_script
from emg_ros import topics, wearer
from emg_ros.qos import PROFILES
from emg_teleop.bringup.graph import Graph, GraphOptions, describe
from emg_teleop.bringup.supervisor import Supervisor
from emg_teleop.terminal.observer import Observer
from jaco_controller.topics import STOP_SWITCH

MAPPING = "forearm: {pitch: +z}\ngestures: {radial_deviation: +z, ulnar_deviation: -z}\n"
SPEED = 0.04


class SpoilingSupervisor(Supervisor):
    def __init__(self, graph: Graph, switch: Path) -> None:
        super().__init__(graph)
        self._switch = switch

    def command(self, name: str) -> list[str]:
        command = super().command(name)
        module = command.index("-m") + 1
        return [sys.executable, "-P", spoiled_node.__file__, str(self._switch), *command[module:]]


class Band:
    """An emulated Myo on its dongle, for faults that only a real driver can meet."""

    def __init__(self) -> None:
        self.wearer = SyntheticWearer(SyntheticMuscles("ring:8", 200.0), load_script("rest"))
        signal = Signal(lambda *_: self.wearer.chunks(4))
        self.emulator = emulator_type("myo-dongle")(signal, Faults())

    @property
    def parameters(self) -> dict[str, Any]:
        return {"myo.dongle": self.emulator.parameters["address"], "address": ADDRESS}


class Bench:
    def __init__(
        self, supervisor: Supervisor, node: Any, arm: Emulated, switch: Path, band: Band | None
    ) -> None:
        self.band = band
        self.stop_switch_pressed: bool | None = None
        """None until there is a switch. It publishes best-effort, as a sensor would."""
        self.supervisor, self.body, self.server = supervisor, arm.body, arm.server
        self.switch = spoiled_node.open_switch(switch)
        self.intent: dict[str, Any] = {}
        self.asked_at = self.rested_at = 0.0
        """When the arbiter last asked for motion, and for none."""
        self.state_at = 0.0
        self._observer = Observer("/")
        self._steer = node.create_publisher(String, "synthetic/steer", PROFILES["command"])
        node.create_timer(0.1, self._repeat_intent)
        self._stop_switch = node.create_publisher(Bool, STOP_SWITCH.name, qos_profile_sensor_data)
        node.create_timer(0.03, self._repeat_stop_switch)
        self._configure, self._speed = node.create_client(Configure, wearer.CONFIGURE), SPEED
        command = topics.CMD_TWIST
        node.create_subscription(command.message_type, command.name, self._on_command, 1)

    @property
    def state(self) -> Any:
        before = self._observer.state
        self._observer.poll()
        if self._observer.state is not before:
            self.state_at = time.monotonic()
        return self._observer.state

    def wish(self, **intent: Any) -> None:
        self.intent = intent
        self._repeat_intent()

    def set_speed(self, speed: float) -> bool:
        """A new arbiter starts at SPEED, and so does every fault that replaces it."""
        if speed != self._speed:
            changes = json.dumps({"linear_speed": speed})
            reply = self._configure.call_async(Configure.Request(changes=changes))
            if self.wait(reply.done, 1.0) and reply.result().success:
                self._speed = speed
        return speed == self._speed

    def press(self, button: str) -> bool:
        answers = self._observer.answers
        answers.clear()
        if not self._observer.press(button):
            return False
        return self.wait(lambda: self.state and answers, 1.0) and answers[0][1]

    def wait(self, condition: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
        return True

    def close(self) -> None:
        self._observer.__exit__()
        self.switch.close()

    def _repeat_intent(self) -> None:
        if self.band:
            self.band.wearer.steer_json(json.dumps(self.intent))
        else:
            self._steer.publish(String(data=json.dumps(self.intent)))

    def _repeat_stop_switch(self) -> None:
        if self.stop_switch_pressed is not None:
            self._stop_switch.publish(Bool(data=self.stop_switch_pressed))

    def _on_command(self, message: Any) -> None:
        if message.twist.linear.z:
            self.asked_at = time.monotonic()
        else:
            self.rested_at = time.monotonic()


@contextlib.contextmanager
def running_bench(
    arm: str, profile: Path, folder: Path, nodes: Sequence[str] = (), *, with_band: bool = False
) -> Iterator[Bench]:
    """All timeouts are the defaults. With no `nodes`, the recorder and the console run too."""
    switch, mapping = folder / "switch", folder / "mapping.yaml"
    switch.write_bytes(bytes(2))
    mapping.write_text(MAPPING)
    with contextlib.ExitStack() as stack:
        node = stack.enter_context(own_node())
        emulated = stack.enter_context(emulated_arm(arm, node))
        band = Band() if with_band else None
        if band:
            stack.enter_context(band.emulator)
        profiles = {"profile_folder": str(folder / "profiles")}
        options = GraphOptions(
            source="myo-dongle" if band else "synthetic",
            profile=str(profile),
            arm=arm,
            mapping=str(mapping),
            nodes=nodes,
            bag="" if nodes else str(folder / f"{arm}-bag"),
            overwrite=True,
            console=None if nodes else 0,
            parameters={
                "source": band.parameters if band else {"synthetic.script": "rest"},
                "arbiter": {"linear_speed": SPEED, "forearm.stroke": 0.0},
                "controller": emulated.parameters | {"allow_simulated_input": True},
                "console": profiles,
                "calibrator": profiles,
            },
        )
        supervisor = stack.enter_context(SpoilingSupervisor(describe(options), switch))
        bench = stack.enter_context(
            contextlib.closing(Bench(supervisor, node, emulated, switch, band))
        )
        stack.enter_context(spinning(node))
        yield bench
