"""Generates an interface package with the ROS 2 wheels.

As a script, it adds the named package of interfaces/ to the environment that runs it.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

UPSTREAM = Path(__file__).resolve().parents[1] / "interfaces"
"""Types of other people's packages that have no wheel."""


def built_files(source: Path, scratch: Path) -> tuple[Path, dict[Path, str]]:
    """The Python package, and the other files with their places under a prefix."""
    installed = build_interfaces(source, scratch)
    python_package = next(installed.glob("**/*-packages/*_msgs"))
    for generated_source in python_package.rglob("*.c"):
        generated_source.unlink()
    others = [*installed.glob("lib/*.so"), *filter(Path.is_file, installed.glob("share/**/*"))]
    return python_package, {path: str(path.relative_to(installed)) for path in others}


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
        "-DCMAKE_SHARED_LINKER_FLAGS=-s",
        "-DCMAKE_MODULE_LINKER_FLAGS=-s",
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
            # Another build may be reading it.
            (draft := export.with_suffix(f".{os.getpid()}")).write_text(repaired)
            draft.replace(export)


def install_upstream(name: str) -> None:
    with tempfile.TemporaryDirectory(prefix="emg-teleop-build-") as scratch:
        python_package, others = built_files(UPSTREAM / name, Path(scratch))
        for path, place in others.items():
            (target := Path(sys.prefix, place)).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, target)
        shutil.rmtree(target := Path(sysconfig.get_path("platlib"), name), ignore_errors=True)
        shutil.move(python_package, target)


if __name__ == "__main__":
    install_upstream(sys.argv[1])
