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
from emg_drivers.myo.bluez import connected_bands
from emg_drivers.myo.protocol import Band, Characteristic
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink

POLL_PERIOD = 0.05
CONNECT_TIMEOUT = 10.0
REPLY_TIMEOUT = 2.0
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

    def session(self, sink: Sink) -> None:
        # bleak keeps its picture of BlueZ for each event loop, so a new loop forgets a stale one.
        with link_errors():
            asyncio.run(self._session(sink))

    async def _session(self, sink: Sink) -> None:
        device = await asyncio.wait_for(self._find(), CONNECT_TIMEOUT)
        client = BleakClient(device, timeout=CONNECT_TIMEOUT)
        connecting = asyncio.ensure_future(client.connect())
        while not (await asyncio.wait([connecting], timeout=POLL_PERIOD))[0]:
            if self.stopping.is_set():
                return  # the end of the event loop cancels the attempt
        connecting.result()
        try:
            await asyncio.wait_for(self._start(client, sink), CONNECT_TIMEOUT)
            await self._stream(client)
        except BleakError:
            if client.is_connected:
                raise
            raise LinkError(DROPPED) from None
        finally:
            with contextlib.suppress(Exception):
                for command in protocol.STOP:
                    await _send(client, command)
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), REPLY_TIMEOUT)

    async def _find(self) -> BLEDevice:
        # BlueZ keeps the link of a killed program open, and a linked band does not advertise.
        connected = await connected_bands()
        if details := connected.get(self.address):
            self.status.details["address"] = self.address
            return BLEDevice(self.address, None, details)
        if connected and not self.address:
            raise UserError(
                f"the Myo {', '.join(connected)} is already connected to this computer. Give "
                "--address with that address to take it over, or with the address of another band."
            )
        devices = await scan(self.scan_is_over)
        address = self.choose(devices)
        return next(device for band, device in devices.items() if band.address == address)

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
