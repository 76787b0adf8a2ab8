import os
import re
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from emg_ros.process import apply_default_environment
from support.domains import reserved_domain

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
# No test may reach this computer's own Bluetooth.
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent"
apply_default_environment()
# A shell's background job ignores Ctrl-C, and so would every process that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("brief", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")

LONGEST_FILES = (
    "test_first_session",
    "test_page_through_a_day",
    "test_page_in_demo",
    "test_whole_day",
    "test_cube",
)
MISSING_ROS = re.compile(r"No module named '(rclpy|\w+_(msgs|srvs|interfaces))'")


def pytest_addoption(parser):
    parser.addoption("--without-ros", action="store_true", help="leave out the tests that need ROS")


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    missing = report.failed and MISSING_ROS.search(str(report.longrepr))
    if missing and collector.config.getoption("--without-ros"):
        report.outcome, report.longrepr = "skipped", (str(collector.path), 0, missing[0])
    return report


def pytest_collection_modifyitems(config, items):
    # Left to the end, one of these would run on alone for minutes.
    items.sort(key=lambda item: item.path.stem not in LONGEST_FILES)
    if config.getoption("--without-ros"):
        items[:] = [item for item in items if "domain" not in item.fixturenames]


@pytest.fixture(scope="session")
def data():
    """Gives the folder of one public data set, or skips the test."""

    def folder(name):
        root = os.environ.get("EMG_TELEOP_DATA")
        if not root or not Path(root, name).is_dir():
            pytest.skip(f"needs the {name} recordings in the folder that EMG_TELEOP_DATA names")
        return Path(root, name)

    return folder


@pytest.fixture
def domain(monkeypatch):
    """A ROS domain that no other test is using, set for this process and its children."""
    with reserved_domain() as number:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
        yield number


@pytest.fixture
def probe(domain):
    from support.probe import Probe

    with Probe(domain) as node:
        yield node
