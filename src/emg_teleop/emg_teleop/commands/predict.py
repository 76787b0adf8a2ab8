"""`predict`: the decisions that the live recognizer would make on a recording."""

import argparse
import csv
import json
import sys
from pathlib import Path

from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.commands.shared.score_text import warn
from emg_teleop.commands.shared.training_options import add_following, remembered
from emg_teleop.terminal.progress import ProgressLine

COLUMNS = ("time", "raw_label", "label", "confidence", "speed")
HOW_TO_REFIT = "To refit it, use 'emg-teleop adapt'."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("profile", type=Path, metavar="PROFILE")
    add("recording", type=Path, metavar="RECORDING", help="file, bag or folder")
    add("--json", action="store_true", help="print a JSON array, with reasons for each rejection")
    following = parser.add_mutually_exclusive_group()
    add_following(following)
    following.add_argument(
        "--remember",
        action="store_true",
        help="keep this sitting beside the profile for the next, as the live recognizer does",
    )
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from emg_core.deciding.rejection import REFIT
    from emg_core.decoder import check_fit, decode
    from emg_core.following import save_sittings, sittings_path
    from emg_core.profile import load_profile
    from emg_core.recordings import open_recording
    from emg_core.recordings.labels import spreadsheet_safe

    profile = load_profile(args.profile)
    recording = open_recording(args.recording, read_options(args, profile.rate))
    check_fit(profile, recording)
    sittings = remembered(args.profile, profile, args.follow)
    safe = {label: spreadsheet_safe(label) for label in profile.labels}
    rows = csv.writer(sys.stdout, lineterminator="\n")
    sys.stdout.write("[" if args.json else ",".join(COLUMNS) + "\n")
    count, first_fault, on_terminal = 0, "", sys.stdout.isatty()
    unfit_from = None
    with ProgressLine("predicting") as progress:
        for count, decision in enumerate(decode(profile, recording, args.follow, sittings), 1):
            time = decision.end_index / recording.rate
            if decision.fault and not first_fault:
                first_fault = f"from {time:.2f} s {decision.fault}"
            if decision.rejection == REFIT and unfit_from is None:
                unfit_from = time
            if args.json:
                entry = json.dumps({"time": round(time, 6), **decision._asdict()})
                sys.stdout.write(f"{',' if count > 1 else ''}\n{entry}")
            else:
                labels = safe[decision.raw_label], safe[decision.label]
                rows.writerow(
                    (f"{time:.6f}", *labels, f"{decision.confidence:.4f}", f"{decision.speed:.4f}")
                )
            if not on_terminal:
                progress(decision.end_index / recording.length)
    sys.stdout.write("\n]\n" if args.json else "")
    if args.remember and sittings.changes:
        save_sittings(sittings, sittings_path(args.profile))
    if first_fault:
        warn([f"{recording.name}: {first_fault}; that counts as rest."])
    if unfit_from is not None:
        warn([f"{recording.name}: at {unfit_from:.1f} s the profile did not fit. {HOW_TO_REFIT}"])
    if not count:
        warn([f"{recording.name} is shorter than one window."])
    return 0
