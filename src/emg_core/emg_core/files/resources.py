"""Finds the YAML files that ship in config/, from a clone, a wheel or a colcon install."""

import os
import sysconfig
from pathlib import Path

from emg_core.errors import UserError, unknown_name


def config_folder() -> Path:
    here = Path(__file__).resolve()
    clone = here.parents[4]
    if (clone / "colcon.meta").exists():
        return clone / "config"
    prefixes: list[str | Path] = [
        *filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)),
        sysconfig.get_path("data"),
        *here.parents,
    ]
    for prefix in prefixes:
        for folder in (Path(prefix, "share/emg_teleop/config"), Path(prefix, "config")):
            if (folder / "mappings").is_dir():
                return folder
    raise UserError("the config folder of emg_teleop is not installed. Source install/setup.bash.")


def shipped_names(kind: str) -> list[str]:
    """Names of the shipped files of one kind, such as "mapping" for config/mappings."""
    return sorted(path.stem for path in (config_folder() / f"{kind}s").glob("*.yaml"))


def find_config(kind: str, name_or_path: str | Path) -> Path:
    """Resolve the name of a shipped file, or the path of the user's own."""
    path = Path(name_or_path).expanduser()
    if path.is_file():
        return path
    if (name := str(name_or_path).lower()) in shipped_names(kind):
        return config_folder() / f"{kind}s" / f"{name}.yaml"
    if path.suffix or len(path.parts) > 1:
        raise UserError(f"{path}: no such {kind} file.")
    raise UserError(f"{unknown_name(kind, name_or_path, shipped_names(kind))} Or give a YAML file.")
