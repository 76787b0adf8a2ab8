"""`synthetic`: the synthetic wearer as a source."""

from emg_core.errors import UserError, unknown_name
from emg_core.layout import parse_layout
from emg_drivers.playback import Chunks, PacedSource
from emg_drivers.settings import SourceSettings
from emg_drivers.source import SourceInfo
from emg_drivers.synthetic.muscles import Muscles, RecordedMuscles, SyntheticMuscles
from emg_drivers.synthetic.script import default_script, load_script
from emg_drivers.synthetic.wearer import SyntheticWearer


class SyntheticSource(PacedSource):
    def __init__(self, settings: SourceSettings) -> None:
        own = settings.synthetic
        muscles = _muscles(settings)
        labels = muscles.labels if isinstance(muscles, RecordedMuscles) else own.labels
        script = load_script(own.script) if own.script else default_script(labels)
        for step in script:
            if own.recording and step.intent.gesture not in labels:
                problem = unknown_name("gesture", step.intent.gesture, labels)
                raise UserError(f"{own.script} does not fit {own.recording}: {problem}")
        self.wearer = SyntheticWearer(
            muscles, script, loop=own.loop, reaction_time=own.reaction_time, seed=own.seed
        )
        layout = settings.layout or muscles.layout
        info = SourceInfo(muscles.rate, muscles.channels, muscles.unit, layout, own.imu, True)
        super().__init__(info, settings.block_period)

    def chunks(self, size: int) -> Chunks:
        return self.wearer.chunks(size)


def _muscles(settings: SourceSettings) -> Muscles:
    own = settings.synthetic
    if own.recording:
        from emg_drivers.replay import open_for_playing

        return RecordedMuscles([open_for_playing(own.recording, settings)])
    layout = parse_layout(settings.layout or "ring:8")
    rate = settings.rate or (200.0 if layout.channels <= 8 else 2048.0)
    return SyntheticMuscles(layout, rate, noise=own.noise, seed=own.seed)
