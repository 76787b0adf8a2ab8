"""What BlueZ knows and bleak does not tell: hidden batteries, and links left by other runs."""

import sys
from typing import Any

from emg_drivers.myo.protocol import SERVICE


async def connected_bands() -> dict[str, dict[str, Any]]:
    """By address: each Myo's `path`, `props` and `battery` (or None). Empty without BlueZ."""
    if sys.platform != "linux":
        return {}
    from dbus_fast import BusType, Message, MessageType, unpack_variants
    from dbus_fast.aio import MessageBus

    bus = MessageBus(bus_type=BusType.SYSTEM)
    try:
        await bus.connect()
        reply = await bus.call(
            Message("org.bluez", "/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        )
    finally:
        bus.disconnect()
    if reply is None or reply.message_type != MessageType.METHOD_RETURN:
        return {}
    bands = {}
    for path, interfaces in unpack_variants(reply.body[0]).items():
        device = interfaces.get("org.bluez.Device1", {})
        if device.get("Connected") and SERVICE in device.get("UUIDs", ()):
            battery = interfaces.get("org.bluez.Battery1", {}).get("Percentage")
            bands[device["Address"]] = {"path": path, "props": device, "battery": battery}
    return bands
