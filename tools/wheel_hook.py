"""Hatchling hook: generate the messages with the ROS 2 wheels, and put them in the wheel."""

import os
import runpy
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class WheelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, editable = Path(self.root), version == "editable"
        build = runpy.run_path(str(root / "tools/interface_build.py"))
        self._scratch = Path(tempfile.mkdtemp(prefix="emg-teleop-build-"))
        build_data["pure_python"] = False
        build_data["infer_tag"] = True
        included = build_data["force_include_editable" if editable else "force_include"]
        shared = build_data["shared_data"]
        sources = [root / "msg"]
        # `./run` adds the upstream ones by itself, each when it is first needed.
        if not os.environ.get("EMG_TELEOP_OWN_INTERFACES_ONLY"):
            sources += [path.parent for path in build["UPSTREAM"].glob("*/package.xml")]
        for source in sources:
            python_package, others = build["built_files"](source, self._scratch / source.name)
            included[str(python_package)] = python_package.name
            shared.update({str(path): place for path, place in others.items()})
        if not editable:
            for folder in ("config", "launch"):
                shared[str(root / folder)] = f"share/emg_teleop/{folder}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._scratch)
