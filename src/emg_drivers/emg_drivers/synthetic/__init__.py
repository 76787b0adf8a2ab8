"""A made-up wearer, for demonstrations, tests and benchmarks. It needs no ROS."""

from emg_drivers.synthetic.muscles import Muscles, RecordedMuscles, SyntheticMuscles
from emg_drivers.synthetic.script import Intent, Step, load_script
from emg_drivers.synthetic.training import training_recording
from emg_drivers.synthetic.wearer import SyntheticWearer

__all__ = [
    "Intent",
    "Muscles",
    "RecordedMuscles",
    "Step",
    "SyntheticMuscles",
    "SyntheticWearer",
    "load_script",
    "training_recording",
]
