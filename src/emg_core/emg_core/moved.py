"""Keeps the import paths of earlier releases working. The project's own code uses none of them."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

MODULES = {
    "emg_console.arguments": "emg_console.web.arguments",
    "emg_console.guard": "emg_console.web.guard",
    "emg_console.holding": "emg_console.exercises.holding",
    "emg_console.page_link": "emg_console.web.page_link",
    "emg_console.practice": "emg_console.exercises.practice",
    "emg_console.reaching": "emg_console.exercises.reaching",
    "emg_core.activity": "emg_core.signal.activity",
    "emg_core.alterations": "emg_core.learning.alterations",
    "emg_core.atomic_file": "emg_core.files.atomic_file",
    "emg_core.channels": "emg_core.signal.channels",
    "emg_core.classifiers": "emg_core.learning.classifiers",
    "emg_core.examples": "emg_core.learning.examples",
    "emg_core.features": "emg_core.signal.features",
    "emg_core.filters": "emg_core.signal.filters",
    "emg_core.fitting": "emg_core.learning.fitting",
    "emg_core.folds": "emg_core.learning.folds",
    "emg_core.freshness": "emg_core.deciding.freshness",
    "emg_core.limits": "emg_core.files.limits",
    "emg_core.montage": "emg_core.signal.montage",
    "emg_core.pipeline": "emg_core.signal.pipeline",
    "emg_core.profile_file": "emg_core.profile.file",
    "emg_core.profile_folder": "emg_core.files.profile_folder",
    "emg_core.recordings.arrays": "emg_core.recordings.makers.arrays",
    "emg_core.recordings.bag": "emg_core.recordings.bags.bag",
    "emg_core.recordings.bag_metadata": "emg_core.recordings.bags.bag_metadata",
    "emg_core.recordings.bag_recording": "emg_core.recordings.bags.bag_recording",
    "emg_core.recordings.bag_writer": "emg_core.recordings.bags.bag_writer",
    "emg_core.recordings.cdr": "emg_core.recordings.bags.cdr",
    "emg_core.recordings.cells": "emg_core.recordings.tables.cells",
    "emg_core.recordings.column_names": "emg_core.recordings.tables.column_names",
    "emg_core.recordings.definitions": "emg_core.recordings.bags.definitions",
    "emg_core.recordings.edf": "emg_core.recordings.makers.edf",
    "emg_core.recordings.matlab": "emg_core.recordings.makers.matlab",
    "emg_core.recordings.myo_files": "emg_core.recordings.makers.myo_files",
    "emg_core.recordings.otb": "emg_core.recordings.makers.otb",
    "emg_core.recordings.row_scan": "emg_core.recordings.tables.row_scan",
    "emg_core.recordings.storage": "emg_core.recordings.bags.storage",
    "emg_core.recordings.table": "emg_core.recordings.tables.table",
    "emg_core.recordings.table_columns": "emg_core.recordings.tables.table_columns",
    "emg_core.recordings.table_format": "emg_core.recordings.tables.table_format",
    "emg_core.recordings.table_rows": "emg_core.recordings.tables.table_rows",
    "emg_core.recordings.table_writer": "emg_core.recordings.tables.table_writer",
    "emg_core.recordings.writer": "emg_core.recordings.bags.writer",
    "emg_core.rejection": "emg_core.deciding.rejection",
    "emg_core.resources": "emg_core.files.resources",
    "emg_core.rotation": "emg_core.signal.rotation",
    "emg_core.signal_check": "emg_core.signal.signal_check",
    "emg_core.signal_quality": "emg_core.signal.signal_quality",
    "emg_core.speed": "emg_core.deciding.speed",
    "emg_core.takes": "emg_core.learning.takes",
    "emg_core.text_file": "emg_core.files.text_file",
    "emg_core.yaml_file": "emg_core.files.yaml_file",
    "emg_core.yaml_text": "emg_core.files.yaml_text",
    "emg_drivers.ot.link": "emg_drivers.tcp",
    "emg_recognition.calibration.onset": "emg_core.learning.onset",
    "emg_teleop.buttons": "emg_teleop.terminal.buttons",
    "emg_teleop.calibration_client": "emg_teleop.terminal.calibration_client",
    "emg_teleop.calibration_run": "emg_teleop.terminal.calibration_run",
    "emg_teleop.calibration_text": "emg_teleop.terminal.calibration_text",
    "emg_teleop.claims": "emg_teleop.bringup.claims",
    "emg_teleop.commands.graph_options": "emg_teleop.commands.shared.graph_options",
    "emg_teleop.commands.recording_options": "emg_teleop.commands.shared.recording_options",
    "emg_teleop.commands.score_text": "emg_teleop.commands.shared.score_text",
    "emg_teleop.commands.training_options": "emg_teleop.commands.shared.training_options",
    "emg_teleop.graph": "emg_teleop.bringup.graph",
    "emg_teleop.launching": "emg_teleop.bringup.launching",
    "emg_teleop.node_table": "emg_teleop.bringup.node_table",
    "emg_teleop.observer": "emg_teleop.terminal.observer",
    "emg_teleop.parameter_sources": "emg_teleop.bringup.parameter_sources",
    "emg_teleop.preflight": "emg_teleop.bringup.preflight",
    "emg_teleop.progress": "emg_teleop.terminal.progress",
    "emg_teleop.recorder_settings": "emg_teleop.recorder.settings",
    "emg_teleop.recorder_taps": "emg_teleop.recorder.taps",
    "emg_teleop.session": "emg_teleop.terminal.session",
    "emg_teleop.setup_file": "emg_teleop.bringup.setup_file",
    "emg_teleop.status_line": "emg_teleop.terminal.status_line",
    "emg_teleop.supervisor": "emg_teleop.bringup.supervisor",
    "emg_teleop.visitor": "emg_teleop.terminal.visitor",
    "jaco_controller.following": "jaco_controller.safety.following",
    "jaco_controller.gate": "jaco_controller.safety.gate",
    "jaco_controller.geometry": "jaco_controller.model.geometry",
    "jaco_controller.homing": "jaco_controller.safety.homing",
    "jaco_controller.inputs": "jaco_controller.safety.inputs",
    "jaco_controller.jaco": "jaco_controller.backends.jaco",
    "jaco_controller.kinematics": "jaco_controller.model.kinematics",
    "jaco_controller.kortex": "jaco_controller.backends.kortex",
    "jaco_controller.linked_arm": "jaco_controller.backends.linked_arm",
    "jaco_controller.sim": "jaco_controller.backends.sim",
    "jaco_controller.simulator": "jaco_controller.backends.simulator",
    "jaco_controller.spasm_filter": "jaco_controller.safety.spasm_filter",
    "jaco_controller.topic": "jaco_controller.backends.topic",
    "jaco_controller.workspace": "jaco_controller.safety.workspace",
}
"""Where each module is now. A package takes its modules with it."""

SPLIT = {
    "emg_core.profile": ("emg_core.profile.contents",),
    "emg_core.recordings.makers.myo_files": ("emg_core.recordings.tables.myo_capture",),
    "emg_core.recordings.makers.arrays": ("emg_core.recordings.makers.variables",),
    "emg_core.recordings.tables.table_columns": ("emg_core.recordings.tables.column_values",),
    "emg_teleop.terminal": ("emg_teleop.terminal.screen",),
    "jaco_controller.safety.gate": (
        "jaco_controller.safety.admission",
        "jaco_controller.safety.shaping",
    ),
}
"""Modules that still exist, and those that took some of their names."""


def present_name(name: str) -> str:
    """The name that a module has now, which for most is the one given."""
    parent, _, child = name.rpartition(".")
    here = f"{present_name(parent)}.{child}" if parent else name
    moved_to = MODULES.get(name) or MODULES.get(here)
    return present_name(moved_to) if moved_to else here


def names_that_left(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module in `SPLIT`."""

    def find(name: str) -> Any:
        if not name.startswith("_"):
            for heir in map(importlib.import_module, SPLIT[module]):
                if hasattr(heir, name):
                    return getattr(heir, name)
        raise AttributeError(f"module '{module}' has no attribute '{name}'")

    return find


class _OldPaths:
    """Finds and loads an old path as the very module that has the new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if not name.startswith(("emg_", "jaco_controller.")) or present_name(name) == name:
            return None
        present = _spec(present_name(name))
        return present and ModuleSpec(name, self, origin=present.origin)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(present_name(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        present = _spec(present_name(name))
        return present.loader.get_code(present.name)


def _spec(name: str) -> Any:
    from importlib.util import find_spec

    return find_spec(name)


def keep_old_paths() -> None:
    """Called by each package that has moved a module."""
    if not any(isinstance(finder, _OldPaths) for finder in sys.meta_path):
        # First, or the modules of a moved package would be loaded again under their old names.
        sys.meta_path.insert(0, _OldPaths())
