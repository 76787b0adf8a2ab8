import pytest

from support.calibrating import Sitting, protocol_file


@pytest.fixture
def sit(tmp_path):
    def start(*arguments, protocol=None, **options):
        protocol = protocol or protocol_file(tmp_path)
        return Sitting(tmp_path / "profiles", *arguments, protocol=protocol, **options)

    return start
