"""Short protocols, and calibrations that run faster than the clock."""

import time
from pathlib import Path

from emg_core.files.profile_folder import ProfileFolder
from emg_core.recordings import open_recording
from emg_core.train_options import TrainOptions
from emg_drivers.synthetic.muscles import SyntheticMuscles
from emg_drivers.synthetic.wearer import SyntheticWearer
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.session import Session
from emg_recognition.calibration.take_log import Signal
from emg_ros.calibration import MOVEMENTS
from support.waiting import wait_until

GESTURES = ["rest", "hand_close", "hand_open"]


def protocol_file(folder, **changes):
    fields = {"title": "Brief", "gestures": GESTURES, "repetitions": 2, "prepare": 1, "moderate": 2}
    path = Path(folder, "brief.yaml")
    path.write_text("".join(f"{key}: {value}\n" for key, value in (fields | changes).items()))
    return str(path)


def takes_in(recording):
    return [(each.label, each.repetition) for each in open_recording(recording).segments]


class Sitting:
    """A session, and a wearer who follows its cues in simulated time."""

    def __init__(self, folder, muscles=None, reaction_time=0.3, wearer="P01", kind="", **request):
        self.muscles = muscles or SyntheticMuscles("ring:8", 200.0)
        self.wearer = SyntheticWearer(self.muscles, reaction_time=reaction_time)
        options = TrainOptions(layout=self.muscles.layout)
        self.session = Session(Request(wearer, **request), ProfileFolder(folder), options, kind)
        self.acts_out = lambda label: label
        self.spoil = lambda samples: samples
        self.cues = []
        self.notes = set()
        self.now = 0.0
        self._stage = "starting"
        self.cued_seconds = 0.0
        """Seconds of signal that were cued, without the waits for a thread."""

    @property
    def status(self):
        return self.session.status()

    def step(self):
        if self._stage in ("starting", "training"):
            time.sleep(0.002)  # a thread is at work
        else:
            self.cued_seconds += 0.05
            assert self.cued_seconds < 600, f"it is stuck: {self.notes}"
        if [self.session.cue] != self.cues[-1:]:
            label, _, level = self.session.cue
            self.cues.append(self.session.cue)
            if level in MOVEMENTS:
                label, level = level, ""
            self.wearer.cue(self.acts_out(label), level)
        muscles = self.muscles
        chunk = self.wearer.advance(round(0.05 * muscles.rate))
        self.now += 0.05
        signal = Signal(muscles.rate, muscles.channels, muscles.unit)
        self.session.push(chunk.first_index, self.spoil(chunk.samples), signal, self.now)
        self.session.tick(self.now)
        status = self.status
        self._stage = status.stage
        self.notes.add(status.note)
        return status

    def run_for(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.step()

    def until(self, stage, gesture=None, repetition=None):
        while not self.session.outcome:
            status = self.step()
            wanted = (stage, gesture or status.gesture, repetition or status.repetition)
            if (status.stage, status.gesture, status.repetition) == wanted:
                return
        raise AssertionError(f"it ended first: {self.session.outcome}")

    def finish(self):
        while not self.session.outcome and self._stage != "training":
            self.step()
        wait_until(lambda: self.session.tick(self.now) or self.session.outcome, "training", 120)
        return self.session.outcome

    def record(self):
        """The whole recording, without waiting for a profile from it."""
        self.until("training")
        return self.session.end("That is enough.").recording

    @property
    def takes_cued(self):
        """Without the signal check, which is cued as rest with no level."""
        return [(cue.label, cue.repetition) for cue in self.cues if cue.level == "moderate"]
