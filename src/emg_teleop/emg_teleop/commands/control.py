"""`control`: the buttons of a running graph, for computers without `ros2 service call`."""

import argparse
import json
import time

from emg_core.errors import UserError
from emg_teleop.terminal.buttons import BUTTONS

PATIENCE = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=[*BUTTONS, "state"])
    parser.add_argument("--namespace", default="", help="ROS namespace of the graph")
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def run(args: argparse.Namespace) -> int:
    from emg_teleop.bringup.graph import checked_namespace
    from emg_teleop.terminal.observer import Observer
    from emg_teleop.terminal.status_line import describe_state

    namespace = checked_namespace(args.namespace)
    deadline = time.monotonic() + PATIENCE
    with Observer(namespace) as observer:
        pressed = False
        while not (observer.state if args.action == "state" else observer.answers):
            if time.monotonic() > deadline:
                raise UserError(
                    f"no graph answered in the namespace {namespace}. "
                    "Check that it is running, with the same --namespace and ROS_DOMAIN_ID."
                )
            if args.action in BUTTONS and not pressed:
                pressed = observer.press(args.action)
            time.sleep(0.01)
            observer.poll()
        if args.action == "state":
            state = observer.state
            fields = [name for name in state.get_fields_and_field_types() if name != "header"]
            values = {name: getattr(state, name) for name in fields}
            # NaN, which an arm without a gripper sensor reports, is not JSON.
            values = {name: value if value == value else None for name, value in values.items()}
            print(json.dumps(values) if args.json else describe_state(state))
            return 0
        _, success, message = observer.answers[0]
    print(json.dumps({"success": success, "message": message}) if args.json else message)
    return 0 if success else 1
