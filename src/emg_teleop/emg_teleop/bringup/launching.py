"""Starts a plan with ROS's launch, so that an include touches nothing but its own nodes."""

import atexit
import inspect
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    PopLaunchConfigurations,
    PushLaunchConfigurations,
    Shutdown,
    UnsetLaunchConfiguration,
)
from launch.events.process import ShutdownProcess
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from emg_core.errors import UserError
from emg_teleop.bringup.claims import claim
from emg_teleop.bringup.launch_arguments import FILES, Arguments, LaunchFile
from emg_teleop.bringup.launch_plan import Plan, Surroundings, make_plan
from emg_teleop.bringup.supervisor import FIRST, GRACE_SECONDS

__all__ = ["Arguments", "describe_file", "launch_description"]

# Where launch_ros keeps what push_ros_namespace and set_parameter have set.
PUSHED_NAMESPACE, GLOBAL_PARAMETERS = "ros_namespace", "global_params"


def describe_file(stem: str) -> LaunchDescription:
    """For `generate_launch_description` of one of our launch files."""
    return _Include(FILES[stem]).description()


def launch_description(
    command: str,
    *,
    renamed: Mapping[str, str] | None = None,
    extra: Mapping[str, str] | None = None,
    adjust: Callable[[Arguments], Arguments] = dict,
) -> LaunchDescription:
    """`renamed` maps options to launch arguments. `adjust` turns the `extra` ones into options."""
    return _Include(LaunchFile(command, renamed or {}, extra or {}, adjust)).description()


class _Include:
    def __init__(self, file: LaunchFile) -> None:
        self._file = file
        self._action, context = _include_being_executed()
        self._before = dict(context.launch_configurations) if context else None

    def description(self) -> LaunchDescription:
        declarations = [
            DeclareLaunchArgument(name, default_value="", description=description)
            for name, description in self._file.declared.items()
        ]
        return LaunchDescription([*declarations, OpaqueFunction(function=self._start)])

    def _start(self, context: LaunchContext) -> list[Any]:
        values = context.launch_configurations
        names = (
            perform_substitutions(context, normalize_to_list_of_substitutions(name))
            for name, _ in (self._action.launch_arguments if self._action else ())
        )
        passed = {name: values[name] for name in names}
        if not self._action:  # started from a program, with no include
            passed = {name: values[name] for name in self._file.declared}
        around = Surroundings(
            dict(values),
            values.get(PUSHED_NAMESPACE, ""),
            tuple(values.get(GLOBAL_PARAMETERS, ())),
            dict(context.environment),
        )
        self._put_back(values)
        scratch = Path(tempfile.mkdtemp(prefix="emg-teleop-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        plan = make_plan(self._file, passed, around, scratch)
        atexit.register(claim(plan.graph).close)
        return [
            PushLaunchConfigurations(),
            UnsetLaunchConfiguration(GLOBAL_PARAMETERS),  # the plan has those that are ours
            *_Processes(plan, scratch).actions,
            PopLaunchConfigurations(),
        ]

    def _put_back(self, values: dict[str, Any]) -> None:
        """Launch leaves an include's arguments set for all that comes after it."""
        if self._before is not None:
            for name in self._file.declared:
                del values[name]
                if name in self._before:
                    values[name] = self._before[name]


def _include_being_executed() -> tuple[Any, Any]:
    """The action that is loading this file, and its context, or two None.

    Launch tells a file neither which values were passed to it, nor what they replaced. It loads
    the file just before it sets them, so the call stack is the one place to learn both.
    """
    frame = inspect.currentframe()
    while frame := frame.f_back if frame else None:
        action, context = frame.f_locals.get("self"), frame.f_locals.get("context")
        if isinstance(action, IncludeLaunchDescription) and frame.f_code.co_name == "execute":
            return action, context
    return None, None


class _Processes:
    """Ends them all with the first that is essential, and leaves the neighbours running."""

    def __init__(self, plan: Plan, scratch: Path) -> None:
        self._plan, self._ending = plan, False
        graph = plan.graph
        shared = {"output": "screen", "additional_env": dict(plan.environment)}
        self.actions = [
            Node(
                package=spec.kind.package,
                executable=name,
                namespace=graph.namespace,
                parameters=[spec.write_parameters(scratch)] if spec.parameters else None,
                sigterm_timeout=str(GRACE_SECONDS.get(name, GRACE_SECONDS[FIRST])),
                on_exit=self._on_exit(name, essential=name in graph.essential),
                **shared,
            )
            for name, spec in graph.nodes.items()
        ]
        for name, command in plan.helpers.items():
            ended = self._on_exit(name, essential=True)
            self.actions.append(ExecuteProcess(cmd=command, name=name, on_exit=ended, **shared))
        if plan.rviz:
            if "rviz2" not in get_packages_with_prefixes():
                raise UserError("rviz:=true needs the ROS package rviz2. Install it.")
            viewer = {"package": "rviz2", "executable": "rviz2", "arguments": plan.rviz}
            self.actions.append(Node(namespace=graph.namespace, **viewer, **shared))

    def _on_exit(self, name: str, *, essential: bool) -> Callable[[Any, LaunchContext], list[Any]]:
        def ended(event: Any, context: LaunchContext) -> list[Any]:
            was_asked = self._ending or context.is_shutdown
            # One that is asked while it is still starting ends by the signal, which is no failure.
            spoilt_bag = name == "recorder" and event.returncode > 0
            if spoilt_bag or (event.returncode and not was_asked):
                # This is what makes `ros2 launch` exit with 1, without ending the neighbours.
                failure = f"error: the {name} in {self._plan.graph.namespace} has failed."
                context.asyncio_loop.call_exception_handler({"message": failure})
            if was_asked or not essential:
                return []
            self._ending = True
            if self._plan.ends_launch:
                return [Shutdown(reason=f"the {name} ended")]
            return [EmitEvent(event=ShutdownProcess(process_matcher=self.actions.__contains__))]

        return ended
