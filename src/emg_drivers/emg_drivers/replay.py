"""`replay:PATH`: a recording, played at its own speed."""

from dataclasses import replace
from pathlib import Path

from emg_core.errors import UserError
from emg_core.recording import Recording
from emg_core.recordings import ReadOptions, open_recording
from emg_drivers.playback import Chunks, PacedSource, recording_chunks
from emg_drivers.settings import SourceSettings
from emg_drivers.source import SourceInfo


def open_for_playing(path: str, settings: SourceSettings) -> Recording:
    options = ReadOptions.from_json(settings.read_options)
    if settings.rate and not options.rate:
        options = replace(options, rate=settings.rate)
    recording = open_recording(Path(path).expanduser(), options)
    if not recording.length:
        raise UserError(f"{path}: it holds no EMG samples.")
    return recording


class ReplaySource(PacedSource):
    def __init__(self, settings: SourceSettings) -> None:
        path = settings.source.partition(":")[2]
        if not path:
            raise UserError("replay needs a recording, as in --source replay:PATH.")
        self._recording = recording = open_for_playing(path, settings)
        self._loop = settings.replay.loop
        info = SourceInfo(
            recording.rate,
            recording.channels,
            recording.unit,
            settings.layout or recording.layout,
            recording.has_imu,
            simulated=True,
        )
        super().__init__(info, settings.block_period)

    def chunks(self, size: int) -> Chunks:
        return recording_chunks(self._recording, size, loop=self._loop)
