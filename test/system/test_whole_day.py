"""A wearer with three gestures and an IMU, an emulated JACO, and no helper after the start."""

import json
import math
import time

from std_msgs.msg import String

from benchmarks.simulation.hands_free import View
from benchmarks.simulation.whole_day import CUP, GESTURES, SIP, TABLE, Cup, live_the_day
from emg_core.files.profile_folder import ProfileFolder
from emg_core.files.wearer_record import WearerRecord, record_path, save_record
from emg_ros import arm_topics, topics, wearer
from jaco_controller.arm import Place
from jaco_controller.emulators import arm_emulator
from jaco_controller.guidance.places import Places
from support.runs import started, synthetic_profile

# The wearer sits beside the arm, which keeps the slow way to the mouth short. The timeouts allow
# for a busy computer, and are still shorter than the radio gap.
SETTINGS = (
    "controller.workspace.keep_out_from=[0.72, -0.28, 0.0]",
    "controller.workspace.keep_out_to=[0.72, -0.28, 0.65]",
    "controller.workspace.keep_out_radius=0.2",
    "controller.drinking.mouth=[0.61, -0.28, 0.55]",
    "controller.workspace.reaction_time=0.3",
    "controller.timeout=0.8",
    "arbiter.timeout=0.4",
    "source.synthetic.script=rest",
)
MOMENT = 0.03


class LiveWorld:
    """All that it sends is what the synthetic wearer's muscles and forearm are to do."""

    reaction, effort = 0.05, 0.9

    def __init__(self, probe, arm):
        self._arm, self.cup = arm, Cup()
        shown = (wearer.STATE, topics.ARBITER_STATE, topics.TELEOP_STATE, arm_topics.ARM_STATE)
        self._heard = [probe.listen(topic) for topic in shown]
        self._gestures = probe.listen(topics.GESTURE)
        self._inhibit = probe.listen(topics.ARM_INHIBIT)
        self._sounds = probe.listen(wearer.EVENT)
        self._muscles = probe.publisher(topics.STEER, subscribers=1)
        for heard in (*self._heard, self._gestures):
            heard.wait_for()
        self._heard[1].wait_for(lambda state: state.live and state.mapping == "made")

    @property
    def now(self):
        return time.monotonic()

    def step(self, intent):
        self._muscles.publish(String(data=json.dumps(intent._asdict())))
        time.sleep(MOMENT)
        while self._sounds:
            print(f"{self.now:.1f} s: {self._sounds.pop(0).data}")  # pytest shows it on a failure
        steering, arbiter, status, state = (heard[-1] for heard in self._heard)
        with self._arm.lock:
            pose, gripper = self._arm.device.body.pose, self._arm.device.body.state.gripper
        view = View(
            json.loads(steering.data),
            self._gestures[-1].label,
            pose,
            gripper,
            status.enabled,
            status.moving or status.code == "planning",
            arbiter.locked,
            state.paused,
            bool(self._inhibit and self._inhibit[-1].data),
            state.at_place,
            state.tilt,
        )
        self.cup.watch(view)
        return view


def test_a_whole_day_needs_no_key_click_or_service_call(probe, tmp_path):
    folder = ProfileFolder(tmp_path)
    home = folder.folder_of("Ann")
    save_record(WearerRecord(hands_free=True), record_path(home))
    yesterday = synthetic_profile(home, labels=GESTURES)
    in_use = probe.listen(topics.PROFILE_INFO)
    with arm_emulator("jaco", 0) as arm:
        at_the_cup = arm.device.body.pose._replace(position=CUP)
        Places(str(home / "places.yaml")).save(Place(TABLE, at_the_cup))
        options = ["--wearer", "Ann", "--profile-folder", tmp_path, "--source", "synthetic"]
        options += [*arm.options, "--allow-simulated-input"]
        with started("run", *options, *(word for each in SETTINGS for word in ("--set", each))):
            world, steps = LiveWorld(probe, arm), []
            for step in live_the_day(world):
                print(f"{world.now:.1f} s: {step}")
                steps.append(step)
    assert "enable after the gap" not in steps
    assert in_use[-1].path == str(folder.newest_sound("Ann")) != str(yesterday)
    assert world.cup.sip_tilt > 0.9 * SIP
    assert world.cup.carried_tilt < math.radians(5)
    assert not world.cup.dropped
    assert not world.cup.held
