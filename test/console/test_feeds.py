"""From messages to what the page is sent, and from a page's words to commands."""

import asyncio
import json
import math
import time
from collections import defaultdict
from unittest.mock import AsyncMock, Mock

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from emg_teleop_msgs.msg import EmgBlock, ProfileInfo, TeleopState
from hypothesis import given
from hypothesis import strategies as st
from std_msgs.msg import String

from emg_console.console import Console
from emg_console.feeds import Feeds
from emg_console.profile_list import ProfileList
from emg_console.settings import ConsoleSettings
from emg_console.signal_view import MOST_TRACES, SignalView
from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder
from emg_ros import calibration, topics, wearer
from emg_ros.convert import flat_samples


class Mail(defaultdict):
    def __init__(self):
        super().__init__(list)

    def take(self, topic):
        return self.pop(topic, [])

    def has_publisher(self, topic):
        return True


def noise(count, channels):
    return np.random.default_rng(1).standard_normal((count, channels), np.float32)


def block(samples, rate=200.0):
    return EmgBlock(rate=rate, channels=samples.shape[1], samples=flat_samples(samples))


def test_what_has_gone_stale_is_not_shown_as_live():
    mail = Mail()
    feeds = Feeds(mail, "/")
    mail[topics.TELEOP_STATE] += [TeleopState(moving=True, gripper=math.nan)]
    mail[topics.EMG] += [block(noise(100, 8))]
    mail[topics.PROFILE_INFO] += [ProfileInfo(layout="ring:8")]
    mail[calibration.STATE] += [String(data='{"feedback": {}}')]
    feeds.update(0.0)
    assert (feeds.sections["state"]["moving"], feeds.sections["state"]["gripper"]) == (True, None)
    assert feeds.sections["activity"]["kind"] == "ring"
    assert feeds.is_calibrating
    feeds.update(2.0)
    assert [name for name, section in feeds.sections.items() if section] == ["profile"]


def test_health_is_of_this_namespace_and_a_silent_node_is_a_fault():
    mail = Mail()
    feeds = Feeds(mail, "/left")
    names = ("/left/source", "/right/source", "/source", "camera: driver")
    mail[topics.DIAGNOSTICS] += [DiagnosticArray(status=[DiagnosticStatus(name=n) for n in names])]
    levels = []
    for now in (0.0, 5.0):
        feeds.update(now)
        levels += [(node["name"], node["level"]) for node in feeds.sections["health"]]
    assert levels == [("source", "ok"), ("source", "error")]


@given(
    st.sampled_from([0.0, 1e-40, 1.0, 3e38, math.nan, math.inf]),
    st.sampled_from([0.0, 0.01, 200.0, 2048.0, 1e9, math.nan]),
    st.sampled_from(["", "ring:16", "grid:4x4", "cylinder:8x2", "grid:8x8", "nonsense"]),
    st.integers(0, 500),
)
def test_any_signal_gives_a_frame(size, rate, layout, count):
    mail = Mail()
    feeds = Feeds(mail, "/")
    mail[topics.PROFILE_INFO] += [ProfileInfo(layout=layout)]
    for now in (0.0, 0.1):
        mail[topics.EMG] += [block(np.sign(noise(count, 16)) * size, rate), EmgBlock(channels=0)]
        feeds.update(now)
        assert json.loads(json.dumps(feeds.sections, allow_nan=False))["profile"]


def test_a_grid_gives_three_maps_whose_centres_follow_the_activity():
    centres = []
    for place in (1, 3):
        view, samples = SignalView(2048.0, 64, "uV"), noise(2048, 64)
        samples[:, place * 8 + place] *= 50
        view.push(samples + 30000)
        maps = view.activity("grid:8x8", 0.0)["maps"]
        values = maps[0]["values"]  # without the grid's border, as in the paper
        assert values[place - 1][place - 1] == np.max(values) > 0
        centres.append(maps[0]["centres"][0])
    assert [each["name"] for each in maps] == ["monopolar", "bipolar", "inverse binomial"]
    assert (np.subtract(centres[1], centres[0]) > 0.3).all()


def test_traces_drop_the_offset_and_thin_out_many_channels():
    view = SignalView(2000.0, 256, "uV")
    view.push(noise(400, 256) + 30000)
    traces = view.traces(0.0)
    assert np.shape(traces["columns"]) == (10, 2 * MOST_TRACES)
    assert traces["scale"] <= 50


@pytest.mark.parametrize("channels", [1, 2, 8])
def test_an_envelope_is_shown_by_its_rise_above_rest(channels):
    view, times = SignalView(100.0, channels, "count"), np.arange(500)[:, None] / 100
    rise = 500 * np.clip(times - 2.5, 0, 1) * (np.arange(channels) % 2 == 0)
    for part in np.split(np.float32(300 + rise + noise(500, channels)), 50):
        view.push(part)
    view.push(np.float32(300 + noise(100, channels)))
    assert np.max(view.activity("", 0.0)["maps"][0]["values"]) < 5
    view.push(np.float32(300 + rise[-100:] + noise(100, channels)))
    values = np.ravel(view.activity("", 1.0)["maps"][0]["values"])
    assert all(values[::2] > 95)
    assert all(values[1::2] < 5)
    traces = view.traces(1.0)
    assert traces["envelope"]
    assert traces["columns"][-1][1] * traces["scale"] / 100 == pytest.approx(500, rel=0.05)


