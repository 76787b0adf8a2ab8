"""`compare`: which method suits these recordings best."""

import argparse
import json
from dataclasses import replace

from emg_core.errors import UserError
from emg_teleop.commands.shared import training_options as shared
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.commands.shared.score_text import table, warn
from emg_teleop.terminal.progress import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_recordings(parser)
    parser.add_argument(
        "--methods",
        default="",
        metavar="LIST",
        help="as in default,hudgins,cnn; without it, all that suit the layout except cnn",
    )
    parser.add_argument(
        "--windows",
        type=window_list,
        default=(),
        metavar="LIST",
        help="try each method with these windows and steps, as in 0.25/0.05,0.5/0.1; "
        "'rivela' gives that paper's six",
    )
    shared.add_report_arguments(parser)
    shared.add_training_arguments(parser)
    add_recording_arguments(parser)


def window_list(text: str) -> tuple[tuple[float, float], ...]:
    from emg_core.methods import RIVELA_WINDOWS

    if text.strip().lower() == "rivela":
        return RIVELA_WINDOWS
    pairs = [item.split("/") for item in text.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise argparse.ArgumentTypeError(f"expected pairs such as 0.25/0.05, not '{text}'")
    return tuple((shared.seconds(window), shared.seconds(step)) for window, step in pairs)


def run(args: argparse.Namespace) -> int:
    from emg_core.comparison import compare, ranking_rows, usual_methods
    from emg_core.files.atomic_file import check_writable, write_atomically
    from emg_core.layout import parse_layout
    from emg_core.methods import find_method
    from emg_core.recordings import open_recordings
    from emg_core.report import comparison_report

    if args.report:
        check_writable(args.report, args.force)
    if args.windows and (args.window or args.step):
        raise UserError("--windows replaces --window and --step. Give one or the other.")
    recordings = open_recordings(args.recordings, read_options(args))
    layout = parse_layout(args.layout or recordings[0].layout, recordings[0].channels)
    named = [find_method(name, layout)[0] for name in args.methods.split(",") if name.strip()]
    candidates = [
        replace(shared.train_options(args, method), window=window, step=step)
        for method in dict.fromkeys(named or usual_methods(layout))
        for window, step in args.windows or [(args.window, args.step)]
    ]
    with ProgressLine() as progress:
        trials, left_out = compare(recordings, candidates, progress.show)
    if args.report:
        page = comparison_report([str(path) for path in args.recordings], trials, left_out)
        write_atomically(args.report, page.encode(errors="replace"), args.force)
    best = trials[0]
    ranking = [channel + 1 for channel in best.channel_ranking]
    if args.json:
        methods = [trial.as_json() for trial in trials]
        print(json.dumps({"methods": methods, "channel_ranking": ranking, "warnings": left_out}))
        return 0
    print(f"Held-out scores, split {best.scores.split}:")
    print(table(ranking_rows(trials)))
    print("Honoured, wrong and at rest are the shares of windows in which the arm would move.")
    print(f"Channels, the most telling first: {', '.join(map(str, ranking))}.")
    if args.report:
        print(f"Wrote {args.report}.")
    warn(left_out)
    return 0
