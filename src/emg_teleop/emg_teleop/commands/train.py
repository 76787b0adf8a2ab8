"""`train`: labelled recordings in, a profile out."""

import argparse
import json
from dataclasses import replace

from emg_teleop.commands.shared import training_options as shared
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.commands.shared.score_text import gesture_table, warn
from emg_teleop.terminal.progress import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from emg_core.methods import METHODS

    shared.add_recordings(parser)
    shared.add_output_arguments(parser)
    parser.add_argument(
        "--method",
        default="",
        metavar="NAME",
        help=f"{', '.join(METHODS)}, or features joined with +; the default suits the layout",
    )
    parser.add_argument(
        "--constant-speed",
        type=shared.share,
        metavar="SHARE",
        help="always move at this share of top speed, rather than in proportion to effort",
    )
    shared.add_training_arguments(parser)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from emg_core.files.atomic_file import check_writable
    from emg_core.profile import save_profile
    from emg_core.recordings import open_recordings
    from emg_core.report.advice import advice_for
    from emg_core.training import train

    check_writable(args.output, args.force)
    options = replace(shared.train_options(args, args.method), speed=args.constant_speed)
    with ProgressLine() as progress:
        recordings = open_recordings(args.recordings, read_options(args))
        profile = train(recordings, options, progress.show)
    save_profile(profile, args.output, overwrite=args.force)
    scores, pipeline = profile.scores, profile.pipeline
    dropped = [channel + 1 for channel in pipeline.dropped]
    if args.json:
        result = {
            "profile": str(args.output),
            "method": profile.method,
            "layout": str(profile.layout),
            "rate": profile.rate,
            "mains": pipeline.mains,
            "dropped_channels": dropped,
            "held_out": scores.as_json(),
            "left_out": profile.left_out,
            "advice": advice_for(profile),
            "warnings": profile.warnings(),
        }
        print(json.dumps(result))
        return 0
    shape = profile.layout.shape
    notches = f", {pipeline.mains} Hz mains filtered out" if pipeline.mains else ""
    print(f"Wrote {args.output}: {profile.method} on {shape} at {profile.rate:g} Hz{notches}.")
    if dropped:
        print(f"Channels not used: {', '.join(map(str, dropped))}.")
    print(f"Held-out accuracy {scores.accuracy:.1%}, split {scores.split}:")
    print(gesture_table(scores))
    warn(advice_for(profile))
    return 0
