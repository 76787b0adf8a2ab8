"""The page before a back end that shows whatever a test puts up, with no graph behind it."""

import json
import time

import numpy as np
from emg_teleop_msgs.msg import ArbiterState, ArmState, Gesture, ProfileInfo, TeleopState

from emg_arbitration.settings import ArbiterSettings, ForearmSettings
from emg_arbitration.wearers.display import describe_setup, describe_steering
from emg_arbitration.wearers.fitting import Fitting
from emg_console.feeds import plain
from emg_console.signal_view import SignalView
from emg_drivers.settings import USUAL_LABELS
from jaco_controller.drawing import describe_workspace
from jaco_controller.model import kinematics
from jaco_controller.settings import ControllerSettings

FOLDER = "/home/lab/My Study/profiles"
DAY = 86400
FIRST_DAY = time.mktime((2026, 3, 2, 12, 0, 0, 0, 0, -1))


class Stage:
    """The server's `Backend`."""

    def __init__(self):
        self.scene, self.commands, self.answers = {}, [], {}

    def open(self):
        pass

    def close(self):
        pass

    def sections(self, now):
        return self.scene

    async def command(self, name, arguments):
        self.commands.append((name, {k: v for k, v in arguments.items() if k not in ("do", "id")}))
        return self.answers.get(name, "")

    def change(self, **sections):
        """A table changes some keys of its section, and anything else replaces it."""
        self.scene = self.scene | {
            name: (self.scene.get(name) or {}) | new if isinstance(new, dict) else new
            for name, new in sections.items()
        }


def signal(channels=8, layout="ring:8", rate=200.0, envelope=False):
    view, count = SignalView(rate, channels, "uV"), round(3 * rate)
    strength = 1 + 12 * (np.arange(count) > 2.3 * rate)[:, None] * np.linspace(1, 0.2, channels)
    noise = np.random.default_rng(1).standard_normal((count, channels))
    view.push((40 * strength + noise if envelope else strength * noise).astype(np.float32))
    return {"traces": view.traces(0.0), "activity": view.activity(layout, 0.0)}


def profile_entry(day, works):
    name = time.strftime("%Y-%m-%d_%H%M%S_refit", time.localtime(FIRST_DAY + day * DAY))
    return {
        "name": name,
        "path": f"{FOLDER}/Ann/{name}.profile",
        "made": FIRST_DAY + day * DAY,
        "method": "default",
        "layout": "ring:8",
        "gestures": list(USUAL_LABELS),
        "left_out": ["pinch"] if not day else [],
        "accuracy": 0.97,
        "refit": bool(day),
        "strokes": {"works": works, "wrong": (1 - works) / 2, "untrained": None},
    }


def scores():
    holding = {"kind": "holding", "trials": 10, "total": 10, "accuracy": 0.9}
    reaching = {"kind": "reaching", "trials": 6, "total": 6, "throughput": 0.3}
    tests = [(0, 4), (0, 6), (2, 6), (7, 8), (9, 9)]
    kept = [holding | {"time": FIRST_DAY + day * DAY + n, "passed": n} for day, n in tests] + [
        reaching
        | {"time": FIRST_DAY + day * DAY, "reached": min(6, n), "seconds": 600 / n}
        | {"efficiency": n / 10}
        for day, n in tests
    ]
    return json.dumps({"scores": kept, "unread": []})


def driving(labels=USUAL_LABELS, **settings):
    """Ann at rest, with the arm enabled and at home."""
    fitting = Fitting(ArbiterSettings(forearm=ForearmSettings(expected=True), **settings))
    fitting.on_profile(labels)
    wearer = describe_setup(fitting) | describe_steering(fitting.arbiter) | {"wearer": "Ann"}
    workspace = describe_workspace(ControllerSettings())
    hand = kinematics.frames(kinematics.JACO2, kinematics.HOME)[-1].position
    profiles = [profile_entry(9, 1.0), profile_entry(2, 0.83), profile_entry(0, 0.75)]
    unsound = {"name": "bad", "path": "", "made": FIRST_DAY, "problem": "This file is not sound."}
    nodes = {"source": {"source": "myo"}, "recognizer": {}, "arbiter": {}}
    return signal() | {
        "console": {"steering": True, "folder": FOLDER},
        "state": plain(TeleopState(arm="sim", enabled=True, reason="at rest", code="at_rest")),
        "arm": plain(ArmState(places=["home", "retracted", "table"])),
        "arbiter": plain(
            ArbiterState(
                mapping=wearer["mapping"],
                mode=wearer["mode"],
                modes=list(wearer["table"]["modes"]),
                uses_imu=fitting.mapping.uses_imu,
                dead_zones=[0.17, 0.17, 0.35],
                full_angles=[0.6, 0.6, 0.8],
                simulated=True,
            )
        ),
        "gesture": plain(Gesture(label="rest", raw_label="rest", confidence=1.0)),
        "profile": plain(ProfileInfo(path=profiles[0]["path"], labels=labels)),
        "wearer": wearer,
        "wearers": [
            {"wearer": "Ann", "side": None, "profiles": profiles},
            {"wearer": "Bob", "side": "left", "profiles": [unsound]},
        ],
        "workspace": workspace
        | {"places": {"table": {"position": [-0.25, -0.4, 0.15], "saved": True}}},
        "joints": {
            joint["name"]: angle
            for joint, angle in zip(workspace["joints"], kinematics.HOME, strict=True)
        },
        "pose": {"position": dict(zip("xyz", hand, strict=True))},
        "health": [
            {"name": name, "level": "ok", "message": "all is well", "values": values}
            for name, values in nodes.items()
        ],
        "recorder": {"bag": ""},
        "recognizer": {"refit": False},
        "calibration": {"serial": 0, "protocols": []},
        "practice": None,
        "events": [],
    }


def cue(gesture="wrist_flexion", stage="hold", effort=0.6, **live):
    feedback = {"stage": stage, "gesture": gesture, "level": "moderate", "effort": effort}
    feedback |= {"remaining": 1.4, "duration": 2.5, "progress": 0.4, "note": ""}
    trained = [0.2, 0.45, 0.65, 0.5, 0.2, 0.1, 0.1, 0.15]
    return {
        "feedback": feedback | {"repetition": 1, "repetitions": 2},
        "live": {"band": [0.45, 0.8], "pattern": trained[1:] + trained[:1], "trained": trained}
        | {"prompt": 1, "say": "Now.", "signal": "go"}
        | live,
    }


def outcome(sound=True):
    works = {"hand_close": 1.0, "wrist_flexion": 1.0, "wrist_extension": 0.5}
    message = f"{FOLDER}/Ann/new.profile " + ("is in use." if sound else "moves at rest.")
    return {
        "serial": 1,
        "feedback": None,
        "live": None,
        "goal": {"wearer": "Ann"},
        "result": {"success": sound, "message": message, "recording": "bag", "confused": []},
        "report": {
            "sound": sound,
            "protocol": "quick",
            "in_use": sound,
            "summary": ["5 of 6 strokes moved the arm as asked."],
            "strokes": {"works": 5 / 6, "wrong": 0.0, "untrained": 0.25, "onset": 0.24}
            | {"per_gesture": works},
            "left_out": {"hand_open": "showed no effort"},
            "redo": ["wrist_extension"],
            "advice": [f"Do the thing of number {number}." for number in range(27)],
        },
    }
