"""BlueZ with a Myo in range, on a private D-Bus, for bleak's real Linux back end to talk to."""

import asyncio
from functools import partial
from typing import Any

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from emg_drivers.emulators.band import BATTERY, COMMAND, EmulatedBand, bands_of
from emg_drivers.emulators.emulator import TICK, Emulator
from emg_drivers.emulators.faults import OF_MYO
from emg_drivers.emulators.private_bus import PrivateBus

ADAPTER = "/org/bluez/hci0"
DEVICE = "org.bluez.Device1"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"
OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"
ADVERTISING_PERIOD = 0.1
BUS = "org.freedesktop.DBus"

MYO = "d506{}-a904-deb9-4748-2c7f4a124842"
STANDARD = "0000{}-0000-1000-8000-00805f9b34fb"
BATTERY_SERVICE = STANDARD.format("180f")
# For each service its characteristics: short UUID, value handle and flags.
GATT_TABLE = {
    BATTERY_SERVICE: [("2a19", 0x11, "read notify")],
    MYO.format("0001"): [("0101", 0x15, "read"), ("0201", 0x17, "read"), ("0401", 0x19, "write")],
    MYO.format("0002"): [("0402", 0x1C, "notify"), ("0502", 0x1F, "indicate")],
    MYO.format("0003"): [("0103", 0x23, "indicate")],
    MYO.format("0004"): [("0104", 0x27, "notify")],
    MYO.format("0005"): [
        ("0105", 0x2B, "notify"),
        ("0205", 0x2E, "notify"),
        ("0305", 0x31, "notify"),
        ("0405", 0x34, "notify"),
    ],
    MYO.format("0006"): [("0602", 0x38, "indicate")],
}

SIGNATURES = {bool: "b", int: "n", str: "s", bytes: "ay", list: "as"}
SPECIAL_SIGNATURES = {"Adapter": "o", "Device": "o", "Service": "o", "Percentage": "y"}


