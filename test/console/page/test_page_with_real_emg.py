"""From putting on the sensor to driving, with a wearer played from a real Myo recording."""

import json
import math

from std_msgs.msg import String

from benchmarks.browser import serving
from emg_ros import topics
from support.calibrating import protocol_file
from support.pages import Visitor, browser_or_skip
from support.runs import PATIENT

GESTURES = ["wrist_flexion", "wrist_extension", "hand_close"]


def place(pose):
    return (pose.pose.position.x, pose.pose.position.y, pose.pose.position.z)


def test_calibrate_three_gestures_then_drive_stop_and_enable_again_by_keyboard(
    data, probe, tmp_path
):
    recording = data("myo-armband") / "EvaluationDataset" / "Male0" / "training0"
    protocol = protocol_file(tmp_path, gestures=["rest", *GESTURES], repetitions=1, prepare=0.4)
    command = [
        *("run", "--source", "synthetic", "--set", "source.synthetic.imu=false", *PATIENT),
        *("--set", f"source.synthetic.recording={recording}"),
        *("--set", "source.synthetic.script=rest"),
        *("--set", f"calibrator.protocols=[{protocol}]"),
    ]
    states, poses = probe.listen(topics.TELEOP_STATE), probe.listen(topics.ARM_POSE)
    intent, steer = {"gesture": "rest"}, probe.publisher(topics.STEER)
    probe.node.create_timer(0.1, lambda: steer.publish(String(data=json.dumps(intent))))

    with (
        browser_or_skip() as browser,
        serving(command, cwd=tmp_path) as (url, _),
        Visitor(browser, url) as visitor,
    ):
        visitor.tab_to("Wearer", "combobox")  # with no profile, the page opens on this form
        visitor.keyboard.type("P01")
        visitor.press("Start calibration")
        visitor.sees("Checking the signal")
        visitor.sees_status("Held still")
        visitor.sees("Repetition 1 of 1")
        visitor.sees("Calibrated: P01")
        visitor.sees("saved and in use")
        assert visitor.page.locator(".scores li").count() == len(GESTURES)
        assert int(visitor.page.locator(".figures dd").first.inner_text().removesuffix("%")) >= 80
        assert len(list(tmp_path.glob("profiles/P01/*.profile"))) == 1
        assert not any(state.moving for state in states)

        visitor.press("Drive")
        visitor.sees("Rest", ".gesture")
        visitor.press("Enable")
        visitor.sees_status("Standing still")
        start = place(poses[-1])
        intent["gesture"] = "wrist_extension"
        visitor.sees("Wrist extension: move the hand right", ".reason")
        poses.wait_for_new(lambda pose: place(pose)[0] < start[0] - 0.02)

        visitor.keyboard.press("Space")  # while Enable has the focus
        visitor.sees_status("Stopped")
        stopped = place(poses.wait_for_new())
        visitor.sees("Wrist extension", ".gesture")
        visitor.press("Enable")
        visitor.sees("not at neutral", "#toast")
        assert math.dist(place(poses.wait_for_new()), stopped) < 1e-6

        intent["gesture"] = "rest"
        visitor.sees("Rest", ".gesture")
        probe.listen(topics.ARBITER_STATE).wait_for_new(lambda state: state.reason == "at rest")
        visitor.press("Enable")
        visitor.sees_status("Standing still")
        intent["gesture"] = "wrist_flexion"
        poses.wait_for_new(lambda pose: place(pose)[0] > stopped[0] + 0.02)
