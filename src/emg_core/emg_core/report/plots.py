"""The plots of a report, as inline SVG and shaded tables."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from emg_core.arrays import TINY, Floats, Integers
from emg_core.layout import Layout
from emg_core.report.markup import Markup, table, tag

BLUE, ORANGE = (12, 74, 140), (176, 68, 0)
LINE_COLOURS = ("#0c4a8c", "#b04400", "#00795b", "#8a3d8f", "#6b6b00", "#444444")
DASHES = ("none", "7 4", "2 3")


def _shade(colour: tuple[int, int, int], strength: float) -> str:
    return "#" + "".join(f"{round(246 + (part - 246) * strength):02x}" for part in colour)


def _svg(width: float, height: float, description: str, *children: Markup) -> Markup:
    box = f"0 0 {width:g} {height:g}"
    return tag("svg", *children, viewBox=box, width=width, role="img", aria_label=description)


def matrix(made: Sequence[str], answers: Sequence[str], counts: Integers, corner: str) -> Markup:
    """Percentages of each row: blue where the answer was right, and orange elsewhere.

    A row beyond the answers is for untrained gestures, to which the right answer is rest.
    """

    def cell(count: int, total: int, right: bool) -> Markup:
        share = count / total
        # Dark cells take white text, so the shades in which neither colour reads are skipped.
        strength = 0.7 + 0.3 * share if share >= 0.75 else 0.6 * math.sqrt(share)
        style = f"background:{_shade(BLUE if right else ORANGE, strength)}"
        style += ";color:#fff" if share >= 0.75 else ""
        text = "" if not count else "<0.1" if share < 0.0005 else f"{100 * share:.1f}"
        return tag("td", text, style=style, title=f"{count} of {total} windows")

    rows = [
        [
            name,
            *(cell(count, sum(row), at == number % len(answers)) for at, count in enumerate(row)),
        ]
        for number, (name, row) in enumerate(zip(made, counts.tolist(), strict=True))
        if sum(row)
    ]
    return table([corner, *answers], rows, "matrix")


def bars(shares: Sequence[tuple[str, float]], description: str) -> Markup:
    left, length, pitch = 20 + 7.5 * min(40, max(len(name) for name, _ in shares)), 420, 26
    parts = []
    for row, (name, share) in enumerate(shares):
        top, colour = row * pitch + 4, _shade(BLUE, 1)
        parts += [
            tag("text", name, x=left - 8, y=top + 14, text_anchor="end"),
            tag("rect", x=left, y=top, width=length, height=18, fill="#e9edf1"),
            tag("rect", x=left, y=top, width=length * share, height=18, fill=colour),
            tag("text", f"{share:.1%}", x=left + length + 8, y=top + 14),
        ]
    return _svg(left + length + 70, pitch * len(shares) + 4, description, *parts)


def learning_curves(curves: Mapping[str, Mapping[int, float]]) -> Markup:
    sizes = sorted({size for curve in curves.values() for size in curve})
    lowest = min(share for curve in curves.values() for share in curve.values())
    tick = next(each for each in (0.01, 0.02, 0.05, 0.1, 0.2) if 1 - lowest <= 5 * each)
    ticks = max(2, math.ceil((1 - lowest) / tick - 1e-9))
    left, right, top, bottom = 70, 500, 14, 280

    def x(size: int) -> float:
        return left + (right - left) * (size - sizes[0] + 0.3) / (sizes[-1] - sizes[0] + 0.6)

    def y(share: float) -> float:
        return top + (bottom - top) * (1 - share) / (ticks * tick)

    parts = [
        tag("text", "repetitions trained on", x=(left + right) / 2, y=322, text_anchor="middle"),
        tag("text", "accuracy", transform="translate(14 147) rotate(-90)", text_anchor="middle"),
        *(tag("text", size, x=x(size), y=bottom + 20, text_anchor="middle") for size in sizes),
    ]
    for share in (1 - tick * each for each in range(ticks + 1)):
        parts.append(tag("line", x1=left, x2=right, y1=y(share), y2=y(share), stroke="#d5dbe1"))
        parts.append(
            tag("text", f"{abs(share):.0%}", x=left - 8, y=y(share) + 4, text_anchor="end")
        )
    for number, (name, curve) in enumerate(curves.items()):
        laps, at = divmod(number, len(LINE_COLOURS))
        colour, row = LINE_COLOURS[at], top + 6 + 20 * number
        stroke = {"stroke": colour, "stroke_width": 2, "stroke_dasharray": DASHES[laps % 3]}
        points = " ".join(f"{x(size):.1f},{y(share):.1f}" for size, share in curve.items())
        parts += [
            tag("polyline", points=points, fill="none", **stroke),
            *(
                tag("circle", cx=x(n), cy=y(share), r=3.5, fill=colour)
                for n, share in curve.items()
            ),
            tag("line", x1=right + 20, x2=right + 50, y1=row, y2=row, **stroke),
            tag("text", name, x=right + 58, y=row + 4),
        ]
    description = "Accuracy against the number of repetitions trained on"
    return _svg(800, max(330, 30 + 20 * len(curves)), description, *parts)


def activity(labels: Sequence[str], levels: Floats, layout: Layout) -> Markup:
    """`levels` has shape (gestures, positions). All gestures share one scale."""
    strengths = np.sqrt(np.clip(levels / (np.quantile(levels, 0.99) + TINY), 0, 1))
    draw = _ring if layout.kind == "ring" and layout.rows > 2 else _grid
    figures = (
        tag("figure", draw(row, layout, f"Activity in {label}"), tag("figcaption", label))
        for label, row in zip(labels, strengths, strict=True)
    )
    return tag("div", *figures, class_="tiles")


def _grid(strengths: Floats, layout: Layout, description: str) -> Markup:
    columns = layout.columns if layout.is_array else math.ceil(math.sqrt(len(strengths)))
    rows = -(-len(strengths) // columns)
    side = max(4, min(30, 190 // rows, 120 // columns))
    cells = (
        tag(
            "rect",
            x=at % columns * side,
            y=at // columns * side,
            width=side - 0.5,
            height=side - 0.5,
            fill=_shade(BLUE, strength),
        )
        for at, strength in enumerate(strengths.tolist())
    )
    return _svg(columns * side, rows * side, description, *cells)


def _ring(strengths: Floats, layout: Layout, description: str) -> Markup:
    """A petal for each electrode, clockwise from the top."""

    def point(position: float, radius: float) -> tuple[float, float]:
        angle = math.tau * position / len(strengths)
        return round(62 + radius * math.sin(angle), 1), round(62 - radius * math.cos(angle), 1)

    parts = [tag("circle", cx=62, cy=62, r=46, fill="#f1f4f7")]
    for at, strength in enumerate(strengths.tolist()):
        radius = 46 * strength
        (x1, y1), (x2, y2) = point(at - 0.46, radius), point(at + 0.46, radius)
        outline = f"M62 62L{x1} {y1}A{radius:.1f} {radius:.1f} 0 0 1 {x2} {y2}Z"
        parts.append(tag("path", d=outline, fill=_shade(BLUE, 0.3 + 0.7 * strength)))
        if at % -(-len(strengths) // 8) == 0:
            x, y = point(at, 55)
            parts.append(tag("text", at + 1, x=x, y=y + 4, text_anchor="middle"))
    return _svg(124, 124, description, *parts)