class BluezEmulator(Emulator):
    offered_faults = (*OF_MYO, "connect", "disconnect")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.bands = bands_of(self)
        self._loop = asyncio.new_event_loop()
        self._daemon: PrivateBus | None = None
        self._bus: MessageBus | None = None
        self._objects: dict[str, dict[str, dict[str, Variant]]] = {}
        self._characteristics: dict[tuple[EmulatedBand, int], str] = {}
        self._scanners: set[str] = set()
        self._listeners: dict[tuple[EmulatedBand, int], set[str]] = {}
        self._hanging_up: dict[EmulatedBand, list[Message]] = {}
        """The calls that wait for each link to end."""
        self._advertise_at = 0.0

    @property
    def streaming(self) -> bool:
        return any(band.streaming for band in self.bands)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"source": "myo"}

    @property
    def environment(self) -> dict[str, str]:
        return {"DBUS_SYSTEM_BUS_ADDRESS": self._daemon.address} if self._daemon else {}

    def open(self) -> None:
        self._daemon = PrivateBus()
        self._loop.run_until_complete(self._join(self._daemon.address))
        self._add(ADAPTER, "org.bluez.Adapter1", Powered=True, Roles=["central"])
        for band in self.bands:
            if band.connected:
                self._announce(band)
                self._connect(band)

    def close(self) -> None:
        for band in self.bands:
            band.disconnect()
        if self._bus:
            self._bus.disconnect()
            self.pause()
        self._loop.close()
        if self._daemon:
            self._daemon.close()

    def pause(self) -> None:
        self._loop.run_until_complete(asyncio.sleep(TICK))

    def step(self, now: float) -> None:
        for band in self.bands:
            if band.connected and (not self.plugged or band.wants_to_drop()):
                self._disconnect(band)
            for handle, value in band.notifications(now):
                path = self._characteristics[band, handle]
                self.transmit(partial(self._change, path, CHARACTERISTIC, Value=value))
        if self._scanners and self._in_range and now >= self._advertise_at:
            self._advertise_at = now + ADVERTISING_PERIOD
            if self.faults.junk:
                self._advertise_others()
            for band in self.bands:
                if not band.connected:
                    self._announce(band)

    @property
    def _in_range(self) -> bool:
        return self.plugged and not self.stalled

    async def _join(self, address: str) -> None:
        self._bus = await MessageBus(bus_address=address).connect()
        self._bus.add_message_handler(self._on_message)
        rule = f"type='signal',sender='{BUS}',member='NameOwnerChanged'"
        await self._bus.call(
            Message(BUS, "/org/freedesktop/DBus", BUS, "AddMatch", signature="s", body=[rule])
        )
        await self._bus.request_name("org.bluez")

    def _on_message(self, call: Message) -> Message | bool | None:
        """True if the call will be answered later."""
        if call.member == "NameOwnerChanged" and not call.body[2]:
            for band, handle in self._listeners:
                self._listen(band, handle, call.body[0], wanted=False)
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [self._objects])
        if call.path == ADAPTER:
            if call.member in ("StartDiscovery", "StopDiscovery"):
                starts = call.member == "StartDiscovery"
                (self._scanners.add if starts else self._scanners.discard)(str(call.sender))
            return Message.new_method_return(call)
        for band in self.bands:
            if call.path == _path(band.address):
                return self._on_device_call(band, call)
        for (band, handle), path in self._characteristics.items():
            if call.path == path:
                return self._on_characteristic_call(band, handle, call)
        return None

    def _on_device_call(self, band: EmulatedBand, call: Message) -> Message | bool:
        if call.member == "Connect" and not band.connected:
            self._loop.call_later(self.faults.connect, self._finish_connecting, band, call)
            return True
        if call.member == "Disconnect" and band.connected:
            # Until then the link looks and works as before.
            if band not in self._hanging_up:
                calls = self._hanging_up[band] = []
                self._loop.call_later(self.faults.disconnect, self._finish_hanging_up, band, calls)
            self._hanging_up[band].append(call)
            return True
        return Message.new_method_return(call)

    def _finish_connecting(self, band: EmulatedBand, call: Message) -> None:
        if self._in_range:
            self._connect(band)
            self._send(Message.new_method_return(call))
        else:
            self._send(Message.new_error(call, "org.bluez.Error.Failed", "Host is down"))

    def _finish_hanging_up(self, band: EmulatedBand, calls: list[Message]) -> None:
        if self._hanging_up.get(band) is calls:
            self._disconnect(band)

    def _on_characteristic_call(
        self, band: EmulatedBand, handle: int, call: Message
    ) -> Message | bool:
        if not band.connected or not self._in_range:
            return Message.new_error(call, "org.bluez.Error.Failed", "Not connected")
        if call.member == "ReadValue" and handle in band.values:
            return Message.new_method_return(call, "ay", [band.values[handle]])
        if call.member == "WriteValue" and handle == COMMAND:
            band.command(bytes(call.body[0]))
            self.transmit(partial(self._send, Message.new_method_return(call)))
            return True
        if call.member in ("StartNotify", "StopNotify"):
            self._listen(band, handle, str(call.sender), wanted=call.member == "StartNotify")
        else:
            return Message.new_error(call, "org.bluez.Error.NotSupported", "Not supported")
        return Message.new_method_return(call)

    def _listen(self, band: EmulatedBand, handle: int, program: str, *, wanted: bool) -> None:
        """The band notifies for as long as any program wants it to."""
        programs = self._listeners.setdefault((band, handle), set())
        before = bool(programs)
        (programs.add if wanted else programs.discard)(program)
        if bool(programs) != before:
            (band.subscribed.add if programs else band.subscribed.discard)(handle)
            path = self._characteristics[band, handle]
            self._change(path, CHARACTERISTIC, Notifying=bool(programs))

    def _announce(self, band: EmulatedBand) -> None:
        self._heard(band.address, Name="Myo", Alias="Myo", UUIDs=[MYO.format("0001")])

    def _advertise_others(self) -> None:
        self._heard("D0:00:00:00:00:01", Alias="D0-00-00-00-00-01", UUIDs=[])
        self._heard("D0:00:00:00:00:02", Name="Myo", Alias="Myo", UUIDs=[BATTERY_SERVICE])

    def _heard(self, address: str, **properties: Any) -> None:
        if (path := _path(address)) in self._objects:
            self._change(path, DEVICE, RSSI=-57)
            return
        idle = {"Connected": False, "ServicesResolved": False, "Paired": False}
        self._add(path, DEVICE, Address=address, Adapter=ADAPTER, RSSI=-57, **idle, **properties)

    def _connect(self, band: EmulatedBand) -> None:
        band.connected, device = True, _path(band.address)
        self._change(device, DEVICE, Connected=True)
        for uuid, characteristics in GATT_TABLE.items():
            if uuid == BATTERY_SERVICE and self.faults.hide_battery:
                self._add(device, "org.bluez.Battery1", Percentage=band.values[BATTERY][0])
                continue
            service = f"{device}/service{characteristics[0][1] - 2:04x}"
            self._add(service, "org.bluez.GattService1", UUID=uuid, Device=device, Primary=True)
            for short, handle, flags in characteristics:
                # BlueZ names a characteristic by its declaration, one handle below its value.
                path = self._characteristics[band, handle] = f"{service}/char{handle - 1:04x}"
                own = f"{uuid[:4]}{short}{uuid[8:]}"
                self._add(path, CHARACTERISTIC, UUID=own, Service=service, Flags=flags.split())
        self._change(device, DEVICE, ServicesResolved=True)

    def _disconnect(self, band: EmulatedBand) -> None:
        band.disconnect()
        self.clear_link()
        self._listeners = {key: each for key, each in self._listeners.items() if key[0] is not band}
        self._change(_path(band.address), DEVICE, ServicesResolved=False, Connected=False)
        for call in self._hanging_up.pop(band, ()):
            self._send(Message.new_method_return(call))

    def _add(self, path: str, interface: str, **properties: Any) -> None:
        added = self._objects.setdefault(path, {})[interface] = _variants(properties)
        self._emit("/", OBJECT_MANAGER, "InterfacesAdded", "oa{sa{sv}}", [path, {interface: added}])

    def _change(self, path: str, interface: str, **properties: Any) -> None:
        changed = _variants(properties)
        self._objects[path][interface] |= changed
        body = [interface, changed, []]
        self._emit(path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", body)

    def _emit(self, path: str, interface: str, name: str, signature: str, body: list[Any]) -> None:
        self._send(Message.new_signal(path, interface, name, signature, body))

    def _send(self, message: Message) -> None:
        assert self._bus
        self._bus.send(message)


def _path(address: str) -> str:
    return f"{ADAPTER}/dev_{address.replace(':', '_')}"


def _variants(properties: dict[str, Any]) -> dict[str, Variant]:
    return {
        name: Variant(SPECIAL_SIGNATURES.get(name) or SIGNATURES[type(value)], value)
        for name, value in properties.items()
    }
