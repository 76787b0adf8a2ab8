"""What the sources share that are handed rows of numbers, and learn their shape by looking."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.recording import Samples
from emg_core.recordings.limits import check_channels, check_rate
from emg_drivers.device import LONGEST_SILENCE, DeviceSource, LinkError
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink, SourceInfo

IDLE_PERIOD = 0.005


class RowSource(DeviceSource):
    takes_columns = True

    def __init__(self, settings: SourceSettings, info: SourceInfo) -> None:
        if len(set(settings.columns)) < len(settings.columns):
            raise UserError("source.columns names a column twice.")
        if info.rate:
            check_rate(info.rate, "--rate")
        super().__init__(info, settings.block_period, settings.timing)
        self.settings = settings
        self._channels: int | None = None

    def poll(
        self, read: Callable[[], bool], silence: str, patience: float = LONGEST_SILENCE
    ) -> None:
        """Call `read` until the source is stopped. It delivers, and says whether anything came.

        `patience` is for the first samples. Raises LinkError with `silence` if none come.
        """
        deadline = time.monotonic() + patience
        while not self.stopping.is_set():
            began = time.monotonic()
            if came := read():
                deadline = began + LONGEST_SILENCE
            elif began > deadline:
                raise LinkError(silence)
            self.check_backlog(began)
            # Letting rows gather keeps the number of messages apart from the device's packets.
            period = 0.8 * self.settings.block_period if came else IDLE_PERIOD
            self.stopping.wait(max(0.0, began + period - time.monotonic()))

    def deliver_runs(
        self,
        sink: Sink,
        runs: Sequence[tuple[int, Samples]],
        now: float,
        taken: float | None = None,
    ) -> None:
        """What came in one read: runs of samples, each with how many were lost before it."""
        to_come = sum(missing + len(samples) for missing, samples in runs)
        for missing, samples in runs:
            to_come -= missing + len(samples)
            earlier = to_come / self.clock.rate
            self.clock.skip(missing)
            self.deliver(sink, samples, now - earlier, self.info.unit, taken and taken - earlier)

    def emg_of(self, rows: NDArray[np.number], device: str, usual: Sequence[int] = ()) -> Samples:
        """The columns that the user chose, else the `usual` ones, which count from 0, else all."""
        columns = chosen_columns(self.settings, rows.shape[1], device) or list(usual)
        samples = (rows[:, columns] if columns else rows).astype(np.float32)
        if self._channels is None:
            check_channels(samples.shape[1], device)
            self._channels = samples.shape[1]
        elif self._channels != samples.shape[1]:
            raise LinkError(
                f"{device} went from {self._channels} to {samples.shape[1]} channels. "
                "Undo that, or start again"
            )
        return samples


def chosen_columns(settings: SourceSettings, width: int, device: str) -> list[int]:
    """Counted from 0. Empty if the user chose none."""
    if (last := max(settings.columns, default=0)) > width:
        raise UserError(f"source.columns reaches to {last}, but {device} has only {width}.")
    return [column - 1 for column in settings.columns]


def stated_info(settings: SourceSettings) -> SourceInfo:
    """Of a source that is known only by what the user says."""
    channels = len(settings.columns) or None
    return SourceInfo(settings.rate or None, channels, settings.unit, settings.layout)
