"""A wearer's saved places, and the file that keeps them."""

import math
import unicodedata
from pathlib import Path
from typing import Any

import yaml

from emg_core.errors import UserError, unknown_name
from emg_core.files.atomic_file import write_atomically
from emg_core.files.yaml_file import check_keys, load_yaml, place_of
from emg_ros.arm_topics import MOUTH
from jaco_controller.arm import Place
from jaco_controller.model.geometry import Pose, vector

FORMAT = 1
LONGEST_NAME, MOST_PLACES = 40, 100
FARTHEST = 10.0
HEADING = "# The hand's position in m and orientation as x, y, z, w, in the arm's base frame.\n"


class Places:
    """With no file they last until the run ends. A file that cannot be read is never written."""

    def __init__(self, file: str = "") -> None:
        self._path = Path(file).expanduser() if file else None
        self.saved: dict[str, Place] = {}
        self.problem = ""
        try:
            self.saved = self._read()
        except UserError as error:
            self.problem = str(error)

    def save(self, place: Place) -> None:
        place = place._replace(name=plain_name(place.name))
        if problem := _name_problem(place.name):
            raise UserError(problem)
        self._write(self._read() | {place.name: place})

    def forget(self, name: str) -> None:
        places = self._read()
        if not places.pop(plain_name(name), None):
            known = unknown_name("saved place", name, places)
            raise UserError(known if places else "no place is saved.")
        self._write(places)

    def _read(self) -> dict[str, Place]:
        """Again before each change, so that an edit by hand is not lost."""
        if self._path is None:
            return dict(self.saved)
        return read_places(self._path) if self._path.exists() else {}

    def _write(self, places: dict[str, Place]) -> None:
        if len(places) > MOST_PLACES:
            raise UserError(f"there are {MOST_PLACES} places already. Forget one first.")
        if self._path:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise UserError(f"{self._path.parent}: {error.strerror}.") from error
            write_atomically(self._path.resolve(), _as_text(places).encode(), overwrite=True)
        self.saved, self.problem = places, ""


def plain_name(name: str) -> str:
    """Case and spacing do not tell places apart."""
    return " ".join(unicodedata.normalize("NFKC", name).lower().replace("’", "'").split())


def read_places(path: Path) -> dict[str, Place]:
    content = check_keys(load_yaml(path), ("format", "places"), str(path))
    if content.get("format") not in (None, FORMAT, str(FORMAT)):
        where = place_of(content, "format", str(path))
        raise UserError(f"{where}: this version reads format {FORMAT}. Upgrade emg-teleop.")
    section, places = content.get("places") or {}, {}
    if not isinstance(section, dict):
        raise UserError(f"{place_of(content, 'places', str(path))}: expected a name on each line.")
    for key, entry in section.items():
        name, where = plain_name(key), place_of(section, key, str(path))
        if problem := f"'{name}' is there twice." if name in places else _name_problem(name):
            raise UserError(f"{where}: {problem}")
        places[name] = _read_place(name, entry, where)
    return places


def _read_place(name: str, entry: object, where: str) -> Place:
    entry = check_keys(entry, ("position", "orientation", "joints"), where)

    def numbers(key: str, count: int | None, bound: float) -> tuple[float, ...]:
        values = entry.get(key) or []
        if (
            not isinstance(values, list)
            or count not in (None, len(values))
            or not all(type(value) in (int, float) and abs(value) <= bound for value in values)
        ):
            wanted = f"{count} numbers from -{bound:g} to {bound:g}" if count else "numbers"
            raise UserError(f"{where}: the {key} of '{name}' must be a list of {wanted}.")
        return tuple(map(float, values))

    position, turning = numbers("position", 3, FARTHEST), numbers("orientation", 4, 1.0)
    if abs((length := math.hypot(*turning)) - 1) > 0.05:
        raise UserError(f"{where}: the orientation of '{name}' is no quaternion. Save it again.")
    x, y, z, w = (part / length for part in turning)
    return Place(name, Pose(vector(position), (x, y, z, w)), numbers("joints", None, 1e6))


def _name_problem(name: str) -> str:
    is_plain = all(unicodedata.category(each)[0] in "LMN" or each in " -_.'" for each in name)
    if not (is_plain and 0 < len(name) <= LONGEST_NAME):
        return f"a place needs a name of 1 to {LONGEST_NAME} letters, digits, spaces or - _ . '"
    if name == MOUTH:
        return f"'{MOUTH}' is set by controller.drinking.mouth. Choose another name."
    return ""


def _as_text(places: dict[str, Place]) -> str:
    def entry(place: Place) -> dict[str, Any]:
        parts = place.pose._asdict() | {"joints": place.joints}
        return {key: [round(value, 5) for value in part] for key, part in parts.items() if part}

    content = {"format": FORMAT, "places": {name: entry(each) for name, each in places.items()}}
    return HEADING + yaml.safe_dump(
        content, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
