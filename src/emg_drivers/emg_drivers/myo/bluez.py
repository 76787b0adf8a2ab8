"""What BlueZ knows and bleak does not tell: hidden batteries, and links left by other runs."""

import asyncio
import sys
from typing import Any
from weakref import WeakKeyDictionary

from emg_drivers.myo.protocol import SERVICE

DEVICE = "org.bluez.Device1"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"


async def connected_bands() -> dict[str, dict[str, Any]]:
    """By address: each Myo's `path`, `props`, `battery` (or None) and whether it is `in_use`.

    Empty without BlueZ.
    """
    reply = await _call("/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
    objects = reply[0] if reply else {}
    # BlueZ ends a program's notifications when the program ends, but keeps its link.
    notifying = [
        path
        for path, interfaces in objects.items()
        if any(interfaces.get(CHARACTERISTIC, {}).get(n) for n in ("Notifying", "NotifyAcquired"))
    ]
    bands = {}
    for path, interfaces in objects.items():
        device = interfaces.get(DEVICE, {})
        if device.get("Connected") and SERVICE in device.get("UUIDs", ()):
            bands[device["Address"]] = {
                "path": path,
                "props": device,
                "battery": interfaces.get("org.bluez.Battery1", {}).get("Percentage"),
                "in_use": any(each.startswith(f"{path}/") for each in notifying),
            }
    return bands


async def hang_up(path: str) -> None:
    """Returns once the link has gone, also if it was going already."""
    await _call(path, DEVICE, "Disconnect")


async def close_bleaks_connection() -> None:
    """bleak 0.21 leaves one open for each event loop, and D-Bus allows a user only so many."""
    manager = sys.modules.get("bleak.backends.bluezdbus.manager")
    instances = getattr(manager, "_global_instances", None)
    if not isinstance(instances, WeakKeyDictionary):
        return  # later releases keep a plain dict, and close them themselves
    instance = instances.pop(asyncio.get_running_loop(), None)
    if (bus := getattr(instance, "_bus", None)) and bus.connected:
        bus.disconnect()
        await bus.wait_for_disconnect()


async def _call(path: str, interface: str, member: str) -> list[Any]:
    """The reply's values; empty if there is no BlueZ, or if it refuses."""
    if sys.platform != "linux":
        return []
    from bleak.backends.bluezdbus.utils import get_dbus_authenticator
    from dbus_fast import BusType, Message, MessageType, unpack_variants
    from dbus_fast.aio import MessageBus

    # bleak's authenticator obeys BLEAK_DBUS_AUTH_UID, which a rootless container needs.
    bus = MessageBus(bus_type=BusType.SYSTEM, auth=get_dbus_authenticator())
    try:
        await bus.connect()
        reply = await bus.call(Message("org.bluez", path, interface, member))
    finally:
        bus.disconnect()
    if reply is None or reply.message_type != MessageType.METHOD_RETURN:
        return []
    return list(unpack_variants(reply.body))
