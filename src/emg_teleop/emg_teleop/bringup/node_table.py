"""The nodes that a graph can hold."""

import importlib
from dataclasses import dataclass


@dataclass(frozen=True)
class NodeKind:
    name: str
    """Also the name of its executable."""
    package: str
    settings: str
    """`module.Class` inside the package."""
    critical: bool = True
    """Whether the graph ends when this node does."""

    @property
    def module(self) -> str:
        return f"{self.package}.{self.name}_node"

    def settings_type(self) -> type:
        module, _, name = f"{self.package}.{self.settings}".rpartition(".")
        return getattr(importlib.import_module(module), name)


NODES = {
    kind.name: kind
    for kind in (
        NodeKind("source", "emg_drivers", "settings.SourceSettings"),
        NodeKind("recognizer", "emg_recognition", "recognizer_settings.RecognizerSettings"),
        NodeKind("arbiter", "emg_arbitration", "settings.ArbiterSettings"),
        NodeKind("controller", "jaco_controller", "settings.ControllerSettings"),
        NodeKind("recorder", "emg_teleop", "recorder.settings.RecorderSettings", critical=False),
        NodeKind(
            "calibrator",
            "emg_recognition",
            "calibrator_settings.CalibratorSettings",
            critical=False,
        ),
        NodeKind("console", "emg_console", "settings.ConsoleSettings", critical=False),
    )
}
