"""The one description of the graph, which the command line and the launch files both start."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emg_core.errors import UserError, unknown_name
from emg_ros import topics
from emg_ros.process import default_environment
from emg_ros.process.reach import NETWORK, describe_reach, is_open
from emg_ros.schema import ParameterError, build_settings
from emg_teleop.bringup import preflight
from emg_teleop.bringup.node_table import NODES, NodeKind

Parameters = Mapping[str, Mapping[str, Any]]
"""Values by node name, then by dotted parameter name."""

NO_SOURCE = "none"
"""Someone else publishes the sensor's topics: another computer, or a third party's node."""


@dataclass(frozen=True, kw_only=True)
class GraphOptions:
    source: str = NO_SOURCE
    profile: str = ""
    arm: str = ""
    """Empty for no controller."""
    mapping: str = ""
    """Empty takes the wearer's, or the one that suits the profile and the sensor."""
    bag: str = ""
    overwrite: bool = False
    namespace: str = ""
    console: int | None = None
    """Port of the web page, which brings the calibrator with it."""
    calibrator: bool = False
    nodes: Sequence[str] = ()
    """Start only these. Empty starts all that the other options call for."""
    setup_file: str = ""
    """Kept in the bag, beside the profile."""
    parameters: Parameters = field(default_factory=dict)
    network: bool = False
    """Let in every computer of the network."""


@dataclass(frozen=True)
class NodeSpec:
    kind: NodeKind
    parameters: Mapping[str, Any]

    def write_parameters(self, folder: Path) -> Path:
        path = folder / f"{self.kind.name}.yaml"
        path.write_text(_parameter_file({"": self.parameters}), encoding="utf-8")
        return path


@dataclass(frozen=True)
class Graph:
    nodes: Mapping[str, NodeSpec]
    namespace: str
    network: bool = False

    @property
    def has_real_arm(self) -> bool:
        if "controller" not in self.nodes:
            return False
        from jaco_controller.arms import is_real_arm

        return is_real_arm(self.nodes["controller"].parameters["arm"])

    @property
    def essential(self) -> set[str]:
        """The nodes whose end is the graph's. Only the control path matters while there is one."""
        has_arm = "controller" in self.nodes
        return {name for name, spec in self.nodes.items() if spec.kind.critical or not has_arm}

    def environment(self, inherited: Mapping[str, str]) -> dict[str, str]:
        """What its processes need on top of the environment that they inherit."""
        asked = {NETWORK: "true"} if self.network else {}
        return asked | default_environment({**inherited, **asked}, real_arm=self.has_real_arm)

    def reach(self, inherited: Mapping[str, str]) -> str:
        """Who can reach it. Empty for a whole graph with no real arm that nobody else can join."""
        given = {**inherited, NETWORK: "true"} if self.network else inherited
        is_whole = "source" in self.nodes and self.nodes.keys() & {"controller", "calibrator"}
        if self.has_real_arm or is_open(given) or not is_whole:
            return describe_reach(given, real_arm=self.has_real_arm)
        return ""


def describe(options: GraphOptions) -> Graph:
    """Raises UserError for every mistake that can be found without starting anything."""
    for name in (*options.parameters, *options.nodes):
        if name not in NODES:
            raise UserError(unknown_name("node", name, NODES))
    namespace = checked_namespace(options.namespace)
    names = _node_names(options)
    values = {
        name: _from_options(name, options, names) | dict(options.parameters.get(name, {}))
        for name in names
    }
    if "source" in names and not options.nodes:  # a bag's parameters name its run's nodes
        awaited = values["source"].pop("wait_for", ())
        if present := [name for name in awaited if name in names or name not in NODES]:
            values["source"]["wait_for"] = present
    settings = {name: _settings(name, values[name]) for name in names}
    found = preflight.check(settings)
    steering_files = found.get("recorder", {}).pop("attachments", ())
    values = {name: values[name] | found.get(name, {}) for name in names}
    if "recorder" in names:
        used = (options.setup_file, options.profile, *steering_files)
        values["recorder"].setdefault("attachments", [str(path) for path in used if path])
        values["recorder"]["graph_parameters"] = _parameter_file(
            {name: values[name] for name in names if name != "recorder"}, indent=None
        )
    nodes = {name: NodeSpec(NODES[name], values[name]) for name in names}
    return Graph(nodes, namespace, options.network)


def chosen_parameters(options: GraphOptions) -> Parameters:
    """Those that the options name outright, and that a parameter file must not overrule."""
    chosen: dict[str, dict[str, Any]] = {
        "source": {"source": "" if options.source == NO_SOURCE else options.source},
        "recognizer": {"profile": options.profile},
        "arbiter": {"mapping": options.mapping},
        "recorder": {"bag": options.bag},
        "console": {"port": "" if options.console is None else options.console},
    }
    return {
        node: {name: value for name, value in values.items() if value != ""}
        for node, values in chosen.items()
    }


def checked_namespace(text: str) -> str:
    if not re.fullmatch(r"(/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*)?/?", text, re.ASCII):
        raise UserError(f"'{text}' is no ROS namespace. Use letters, digits and underscores.")
    return "/" + text.strip("/")


def _node_names(options: GraphOptions) -> list[str]:
    has_console = options.console is not None
    calibrates = has_console or options.calibrator
    has_source = options.source != NO_SOURCE
    wanted = {
        "source": has_source,
        "recognizer": bool(options.profile) or calibrates,
        "arbiter": bool(options.arm),
        "controller": bool(options.arm),
        "recorder": bool(options.bag) or has_console,
        "calibrator": calibrates,
        "console": has_console,
    }
    if options.nodes:
        return [name for name in NODES if name in options.nodes]
    if options.arm and has_source and not wanted["recognizer"]:
        raise UserError(
            "driving an arm needs a profile. Give --profile, or --console to calibrate one."
        )
    return [name for name in NODES if wanted[name]]


def _from_options(name: str, options: GraphOptions, names: Sequence[str]) -> dict[str, Any]:
    recorded = {"source": topics.EMG, "recognizer": topics.GESTURE, "controller": topics.ARM_TWIST}
    values: dict[str, dict[str, Any]] = {
        "source": {
            "source": options.source,
            # Nodes outside the control path may not hold it up, but a bag has to be whole.
            "wait_for": [
                other
                for other in names
                if other != "source"
                and (NODES[other].critical or (other == "recorder" and options.bag))
            ],
        },
        "controller": {"arm": options.arm or "sim"},
        "recorder": {
            "overwrite": options.overwrite,
            "end_on_failure": "controller" not in names,
            "wait_for_topics": [topic.name for node, topic in recorded.items() if node in names],
        },
    }
    wiring = {key: value for key, value in values.get(name, {}).items() if value != []}
    return wiring | dict(chosen_parameters(options).get(name, {}))


def _parameter_file(parameters: Parameters, indent: int | None = 1) -> str:
    """As JSON, which is YAML in which text stays text whatever it looks like."""
    content = {
        f"/**/{node}".rstrip("/"): {"ros__parameters": dict(values)}
        for node, values in parameters.items()
    }
    return json.dumps(content, ensure_ascii=False, indent=indent)


def _settings(name: str, values: Mapping[str, Any]) -> Any:
    try:
        return build_settings(NODES[name].settings_type(), values)
    except ParameterError as error:
        raise UserError(f"{name}: {error}") from error