def test_raw_emg_on_an_offset_is_no_envelope():
    view = SignalView(200.0, 2, "count")
    view.push(np.concatenate([noise(500, 2), 40 * noise(500, 2)]) + 512)
    assert not view.traces(0.0)["envelope"]


def test_events_are_numbered_so_that_a_page_tells_each_once():
    mail = Mail()
    feeds = Feeds(mail, "/")
    for texts in (['{"kind": "lock"}', "[]"], [], ['{"kind": "lock"}']):
        mail[wearer.EVENT] += [String(data=text) for text in texts]
        feeds.update(0.0)
    assert feeds.sections["events"] == [{"kind": "lock", "serial": n} for n in (1, 2)]


def test_a_damaged_profile_is_listed_with_its_problem(tmp_path):
    (tmp_path / "P01").mkdir()
    (tmp_path / "P01" / "cut.profile").write_bytes(b"PK")
    (listed,) = ProfileList(ProfileFolder(tmp_path)).read()
    assert listed["profiles"][0]["problem"].startswith("This file")


@pytest.fixture
def desk(tmp_path):
    link = AsyncMock(inbox=Mail(), namespace="/", steer=Mock())
    link.inbox[calibration.STATE] += [String(data='{"protocols": [{"name": "quick"}]}')]
    link.inbox[topics.TELEOP_STATE] += [TeleopState(enabled=True)]
    for path in (tmp_path / "outside.profile", tmp_path / "profiles/P01/own.profile"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    console = Console(link, ConsoleSettings(profile_folder=str(tmp_path / "profiles")))
    console.sections(0.0)
    return link, lambda name, /, **arguments: asyncio.run(console.command(name, arguments))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("use_profile", {"wearer": "..", "profile": "outside"}),
        ("use_profile", {"wearer": "P01", "profile": "../../outside"}),
        ("calibrate", {"wearer": "P01", "protocol": "../other.yaml"}),
        ("calibrate", {"wearer": "P01", "protocol": "quick", "profile": "../../outside"}),
        ("calibrate", {"wearer": "P01", "protocol": "quick", "gestures": ["a\0b"]}),
        ("calibrate", {"wearer": "P01", "protocol": "quick", "gestures": "fist"}),
        ("calibrate", {"wearer": "\ud800", "protocol": "quick"}),
        ("resume", {"resume": "../bag"}),
        ("lock", {"on": "false"}),
        ("hold", {"trials": 1e9, "seconds": 10}),
        ("steer", {"yaw": math.nan}),
        ("steer", {"gap": 1e9}),
        ("choose_wearer", {"wearer": ".."}),
        ("choose_wearer", {"wearer": "P01"}),
        ("configure", {"changes": "hands_free"}),
        ("configure", {"changes": {"wearer": "P02"}}),
        ("save_place", {"name": ["table"]}),
        ("scores", {"wearer": ""}),
        ("open", {}),
    ],
)
def test_a_path_or_a_malformed_argument_reaches_no_node(desk, name, arguments):
    link, command = desk
    with pytest.raises(UserError):
        command(name, **arguments)
    assert link.method_calls == []


def test_the_arm_is_stopped_before_another_profile_is_loaded(desk, tmp_path):
    link, command = desk
    command("use_profile", wearer="p01", profile="own")
    assert [call.args[0] for call in link.call.mock_calls] == ["stop", "load"]
    assert link.call.call_args.kwargs == {"path": str(tmp_path / "profiles/P01/own.profile")}


def test_steering_is_repeated_for_as_long_as_it_lasts_but_a_gap_is_not():
    link = Mock(inbox=Mail(), namespace="/")
    console = Console(link, ConsoleSettings())
    asyncio.run(console.command("steer", {"gesture": "hand_close", "gap": 0.5, "lasts": 3}))
    now = time.monotonic()
    for later in (-1, 4):
        console.sections(now + later)
    first, again = (call.args[0] for call in link.steer.mock_calls)
    assert first == again | {"gap": 0.5} != again


def test_a_redo_goes_on_from_the_last_goal_and_its_recording():
    link = AsyncMock(inbox=Mail(), namespace="/")
    state = {"goal": {"wearer": "P01", "resume": "older"}, "result": {"recording": "bag"}}
    link.inbox[calibration.STATE] += [String(data=json.dumps(state))]
    console = Console(link, ConsoleSettings())
    console.sections(0.0)
    asyncio.run(console.command("resume", {"redo": ["hand_open"]}))
    link.start_calibration.assert_awaited_once_with(
        {"wearer": "P01", "resume": "bag", "redo": ["hand_open"]}
    )
