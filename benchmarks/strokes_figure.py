"""Draws a round of strokes: the cue, the signal, and what the arm did."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from benchmarks.strokes_data import GESTURES, RATE, Piece, holds_of
from emg_core.recording import REST
from emg_core.report.markup import Markup, tag
from emg_core.report.plots import LINE_COLOURS
from emg_core.stroke_scores import Hold, Trace

WIDTH, HEIGHT, LEFT, RIGHT = 880, 236, 84, 872
CUE_TOP, CUE_BOTTOM, SIGNAL_MIDDLE, SIGNAL_HEIGHT, ARM_BOTTOM, ARM_HEIGHT = 24, 36, 88, 42, 200, 60
SAMPLES_A_POINT = 20
COLOURS = dict(zip(GESTURES, LINE_COLOURS, strict=False))
GREY, INK = "#9aa5b0", "#1b2530"


def draw(pieces: Sequence[Piece], trace: Trace, caption: str) -> str:
    """`trace` starts with `pieces`, and may go on for longer."""
    samples = np.concatenate([piece.samples for piece in pieces])
    seconds = len(samples) / RATE
    scale = (RIGHT - LEFT) / seconds
    shown = Trace(*(each[trace.between(0, seconds)] for each in trace))
    parts = [
        tag("rect", width=WIDTH, height=HEIGHT, fill="#fff"),
        *(part for hold in holds_of(pieces) for part in _cue(hold, scale)),
        _signal(samples, scale),
        *_motion(shown, scale),
        tag("path", d=f"M{LEFT} {ARM_BOTTOM}H{RIGHT}", stroke=GREY),
        tag("text", "Cue", x=6, y=CUE_BOTTOM - 1),
        tag("text", "EMG", x=6, y=SIGNAL_MIDDLE + 4),
        tag("text", "Arm's speed", x=6, y=ARM_BOTTOM - 4),
        tag("path", d=f"M{RIGHT} {ARM_BOTTOM + 12}h{-5 * scale:.1f}", stroke=INK, stroke_width=2),
        tag("text", "5 s", x=RIGHT - 2.5 * scale, y=HEIGHT - 8, text_anchor="middle"),
        tag("text", caption, x=LEFT, y=HEIGHT - 12, fill="#4a5866"),
    ]
    return tag(
        "svg",
        tag("title", "Strokes: the cue, the EMG and the arm's speed"),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {WIDTH} {HEIGHT}",
        font_family="sans-serif",
        font_size=12,
        fill=INK,
    )


def _cue(hold: Hold, scale: float) -> list[Markup]:
    x, width = LEFT + scale * hold.start, scale * (hold.stop - hold.start)
    colour = COLOURS.get(hold.label, GREY)
    return [
        tag("rect", x=x, y=CUE_TOP, width=width, height=CUE_BOTTOM - CUE_TOP, fill=colour),
        tag(
            "rect",
            x=x,
            y=CUE_TOP,
            width=width,
            height=ARM_BOTTOM - CUE_TOP,
            fill=colour,
            opacity=0.08,
        ),
        tag(
            "text",
            hold.label.replace("_", " "),
            x=x + width / 2,
            y=CUE_TOP - 7,
            text_anchor="middle",
        ),
    ]


def _signal(samples: np.ndarray, scale: float) -> Markup:
    count = len(samples) // SAMPLES_A_POINT
    levels = np.abs(samples[: count * SAMPLES_A_POINT]).reshape(count, -1).mean(axis=1)
    heights = SIGNAL_HEIGHT * levels / levels.max()
    xs = LEFT + scale * (np.arange(count) + 0.5) * SAMPLES_A_POINT / RATE
    ys = np.concatenate([SIGNAL_MIDDLE - heights, SIGNAL_MIDDLE + heights[::-1]])
    return _shape(np.concatenate([xs, xs[::-1]]), ys, "#4a5866")


def _motion(trace: Trace, scale: float) -> list[Markup]:
    shapes = []
    for label, run in groupby(range(len(trace.times)), lambda at: trace.labels[at]):
        if label != REST:
            places = list(run)
            times, speeds = trace.times[places], trace.speeds[places]
            xs = LEFT + scale * np.array([times[0], *times, *[times[-1] + trace.step] * 2])
            ys = ARM_BOTTOM - ARM_HEIGHT * np.array([0, *speeds, speeds[-1], 0])
            shapes.append(_shape(xs, ys, COLOURS[label]))
    return shapes


def _shape(xs: np.ndarray, ys: np.ndarray, colour: str) -> Markup:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return tag("polygon", points=points, fill=colour)
