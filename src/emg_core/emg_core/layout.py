"""Where the electrodes sit: on a ring, a grid or a cylinder, or nowhere in particular."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from emg_core.errors import UserError

MAX_ELECTRODES = 1024
MISSING = -1

_SHAPE = re.compile(r"(ring|grid|cylinder|free)(?::(\d{1,9})(?:x(\d{1,9}))?)?(?:@([\d,]+))?")
_TURN = re.compile(r"\s*\+\s*(rotate90|rotate180|rotate270|mirror)$", re.IGNORECASE)
_FORMS = "ring:8, grid:8x8, cylinder:16x4, free, or a grid map"


@dataclass(frozen=True)
class Layout:
    """A ring is one column whose rows wrap. `free` is one column with no neighbours."""

    kind: str
    rows: int
    columns: int
    cells: tuple[int, ...]
    """The channel at each position, row by row, counted from 0; MISSING where there is none."""

    @property
    def channels(self) -> int:
        """How many channels a source needs. 0 for `free` when the count is not known."""
        return max(self.cells, default=MISSING) + 1

    @property
    def wraps(self) -> bool:
        """The last row lies beside the first, round the limb."""
        return self.kind in ("ring", "cylinder")

    @property
    def is_array(self) -> bool:
        return self.kind in ("grid", "cylinder")

    @property
    def shape(self) -> str:
        """As in grid:8x8, without the order of the channels."""
        return str(self).partition("@")[0]

    def table(self) -> list[tuple[int, ...]]:
        width = self.columns
        return [self.cells[row * width : (row + 1) * width] for row in range(self.rows)]

    def mirrored(self) -> "Layout":
        """Left and right swapped. A ring runs the other way round."""
        if self.columns == 1:
            return replace(self, cells=self.cells[::-1])
        return replace(self, cells=tuple(cell for row in self.table() for cell in row[::-1]))

    def rotated(self) -> "Layout":
        """A quarter turn clockwise."""
        cells = tuple(cell for row in zip(*self.table()[::-1], strict=True) for cell in row)
        return Layout(self.kind, self.columns, self.rows, cells)

    def __str__(self) -> str:
        """Text that `parse_layout` reads back, with no need for the grid map's file."""
        if self.kind == "free":
            return "free"
        shape = f"{self.rows}x{self.columns}" if self.is_array else str(self.rows)
        if self.cells == tuple(range(len(self.cells))):
            return f"{self.kind}:{shape}"
        return f"{self.kind}:{shape}@{','.join(str(cell + 1) for cell in self.cells)}"


def parse_layout(text: str, channels: int | None = None) -> Layout:
    """Read a shape or a grid map, followed by any of +rotate90, +rotate180, +rotate270, +mirror."""
    text = text.strip()
    if turn := _TURN.search(text):
        return _turned(parse_layout(text[: turn.start()], channels), turn[1].lower())
    compact = "".join(text.lower().split()).replace("×", "x") or "free"
    if shape := _SHAPE.fullmatch(compact):
        layout = _from_shape(shape, channels)
    elif re.match(r"(ring|grid|cylinder|free):", compact):
        raise UserError(f"cannot read the layout '{text}'. Write {_FORMS}.")
    else:
        layout = _from_grid_map(text)
    if channels is not None and layout.channels != channels:
        raise UserError(
            f"the layout {text} has {layout.channels} channels, but the signal has {channels}. "
            "Give the --layout of this sensor, or free."
        )
    return layout


def _turned(layout: Layout, turn: str) -> Layout:
    if turn == "mirror":
        return layout.mirrored()
    if not layout.is_array:
        raise UserError(f"+{turn} needs a grid or a cylinder, not {layout}.")
    for _ in range(int(turn.removeprefix("rotate")) // 90):
        layout = layout.rotated()
    return layout


def _from_shape(shape: re.Match[str], channels: int | None) -> Layout:
    kind, first, second, order = shape.groups()
    where = f"the layout '{shape[0][:40]}'"
    flat = kind in ("ring", "free")
    if flat == bool(second) or (kind == "free" and order):
        raise UserError(f"cannot read {where}. Write {_FORMS}.")
    rows, columns = int(first or channels or 0), int(second or 1)
    if kind == "free" and not first and not rows:
        return Layout(kind, 0, 1, ())
    if not 1 <= rows * columns <= MAX_ELECTRODES:
        raise UserError(f"{where} must have 1 to {MAX_ELECTRODES} electrodes, as in ring:8.")
    numbers = order.split(",") if order else range(1, rows * columns + 1)
    cells = [int(str(number)[:9] or 0) - 1 for number in numbers]
    if len(cells) != rows * columns:
        raise UserError(f"{where} lists {len(cells)} channels for {rows * columns} positions.")
    return _checked(Layout(kind, rows, columns, tuple(cells)), where)


def _checked(layout: Layout, where: str) -> Layout:
    used = [cell for cell in layout.cells if cell != MISSING]
    if not used or max(len(layout.cells), layout.channels) > MAX_ELECTRODES:
        raise UserError(f"{where}: expected 1 to {MAX_ELECTRODES} electrodes and channels.")
    if twice := [cell for cell in used if used.count(cell) > 1]:
        raise UserError(f"{where}: channel {twice[0] + 1} is in two places.")
    return layout


def _from_grid_map(name: str) -> Layout:
    from emg_core.files.resources import find_config, shipped_names
    from emg_core.files.yaml_file import check_keys, load_yaml

    if name not in shipped_names("grid") and not Path(name).suffix and not Path(name).is_file():
        maps = ", ".join(shipped_names("grid"))
        raise UserError(f"unknown layout '{name}'. Write {_FORMS} (a YAML file, or {maps}).")
    path = find_config("grid", name)
    content = check_keys(load_yaml(path), ("kind", "rows"), str(path))
    kind, rows = str(content.get("kind", "grid")).strip().lower(), content.get("rows")
    if kind not in ("grid", "cylinder"):
        raise UserError(f"{path}: kind: expected grid or cylinder, found '{kind}'.")
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise UserError(f"{path}: rows: expected one list of channels a row, as in '- [1, 2, 3]'.")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise UserError(f"{path}: row {number} has {len(row)} places, row 1 {len(rows[0])}.")
        for cell in row:
            if type(cell) is not int or cell < 0:
                raise UserError(
                    f"{path}: row {number}: expected a channel counted from 1, "
                    f"or 0 for no electrode; found {cell!r}."
                )
    cells = tuple(cell - 1 for row in rows for cell in row)
    return _checked(Layout(kind, len(rows), len(rows[0]), cells), str(path))
