"""`myo`: the band over the computer's own Bluetooth adapter, through bleak."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Collection, Iterator

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakError

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.myo import protocol
from emg_drivers.myo.band import MyoSource, checked_address
from emg_drivers.myo.bluez import close_bleaks_connection, connected_bands, hang_up
from emg_drivers.myo.claim import BandClaim, in_use
from emg_drivers.myo.protocol import Band, Characteristic
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink

POLL_PERIOD = 0.05
CONNECT_TIMEOUT = 10.0
REPLY_TIMEOUT = 2.0
# BlueZ holds a link for 2 s after it was told to end it.
DISCONNECT_TIMEOUT = 3.0
BATTERY_PERIOD = 60.0
DROPPED = "the Myo dropped the Bluetooth link: it is out of range, asleep or empty"


@contextlib.contextmanager
def link_errors() -> Iterator[None]:
    """bleak passes on the errors of whatever lies below it, so no list of types is complete."""
    try:
        yield
    except (LinkError, UserError):
        raise
    except TimeoutError as error:
        raise LinkError("Bluetooth timed out") from error
    except (FileNotFoundError, ConnectionRefusedError) as error:
        raise LinkError(
            "Bluetooth is not available: there is no system D-Bus. Start BlueZ, or use myo-dongle"
        ) from error
    except Exception as error:
        text = str(error.args[0]) if len(error.args) == 2 and hasattr(error, "reason") else error
        raise LinkError(f"Bluetooth failed: {str(text).rstrip('.') or repr(error)}") from error


async def scan(is_over: Callable[[Collection[str], float, float], bool]) -> dict[Band, BLEDevice]:
    """`is_over` is asked with the addresses heard, the start, and when the first was heard."""
    heard: dict[str, tuple[Band, BLEDevice]] = {}
    first_heard = 0.0

    def on_advertisement(device: BLEDevice, data: AdvertisementData) -> None:
        nonlocal first_heard
        if protocol.SERVICE in data.service_uuids:
            first_heard = first_heard or time.monotonic()
            name = (data.local_name or "").rstrip("\0")
            heard[device.address] = (Band(device.address, name, data.rssi), device)

    async with BleakScanner(on_advertisement, service_uuids=[protocol.SERVICE]):
        began = time.monotonic()
        while not is_over(heard, began, first_heard):
            await asyncio.sleep(POLL_PERIOD)
    return dict(heard.values())


def bands_in_range(seconds: float) -> list[Band]:
    """Raises LinkError if Bluetooth does not work."""
    scanning = scan(lambda _, began, __: time.monotonic() - began > seconds)
    with link_errors():
        return sorted(asyncio.run(asyncio.wait_for(scanning, seconds + CONNECT_TIMEOUT)))


class BluetoothMyo(MyoSource):
    def __init__(self, settings: SourceSettings) -> None:
        super().__init__(settings, checked_address(settings.address))
        self._connect_timeout = settings.myo.connect_timeout
        self._claim = BandClaim()

    def run(self, sink: Sink) -> None:
        try:
            super().run(sink)
        finally:
            self._claim.release()

    def session(self, sink: Sink) -> None:
        # bleak keeps its picture of BlueZ for each event loop, so a new loop forgets a stale one.
        with link_errors(), asyncio.Runner() as runner:
            try:
                runner.run(self._session(sink))
            finally:
                runner.run(close_bleaks_connection())

    async def _session(self, sink: Sink) -> None:
        device = await asyncio.wait_for(self._find(), CONNECT_TIMEOUT)
        client = BleakClient(device, timeout=self._connect_timeout)
        if not await self._connect(client):
            return
        try:
            await asyncio.wait_for(self._start(client, sink), CONNECT_TIMEOUT)
            await self._stream(client)
        except BleakError:
            if client.is_connected:
                raise
            raise LinkError(DROPPED) from None
        except LinkError as error:
            self.report(str(error))  # now, as closing takes seconds
        finally:
            self.end()
            with contextlib.suppress(Exception):
                for command in protocol.STOP:
                    await _send(client, command)
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), DISCONNECT_TIMEOUT)

    async def _find(self) -> BLEDevice:
        # A linked band does not advertise, and BlueZ keeps the link of a killed program open.
        await (self._end_old_link() if self.address else self._await_no_link())
        devices = await scan(self.scan_is_over)
        self._claim.take(address := self.choose(devices))
        return next(device for band, device in devices.items() if band.address == address)

    async def _end_old_link(self) -> None:
        self._claim.take(self.address)
        if band := (await connected_bands()).get(self.address):
            if band["in_use"]:
                raise in_use(self.address)
            await hang_up(band["path"])

    async def _await_no_link(self) -> None:
        """The link of a run that has just ended goes by itself. Any other is not ours to end."""
        deadline = time.monotonic() + DISCONNECT_TIMEOUT
        while (connected := await connected_bands()) and not self.stopping.is_set():
            if time.monotonic() < deadline:
                await asyncio.sleep(4 * POLL_PERIOD)
            elif used := [address for address, band in connected.items() if band["in_use"]]:
                raise UserError(f"{in_use(used[0])}, or give the --address of another band.")
            else:
                raise UserError(
                    f"the Myo {', '.join(connected)} is already connected to this computer. Give "
                    "--address with that address to take it over, or with that of another band."
                )

    async def _connect(self, client: BleakClient) -> bool:
        """False if the source was stopped meanwhile. The end of the loop cancels the attempt."""
        connecting = asyncio.ensure_future(client.connect())
        self.status.connecting = True
        try:
            while not (await asyncio.wait([connecting], timeout=POLL_PERIOD))[0]:
                if self.stopping.is_set():
                    return False
        finally:
            self.status.connecting = False
        connecting.result()
        return True

    async def _start(self, client: BleakClient, sink: Sink) -> None:
        firmware = await client.read_gatt_char(protocol.FIRMWARE.uuid)
        self.identify(bytes(firmware), bytes(await client.read_gatt_char(protocol.INFO.uuid)))
        for command in protocol.PREPARE:
            await _send(client, command)
        for characteristic in (*protocol.EMG, protocol.IMU):
            await self._subscribe(client, characteristic, sink)
        await self._read_battery(client)
        await _send(client, self.begin())

    async def _subscribe(self, client: BleakClient, source: Characteristic, sink: Sink) -> None:
        def on_notification(_: object, value: bytearray) -> None:
            self.on_value(sink, source.handle, bytes(value), time.monotonic())

        # StartNotify keeps the four EMG characteristics in one queue, and so in their order.
        await client.start_notify(source.uuid, on_notification, bluez={"use_start_notify": True})

    async def _stream(self, client: BleakClient) -> None:
        battery_read = time.monotonic()
        while not self.stopping.is_set():
            if not client.is_connected:
                raise LinkError(DROPPED)
            if command := self.next_command():
                await _send(client, command)
                self.on_answer(time.monotonic())
            if time.monotonic() - battery_read > BATTERY_PERIOD:
                battery_read = time.monotonic()
                await self._read_battery(client)
            await asyncio.sleep(POLL_PERIOD)

    async def _read_battery(self, client: BleakClient) -> None:
        """Optional. BlueZ may claim the characteristic, and offer its value elsewhere."""
        with contextlib.suppress(BleakError, TimeoutError, IndexError):
            async with asyncio.timeout(REPLY_TIMEOUT):
                percent: int | None
                if client.services.get_characteristic(protocol.BATTERY.uuid):
                    percent = (await client.read_gatt_char(protocol.BATTERY.uuid))[0]
                else:
                    percent = (await connected_bands()).get(self.address, {}).get("battery")
                self.status.details["battery"] = "unknown" if percent is None else percent


async def _send(client: BleakClient, command: bytes) -> None:
    async with asyncio.timeout(REPLY_TIMEOUT):
        await client.write_gatt_char(protocol.COMMAND.uuid, command, response=True)
