"""The sources, by the name that `--source` takes. Light enough for `--help`."""

# Imported on use, so that no source pays for the libraries of another.
SOURCES = {
    "replay": "emg_drivers.replay:ReplaySource",
    "synthetic": "emg_drivers.synthetic.source:SyntheticSource",
    "myo": "emg_drivers.myo.bluetooth:BluetoothMyo",
    "myo-dongle": "emg_drivers.myo.dongle:DongleMyo",
    "quattrocento": "emg_drivers.ot.quattrocento:Quattrocento",
    "sessantaquattro": "emg_drivers.ot.sessantaquattro:Sessantaquattro",
    "sessantaquattro+": "emg_drivers.ot.sessantaquattro:SessantaquattroPlus",
    "muovi": "emg_drivers.ot.muovi:Muovi",
    "muovi+": "emg_drivers.ot.muovi:MuoviPlus",
    "syncstation": "emg_drivers.ot.syncstation:SyncStation",
    "otbiolab": "emg_drivers.ot.otbiolab:OtBioLab",
    "otbiolab-light": "emg_drivers.ot.otbiolab:OtBioLabLight",
    "mindrove": "emg_drivers.boards.mindrove:MindRove",
    "brainflow": "emg_drivers.boards.brainflow:BrainFlow",
    "trigno": "emg_drivers.streams.trigno:Trigno",
    "lsl": "emg_drivers.streams.lsl:LslSource",
    "serial": "emg_drivers.streams.serial_lines:SerialLines",
    "topic": "emg_drivers.streams.topic:TopicSource",
}
ARGUMENTS = {
    "replay": ":PATH",
    "mindrove": "[:synthetic]",
    "brainflow": ":BOARD",
    "lsl": "[:NAME]",
    "serial": ":PORT",
    "topic": ":NAME",
}
"""What follows the names of some."""
SOURCE_HELP = ", ".join(name + ARGUMENTS.get(name, "") for name in SOURCES)
