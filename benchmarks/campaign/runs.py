"""One run: set the arm moving, strike, undo the fault with the wearer still asking, and watch."""

import os
import random
import signal
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.campaign import steering
from benchmarks.campaign.bench import SPEED, Bench
from benchmarks.campaign.spoiled_node import Spoil
from jaco_controller.model.geometry import Z
from jaco_controller.safety.arm_watch import RETRY_AFTER

CONTROL_PATH = ("source", "recognizer", "arbiter", "controller")
BYSTANDERS = ("recorder", "console", "calibrator")
BOUND = 0.2
STRIKE_LASTS = 0.32
WATCHED_FOR = 0.2
PATIENCE = 60.0
TOP_SPEED, RUN_UP = 0.2, 0.15
"""m/s, and the seconds more that the arm is given to reach it."""
MIDDLE = 0.56
"""The arm goes up and down about this height, where its joints allow it its top speed. m."""
BACKLOG = 20.0
"""Percent. The signal is then 150 ms late, which counts as the fault, after 0.6 s."""

Undo = Callable[[], None]


class Fault(NamedTuple):
    name: str
    strike: Callable[[Bench], Undo]
    arms: tuple[str, ...] = ("jaco", "kortex", "topic")
    by_forearm: bool = False
    harmless: bool = False
    """The arm has to carry on. The time is then that of a stop request made meanwhile."""
    speed: float = SPEED
    """An arm that disobeys is caught after a distance, so it is struck at its top speed."""
    with_band: bool = False
    begins_after: float = 0.0


class Outcome(NamedTuple):
    seconds: float
    """From the fault until the emulated arm was last driven."""
    resumed: float
    """Seconds of motion after that."""
    carried_on: bool
    reason: str


def freeze(name: str, bench: Bench) -> Undo:
    pid = _pid(name, bench)
    os.kill(pid, signal.SIGSTOP)
    return partial(os.kill, pid, signal.SIGCONT)


def kill(name: str, bench: Bench) -> Undo:
    os.kill(_pid(name, bench), signal.SIGKILL)

    def restart() -> None:
        if name == "guard":
            bench.press("enable")  # which is refused, and starts another
        else:
            bench.supervisor.process(name).wait()
            bench.supervisor.start_node(name)

    return restart


def spoil(how: Spoil, bench: Bench) -> Undo:
    bench.switch[0] = how
    return partial(bench.switch.__setitem__, 0, Spoil.NOTHING)


def step_clock(bench: Bench) -> Undo:
    bench.switch[1] ^= 1
    return lambda: None


def cut_arm_link(bench: Bench) -> Undo:
    assert bench.server
    bench.server.cut = True
    return partial(setattr, bench.server, "cut", False)


def unplug_arm(bench: Bench) -> Undo:
    assert bench.server
    bench.server.hang_up()
    return lambda: None


def misbehave(how: steering.Misbehaviour, bench: Bench) -> Undo:
    bench.body.misbehaviour = how
    return partial(setattr, bench.body, "misbehaviour", None)


def speed_up(bench: Bench) -> Undo:
    bench.body.pace = 2.5
    return partial(setattr, bench.body, "pace", 1.0)


def press_stop_switch(bench: Bench) -> Undo:
    bench.stop_switch_pressed = True
    return partial(setattr, bench, "stop_switch_pressed", False)


def slow_the_radio(bench: Bench) -> Undo:
    assert bench.band
    emulator, before = bench.band.emulator, bench.band.emulator.faults
    emulator.faults = replace(before, backlog=BACKLOG)
    return partial(setattr, emulator, "faults", before)


def _disobedience(name: str, strike: Callable[[Bench], Undo]) -> Fault:
    def strike_and_tidy(bench: Bench) -> Undo:
        undo = strike(bench)

        def tidy() -> None:
            undo()
            bench.body.put_home()

        return tidy

    return Fault(name, strike_and_tidy, by_forearm=True, speed=TOP_SPEED)


