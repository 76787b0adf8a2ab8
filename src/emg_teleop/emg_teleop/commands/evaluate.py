"""`evaluate`: how well a profile does on labelled recordings."""

import argparse
import json
from pathlib import Path

from emg_teleop.commands.shared import training_options as shared
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.commands.shared.score_text import confusion_table, stroke_text, table, warn
from emg_teleop.terminal.progress import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE")
    shared.add_recordings(parser)
    shared.add_report_arguments(parser)
    shared.add_following(parser)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from emg_core.comparison import profile_curve
    from emg_core.evaluation import evaluate
    from emg_core.files.atomic_file import check_writable, write_atomically
    from emg_core.profile import load_profile
    from emg_core.recordings import open_recordings
    from emg_core.report import evaluation_report
    from emg_core.report.advice import MAX_ADVICE
    from emg_core.scores import MOTION_FIGURES, percent

    if args.report:
        check_writable(args.report, args.force)
    profile = load_profile(args.profile)
    recordings = open_recordings(args.recordings, read_options(args, profile.rate))
    sittings = shared.remembered(args.profile, profile, args.follow)
    with ProgressLine() as progress:
        result = evaluate(profile, recordings, progress.show, args.follow, sittings)
        if args.report:
            curve = profile_curve(profile, recordings, progress.show)
            sources = [str(path) for path in args.recordings]
            page = evaluation_report(args.profile.name, profile, sources, result, curve)
            write_atomically(args.report, page.encode(errors="replace"), args.force)
    if args.json:
        print(json.dumps(result.as_json()))
        return 0
    print(stroke_text(result.strokes))
    print(f"Accuracy {result.scores.accuracy:.1%} on {result.scores.windows} windows:")
    print(confusion_table(result.scores))
    print("What the arm would act on:")
    figures = [(MOTION_FIGURES[key], share) for key, share in result.motion.items()]
    print(table([(name, percent(share)) for name, share in figures if share is not None]))
    if args.report:
        print(f"Wrote {args.report}.")
    warn(result.warnings()[:MAX_ADVICE])
    return 0
