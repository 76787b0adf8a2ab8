"""`control`: the buttons of a running graph, for computers without `ros2 service call`."""

import argparse
import contextlib
import json
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from emg_core.errors import UserError, unknown_name
from emg_teleop.commands.shared.graph_options import add_reach_arguments
from emg_teleop.terminal.buttons import BUTTONS

if TYPE_CHECKING:
    from emg_teleop.terminal.observer import Observer

PATIENCE = 5.0
QUESTIONS = ("state", "places")
ACTIONS = (*BUTTONS, *QUESTIONS)
TEXT_SETTINGS = ("wearer", "mapping", "side")


def action_name(text: str) -> str:
    if (name := text.lower().replace("_", "-")) not in ACTIONS:
        raise UserError(unknown_name("action", text, ACTIONS))
    return name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", type=action_name, choices=ACTIONS)
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="for save, go and forget: the place's name; for set: such as linear_speed=0.1",
    )
    add_reach_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def run(args: argparse.Namespace) -> int:
    from emg_teleop.bringup.graph import checked_namespace
    from emg_teleop.terminal.observer import Observer

    text = request_text(args.action, args.words)
    namespace = checked_namespace(args.namespace)
    deadline = time.monotonic() + PATIENCE
    with Observer(namespace) as observer:
        pressed = False
        while not (answer := _answer(args.action, observer)):
            if time.monotonic() > deadline:
                raise UserError(_silence(args.action, namespace, observer))
            if args.action in BUTTONS and not pressed:
                pressed = observer.press(args.action, text)
            time.sleep(0.01)
            observer.poll()
    values, words = answer
    print(json.dumps(values) if args.json else words)
    return 0 if values.get("success", True) else 1


def request_text(action: str, words: Sequence[str]) -> str:
    """What the action's service is to be sent."""
    takes = BUTTONS[action].takes if action in BUTTONS else ""
    if words and not takes:
        raise UserError(f"{action} takes nothing after it, but '{' '.join(words)}' follows.")
    if takes == "changes":
        return json.dumps(dict(map(_change, words or [""])))
    if takes and not words:
        raise UserError(f"name the place, as in: control {action} table")
    return " ".join(words)


def _change(word: str) -> tuple[str, object]:
    name, equals, text = word.partition("=")
    name = name.replace("-", "_")
    if not equals:
        raise UserError("set takes NAME=VALUE, as in: control set linear_speed=0.1")
    if name not in TEXT_SETTINGS:
        if text.lower() in ("true", "false"):
            return name, text.lower() == "true"
        with contextlib.suppress(ValueError):
            return name, float(text.replace(",", "."))
    return name, text


def _answer(action: str, observer: "Observer") -> tuple[dict[str, Any], str] | None:
    """For programs and for people. None until it has come."""
    from emg_teleop.terminal.status_line import describe_state

    if action == "state" and (state := observer.state):
        fields = [name for name in state.get_fields_and_field_types() if name != "header"]
        values = {name: getattr(state, name) for name in fields}
        # NaN, which an arm without a gripper sensor reports, is not JSON.
        values = {name: value if value == value else None for name, value in values.items()}
        return values, describe_state(state)
    if action == "places" and observer.arm:
        places = list(observer.arm.places)
        return {"places": places}, "\n".join(places) or "there are no places yet"
    if observer.answers:
        _, success, message = observer.answers[0]
        return {"success": success, "message": message}, message
    return None


def _silence(action: str, namespace: str, observer: "Observer") -> str:
    if action in BUTTONS and (observer.state or observer.ready):
        return f"the graph in {namespace} has no node that answers {BUTTONS[action].service}."
    return (
        f"no graph answered in the namespace {namespace}. "
        "Check that it is running, with the same --namespace and ROS_DOMAIN_ID."
    )
