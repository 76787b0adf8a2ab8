"""Hatchling hook: generate the messages with the ROS 2 wheels, and put them in the wheel."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "emg_teleop_msgs"


class WheelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="emg-teleop-build-"))
        installed = build_interfaces(Path(self.root) / "msg", self._scratch)
        python_package = next(installed.glob(f"**/*-packages/{PACKAGE}"))
        editable = version == "editable"
        build_data["pure_python"] = False
        build_data["infer_tag"] = True
        build_data["force_include_editable" if editable else "force_include"].update(
            {str(python_package): PACKAGE}
        )
        shared = build_data["shared_data"]
        shared.update({str(path): f"lib/{path.name}" for path in installed.glob("lib/*.so")})
        shared[str(installed / "share")] = "share"
        if not editable:
            for folder in ("config", "launch"):
                shared[str(Path(self.root) / folder)] = f"share/emg_teleop/{folder}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._scratch)


def build_interfaces(source: Path, scratch: Path) -> Path:
    """Build the interface package, and return the prefix that it was installed in."""
    import ament_package

    if not shutil.which(os.environ.get("CXX", "c++")):
        sys.exit(
            "emg-teleop needs a C++ compiler to generate its ROS messages. "
            "On Debian or Ubuntu: sudo apt install g++ python3-dev"
        )
    # Under pip's build isolation this is an overlay, and not sys.prefix.
    site_packages = Path(ament_package.__file__).parents[1]
    prefix = site_packages.parents[2]
    repair_include_paths(prefix)
    libraries = [prefix / "lib", *site_packages.glob("ros_*.libs")]
    environment = os.environ | {
        "AMENT_PREFIX_PATH": str(prefix),
        "CMAKE_PREFIX_PATH": str(prefix),
        "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}",
    }
    build, installed = scratch / "build", scratch / "install"
    configure = [
        *("cmake", "-G", "Ninja", "-S", source, "-B", build, "-Wno-dev"),
        "-DBUILD_TESTING=OFF",
        f"-DCMAKE_INSTALL_PREFIX={installed}",
        f"-DPython3_EXECUTABLE={sys.executable}",
    ]
    for command in (configure, ["cmake", "--build", build, "--target", "install"]):
        subprocess.run(command, env=environment, check=True)
    return installed


def repair_include_paths(prefix: Path) -> None:
    """The ROS wheels name the Python and NumPy headers of the machine that built them."""
    import numpy

    def local(match: re.Match[str]) -> str:
        if Path(match[0]).is_dir():
            return match[0]
        return numpy.get_include() if "numpy" in match[0] else sysconfig.get_path("include")

    for export in prefix.glob("share/*/cmake/*generator_pyExport.cmake"):
        text = export.read_text()
        repaired = re.sub(r'(?<=[";])/[^";]*/include(/python[\d.]+)?(?=[";])', local, text)
        if repaired != text:
            export.write_text(repaired)
