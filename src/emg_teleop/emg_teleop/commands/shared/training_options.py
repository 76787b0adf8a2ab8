"""The options that `train`, `adapt`, `evaluate`, `predict` and `compare` share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.train_options import TrainOptions

if TYPE_CHECKING:
    from emg_core.following import Sittings
    from emg_core.profile import Profile

MAINS = {"auto": None, "50": 50, "60": 60, "none": 0}


def add_recordings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recordings", nargs="+", type=Path, metavar="RECORDING", help="labelled file, bag or folder"
    )


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="PROFILE", help="profile to write")
    add("--force", action="store_true", help="replace the profile if it exists")
    add("--json", action="store_true", help="print the result as JSON")


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--report", type=Path, metavar="FILE.html", help="also write a page with plots")
    add("--force", action="store_true", help="replace the report if it exists")
    add("--json", action="store_true", help="print the result as JSON")


def add_training_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("training").add_argument
    add("--layout", default="", help="ring:8, grid:8x8, cylinder:16x4, free, or a grid map")
    add("--gestures", default="", metavar="NAME,...", help="learn only these, and rest")
    add("--classifier", default="", metavar="NAME", help="use this instead of the method's own")
    add("--window", type=seconds, metavar="SECONDS", help="use this instead of the method's own")
    add("--step", type=seconds, metavar="SECONDS", help="time between decisions")
    add("--mains", choices=list(MAINS), default="auto", help="mains frequency to filter out")
    add("--drop", type=channel_list, default=(), metavar="LIST", help="channels not to use: 2,8")
    add("--keep", type=count, metavar="N", help="use only the N most telling channels")
    add_tolerance(add, 1.0)
    add_no_align(add)


def add_no_align(add: Callable[..., object]) -> None:
    add(
        "--no-align",
        dest="align",
        action="store_false",
        help="take the labels as exact, rather than as cues that the muscles followed",
    )


def add_tolerance(add: Callable[..., object], default: float | None) -> None:
    add(
        "--tolerance",
        type=factor,
        default=default,
        metavar="FACTOR",
        help="1 is usual; more acts on sloppier gestures, and on more untrained movements",
    )


def add_following(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--no-follow",
        dest="follow",
        action="store_false",
        help="use the profile just as it was calibrated, without following the wearer",
    )


def remembered(path: Path, profile: "Profile", follow: bool) -> "Sittings":
    """The earlier sittings that are kept beside the profile."""
    from emg_core.following import Sittings, load_sittings, sittings_path

    if not (follow and profile.follows):
        return Sittings()
    return load_sittings(sittings_path(path), profile)


def train_options(args: argparse.Namespace, method: str) -> TrainOptions:
    from emg_core.recordings.labels import clean_label

    return TrainOptions(
        method=method,
        layout=args.layout,
        gestures=tuple(clean_label(name) for name in args.gestures.split(",") if name.strip()),
        classifier=args.classifier,
        window=args.window,
        step=args.step,
        mains=MAINS[args.mains],
        drop=args.drop,
        keep=args.keep,
        tolerance=args.tolerance,
        align=getattr(args, "align", True),
    )


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def seconds(text: str) -> float:
    if not 0 < _number(text) <= 10:
        raise argparse.ArgumentTypeError(f"expected seconds, such as 0.25, not '{text}'")
    return _number(text)


def share(text: str) -> float:
    if not 0.05 <= _number(text) <= 1:
        raise argparse.ArgumentTypeError(f"expected a number from 0.05 to 1, not '{text}'")
    return _number(text)


def factor(text: str) -> float:
    if not 0.1 <= _number(text) <= 1000:
        raise argparse.ArgumentTypeError(f"expected a number from 0.1 to 1000, not '{text}'")
    return _number(text)


def count(text: str) -> int:
    if not text.strip().isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not '{text}'")
    return int(text)


def channel_list(text: str) -> tuple[int, ...]:
    return tuple(count(item) - 1 for item in text.split(",") if item.strip())
