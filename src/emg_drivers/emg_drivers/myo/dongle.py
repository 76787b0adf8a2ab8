"""`myo-dongle`: the band through the BLED112 that ships with it."""

import contextlib
import time

from emg_drivers.device import LinkError
from emg_drivers.myo import protocol
from emg_drivers.myo.band import MyoSource, checked_address
from emg_drivers.myo.bled112 import Bled112, open_any_port, open_port
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink

NOTIFY = b"\x01\x00"


class DongleMyo(MyoSource):
    def __init__(self, settings: SourceSettings) -> None:
        names_port = "/" in settings.address or settings.address.upper().startswith("COM")
        self._path = settings.address if names_port else settings.myo.dongle
        super().__init__(settings, "" if names_port else checked_address(settings.address))

    def session(self, sink: Sink) -> None:
        with open_port(self._path) if self._path else open_any_port() as port:
            self.status.details["dongle"] = port.port
            dongle = Bled112(port)
            dongle.on_value = lambda value: self.on_value(
                sink, value.handle, value.data, time.monotonic()
            )
            dongle.reset()
            dongle.connect(self.choose(dongle.scan(self.scan_is_over)))
            try:
                self._start(dongle)
                while not self.stopping.is_set():
                    dongle.poll()
                    if command := self.next_command():
                        dongle.write(protocol.COMMAND.handle, command)
                        self.on_answer(time.monotonic())
            except LinkError as error:
                self.report(str(error))  # now, as closing takes a moment
            finally:
                self.end()
                with contextlib.suppress(LinkError):
                    for command in protocol.STOP:
                        dongle.write(protocol.COMMAND.handle, command)
                with contextlib.suppress(LinkError):
                    dongle.disconnect()

    def _start(self, dongle: Bled112) -> None:
        self.identify(dongle.read(protocol.FIRMWARE.handle), dongle.read(protocol.INFO.handle))
        for command in protocol.PREPARE:
            dongle.write(protocol.COMMAND.handle, command)
        for characteristic in (*protocol.EMG, protocol.IMU):
            dongle.write(characteristic.handle + 1, NOTIFY)
        if not dongle.read(protocol.BATTERY.handle):
            self.status.details["battery"] = "unknown"
        dongle.write(protocol.BATTERY.handle + 1, NOTIFY, optional=True)
        dongle.write(protocol.COMMAND.handle, self.begin())
