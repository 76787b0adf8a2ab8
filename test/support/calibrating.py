"""Short protocols, and calibrations that run faster than the clock."""

import time
from pathlib import Path

from emg_core.files.profile_folder import ProfileFolder
from emg_core.train_options import TrainOptions
from emg_drivers.synthetic.muscles import SyntheticMuscles
from emg_drivers.synthetic.wearer import SyntheticWearer
from emg_recognition.calibration.plan import Request
from emg_recognition.calibration.session import Session
from emg_recognition.calibration.take_log import Signal

GESTURES = ["rest", "hand_close", "hand_open"]


def protocol_file(folder, **changes):
    fields = {"title": "Brief", "gestures": GESTURES, "repetitions": 2, "prepare": 1, "moderate": 2}
    path = Path(folder, "brief.yaml")
    path.write_text("".join(f"{key}: {value}\n" for key, value in (fields | changes).items()))
    return str(path)


class Sitting:
    """A session, and a wearer who follows its cues in simulated time."""

    def __init__(self, folder, muscles=None, reaction_time=0.3, wearer="P01", **request):
        self.muscles = muscles or SyntheticMuscles("ring:8", 200.0)
        self.wearer = SyntheticWearer(self.muscles, reaction_time=reaction_time)
        options = TrainOptions(layout=self.muscles.layout)
        self.session = Session(Request(wearer, **request), ProfileFolder(folder), options)
        self.acts_out = lambda label: label
        self.spoil = lambda samples: samples
        self.cues = []
        self.notes = set()
        self.now = 0.0

    @property
    def status(self):
        return self.session.status()

    def step(self):
        if self.status.stage in ("starting", "training"):
            time.sleep(0.002)  # a thread is at work
        if [self.session.cue] != self.cues[-1:]:
            self.cues.append(self.session.cue)
            self.wearer.cue(self.acts_out(self.cues[-1].label), self.cues[-1].level)
        muscles = self.muscles
        chunk = self.wearer.advance(round(0.05 * muscles.rate))
        self.now += 0.05
        signal = Signal(muscles.rate, muscles.channels, muscles.unit)
        self.session.push(chunk.first_index, self.spoil(chunk.samples), signal, self.now)
        self.session.tick(self.now)
        self.notes.add(self.status.note)

    def run_for(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.step()

    def until(self, stage, gesture=None, repetition=None):
        while not self.session.outcome:
            self.step()
            status = self.status
            wanted = (stage, gesture or status.gesture, repetition or status.repetition)
            if (status.stage, status.gesture, status.repetition) == wanted:
                return
        raise AssertionError(f"it ended first: {self.session.outcome}")

    def finish(self):
        while not self.session.outcome:
            self.step()
        return self.session.outcome

    @property
    def takes_cued(self):
        """Without the signal check, which is cued as rest with no level."""
        return [(cue.label, cue.repetition) for cue in self.cues if cue.level == "moderate"]
