import json

import pytest

from emg_core.files.wearer_record import load_record
from emg_teleop import cli
from emg_teleop.commands.control import request_text
from support.graph import running_graph
from support.waiting import wait_until


@pytest.mark.parametrize(
    ("word", "change"),
    [
        ("linear-speed=0,1", {"linear_speed": 0.1}),
        ("hands_free=True", {"hands_free": True}),
        ("wearer=007", {"wearer": "007"}),
        ("dead_zone=wide", {"dead_zone": "wide"}),
    ],
)
def test_a_setting_is_sent_as_its_kind_of_value(word, change):
    assert json.loads(request_text("set", [word])) == change


def test_it_saves_a_place_and_a_speed_for_the_wearer(domain, tmp_path, capsys):
    def control(*words):
        cli.main(["control", *words, "--json"])
        return json.loads(capsys.readouterr().out or "{}")

    wearer = {"arbiter": {"wearer": "Ann", "profile_folder": str(tmp_path)}}
    with running_graph(arm="sim", parameters=wearer):
        wait_until(lambda: control("set", "linear_speed=0.07").get("success"), "the arbiter", 60)
        wait_until(lambda: control("save", "by", "the", "sink").get("success"), "the arm", 60)
        assert "by the sink" in control("places")["places"]
        assert "IMU" in control("recentre")["message"]
    assert load_record(tmp_path / "Ann/wearer.yaml").linear_speed == 0.07
