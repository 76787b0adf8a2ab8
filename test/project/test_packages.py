"""The workspace's rules: folders are small, imports go in no circle, manifests are whole."""

import ast
import graphlib
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import grimp
import pytest

from emg_teleop.commands import COMMANDS

ROOT = Path(__file__).parents[2]
PACKAGES = sorted(path.parent.name for path in ROOT.glob("src/*/package.xml"))
ROS_MODULES = {"rclpy", "launch", "launch_ros", "builtin_interfaces", "rcl_interfaces", "std_srvs"}


def imports(package):
    found = set()
    for path in (ROOT / "src" / package / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                found.add(node.module.partition(".")[0])
    return found - {package}


def is_ros(module):
    return module in ROS_MODULES or module.endswith("_msgs")


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph(*PACKAGES, exclude_type_checking_imports=True, cache_dir=None)
    imported = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    order = graphlib.TopologicalSorter({name: imported[name] - {name} for name in imported})
    assert len(list(order.static_order())) == len(graph.modules)


@pytest.mark.parametrize("package", PACKAGES)
def test_every_folder_is_small_and_says_its_job(package):
    for folder in {path.parent for path in (ROOT / "src" / package / package).rglob("*.py")}:
        assert len(list(folder.glob("[!_]*.py"))) <= 15, folder
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), folder


def test_the_core_needs_no_ros():
    assert not list(filter(is_ros, imports("emg_core")))


@pytest.mark.parametrize("package", PACKAGES)
def test_the_manifest_names_every_package_that_is_imported(package):
    manifest = ElementTree.parse(ROOT / "src" / package / "package.xml").getroot()
    declared = {each.text for each in manifest if each.tag in ("depend", "exec_depend")}
    assert {each for each in imports(package) if each in PACKAGES or is_ros(each)} <= declared
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert manifest.findtext("version") == version


def test_help_imports_nothing_slow():
    program = (
        "import sys; from emg_teleop import cli\n"
        f"for name in {list(COMMANDS)}: cli.command_parser(name)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).split()
    assert not {"numpy", "rclpy", "scipy", "sklearn", "torch"} & set(loaded)