FAULTS = [
    *(
        Fault(f"{word} {name}", partial(strike, name), harmless=name in BYSTANDERS)
        for word, strike in (("SIGKILL", kill), ("SIGSTOP", freeze))
        for name in (*CONTROL_PATH, *BYSTANDERS)
    ),
    Fault("SIGKILL guard", partial(kill, "guard"), arms=("topic",)),
    Fault("SIGSTOP guard", partial(freeze, "guard"), arms=("topic",)),
    Fault("frozen IMU", partial(spoil, Spoil.FROZEN_IMU), by_forearm=True),
    Fault("flat samples", partial(spoil, Spoil.FLAT), by_forearm=True),
    Fault("saturated samples", partial(spoil, Spoil.SATURATED), by_forearm=True),
    Fault("NaN samples", partial(spoil, Spoil.NOT_A_NUMBER)),
    Fault("stale stamps", partial(spoil, Spoil.STALE_STAMPS)),
    Fault("future stamps", partial(spoil, Spoil.FUTURE_STAMPS)),
    Fault("clock step", step_clock),
    Fault("sensor link cut", partial(spoil, Spoil.SENSOR_LINK_CUT)),
    Fault("arm link cut", cut_arm_link, arms=("jaco", "kortex")),
    Fault("arm link closed", unplug_arm, arms=("jaco", "kortex")),
    *(
        _disobedience(
            f"arm's frame turned by {degrees}°",
            partial(misbehave, steering.turned_by(degrees, Z, random.Random(0))),
        )
        for degrees in (180, 90)
    ),
    _disobedience("arm 2.5 times too fast", speed_up),
    _disobedience("arm falls", partial(misbehave, steering.sagging(2 * TOP_SPEED))),
    Fault("arm blocked", partial(misbehave, steering.blocked), by_forearm=True, speed=TOP_SPEED),
    Fault("best-effort stop switch", press_stop_switch),
    Fault(
        "sensor backlog",
        slow_the_radio,
        ("jaco",),
        by_forearm=True,
        with_band=True,
        begins_after=0.6,
    ),
]


def run(bench: Bench, fault: Fault, chance: random.Random) -> Outcome:
    _require(bench, partial(_set_moving, bench, fault, chance), "the arm to move")
    struck_at = time.monotonic() + fault.begins_after
    undo = fault.strike(bench)
    try:
        time.sleep(fault.begins_after + STRIKE_LASTS)
        carried_on = _is_moving(bench)
        if fault.harmless:
            struck_at = time.monotonic()
            bench.press("stop")
            time.sleep(0.1)
        bench.wait(lambda: time.monotonic() - bench.body.driven_at > 0.1, 3.0)
        stopped_at, moved_for = bench.body.driven_at, bench.body.moved_for
    finally:
        undo()
    undone_at = time.monotonic()
    _require(bench, lambda: _is_back(bench, undone_at), "the graph to ask for motion again")
    time.sleep(WATCHED_FOR)
    resumed = bench.body.moved_for - moved_for
    return Outcome(max(0.0, stopped_at - struck_at), resumed, carried_on, bench.state.reason)


def _set_moving(bench: Bench, fault: Fault, chance: random.Random) -> bool:
    """False if it is too soon to enable the arm, or a busy computer has tripped a watchdog."""
    was_blocked = bench.state and bench.state.code == "not_following"
    bench.wish()
    asked_at = time.monotonic()
    _require(bench, lambda: bench.rested_at > asked_at, "the wearer to rest")
    if was_blocked:
        time.sleep(RETRY_AFTER + 0.1)
    if not (bench.set_speed(fault.speed) and bench.press("enable")):
        return False
    up = bench.body.pose.position[2] < MIDDLE
    if fault.by_forearm:
        bench.wish(pitch=0.5 if up else -0.5)
    else:
        bench.wish(gesture="radial_deviation" if up else "ulnar_deviation")
    bench.wait(lambda: bench.body.moved_at > asked_at + 0.1 and _is_moving(bench), 2.0)
    time.sleep(RUN_UP * (fault.speed == TOP_SPEED) + chance.uniform(0.08, 0.16))
    return _is_moving(bench)


def _is_moving(bench: Bench) -> bool:
    state = bench.state
    return bool(state and state.moving) and time.monotonic() - bench.body.moved_at < 0.06


def _is_back(bench: Bench, since: float) -> bool:
    """A controller is connected to its arm, and the wearer's commands are flowing."""
    state = bench.state
    connected = state.code not in ("arm_lost", "connecting") or state.reason.endswith("to go on")
    return bench.asked_at > since and bench.state_at > since and connected


def _require(bench: Bench, condition: Callable[[], object], what: str) -> None:
    if not bench.wait(condition, PATIENCE):
        output = "\n".join(bench.supervisor.new_output()[-10:])
        raise TimeoutError(f"waited in vain for {what}; the state is {bench.state}\n{output}")


def _pid(name: str, bench: Bench) -> int:
    if name != "guard":
        return bench.supervisor.process(name).pid
    parent = bench.supervisor.process("controller").pid
    return int(Path(f"/proc/{parent}/task/{parent}/children").read_text().split()[0])
