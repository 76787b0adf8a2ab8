import math
from dataclasses import dataclass, field

import pytest
from rclpy.parameter import Parameter

from emg_ros.node import OK, Health, TeleopNode
from emg_ros.schema import ParameterError, build_settings, parameter


@dataclass(frozen=True)
class Limits:
    speed: float = parameter(0.2, "Top speed, m/s.", low=0.0, high=0.5)
    box: tuple[float, ...] = parameter((), "Corners, m.", low=-2.0, high=2.0)


@dataclass(frozen=True)
class Settings:
    side: str = parameter("right", "Which arm.", choices=("right", "left"))
    limits: Limits = field(default_factory=Limits)


class Example(TeleopNode):
    def health(self):
        return Health(OK, "fine")


def test_given_values_replace_defaults():
    settings = build_settings(Settings, {"limits.speed": 0, "limits.box": [1, 1.5]})
    assert settings == Settings("right", Limits(0.0, (1.0, 1.5)))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"limits.sped": 0.1}, "Did you mean 'limits.speed'"),
        ({"limits.speed": 0.6}, "between 0.0 and 0.5"),
        ({"limits.speed": math.nan}, "between"),
        ({"limits.speed": True}, "a number"),
        ({"limits.speed": "0.1"}, "a number"),
        ({"limits.box": 1.0}, "a list"),
        ({"limits.box": [3.0]}, "between"),
        ({"side": "up"}, "one of right, left"),
    ],
)
def test_bad_values_are_refused_by_name(values, message):
    with pytest.raises(ParameterError, match=message):
        build_settings(Settings, values)


def test_a_node_describes_its_parameters_and_keeps_them_fixed(probe):
    overrides = [Parameter("limits.speed", value=0.1)]
    node = Example("example", Settings, context=probe.context, parameter_overrides=overrides)
    descriptor = node.describe_parameter("limits.speed")
    assert (descriptor.description, descriptor.floating_point_range[0].to_value) == (
        "Top speed, m/s.",
        0.5,
    )
    assert not node.set_parameters([Parameter("limits.speed", value=0.3)])[0].successful
    assert node.settings.limits.speed == node.get_parameter("limits.speed").value == 0.1
    node.destroy_node()


def test_a_node_refuses_a_mistyped_parameter(probe):
    overrides = [Parameter("limits.sped", value=0.1)]
    with pytest.raises(ParameterError, match="Did you mean"):
        Example("example", Settings, context=probe.context, parameter_overrides=overrides)
