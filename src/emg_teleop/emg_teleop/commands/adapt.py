"""`adapt`: a profile and a short recording in, a profile for today's sensor position out."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from emg_teleop.commands.shared import training_options as shared
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.commands.shared.score_text import warn
from emg_teleop.terminal.progress import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE")
    shared.add_recordings(parser)
    shared.add_output_arguments(parser)
    shared.add_tolerance(parser.add_argument, None)
    shared.add_no_align(parser.add_argument)
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from emg_core.adaptation import adapt_in_detail
    from emg_core.evaluation import evaluate
    from emg_core.files.atomic_file import check_writable
    from emg_core.profile import load_profile, save_profile
    from emg_core.recordings import open_recordings
    from emg_core.report.advice import advice_for
    from emg_core.soundness import check_sound

    check_writable(args.output, args.force)
    old = load_profile(args.profile)
    recordings = open_recordings(args.recordings, read_options(args, old.rate))
    with ProgressLine() as progress:
        new, rotation, missing = adapt_in_detail(old, recordings, progress.show, args.align)
        if args.tolerance:
            rules = replace(new.gate.rules, tolerance=args.tolerance)
            new = replace(new, gate=replace(new.gate, rules=rules))
            check_sound(new, recordings)
        before, after = (
            evaluate(each, recordings, progress.show, follow=False) for each in (old, new)
        )
    save_profile(new, args.output, overwrite=args.force)
    not_made = {label: why for label, why in new.left_out.items() if label in missing}
    advice = advice_for(new, after.strokes, not_made, scores=after.scores)
    degrees = round(360 * rotation.rows / new.layout.rows) if rotation else None
    if args.json:
        result = {
            "profile": str(args.output),
            "rotation_rows": round(rotation.rows, 2) if rotation else None,
            "rotation_degrees": degrees,
            "flipped": new.pipeline.flipped,
            "refitted": not missing,
            "missing": missing,
            "accuracy_before": before.scores.accuracy,
            "accuracy_after": after.scores.accuracy,
            "not_made": not_made,
            "advice": advice,
            "warnings": [*after.scores.warnings(), *new.channel_warnings()],
        }
        print(json.dumps(result))
        return 0
    print(f"Wrote {args.output}.")
    if rotation:
        flipped = ", and is worn the other way round" if rotation.flipped else ""
        print(
            f"Since training, the sensor has turned by {rotation.rows:+.1f} electrodes "
            f"({degrees:+d} degrees){flipped}."
        )
    if missing:
        print(f"For {', '.join(missing)}, only that was corrected. Record all for a full refit.")
    print(
        f"Accuracy on this recording: {before.scores.accuracy:.1%} before, "
        f"{after.scores.accuracy:.1%} after adapting to it, which flatters."
    )
    warn(advice)
    return 0
