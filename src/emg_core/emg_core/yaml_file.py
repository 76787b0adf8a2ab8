"""Reads the YAML files that people edit, and names the place of any mistake."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from emg_core.errors import UserError, unknown_name


def load_yaml(path: Path) -> dict[str, Any]:
    """The top-level mapping of a YAML file."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}.") from error
    except yaml.YAMLError as error:
        raise UserError(f"{path}: not valid YAML: {error}") from error
    if not isinstance(content, dict):
        raise UserError(f"{path}: expected lines of the form 'key: value'.")
    return content


def check_keys(section: object, allowed: Iterable[str], where: str) -> Mapping[str, Any]:
    """Return `section` if it is a mapping with only `allowed` keys. `where` starts the error."""
    if not isinstance(section, Mapping):
        raise UserError(f"{where}: expected lines of the form 'key: value', found {section!r}.")
    known = list(allowed)
    for key in section:
        if key not in known:
            raise UserError(f"{where}: {unknown_name('key', key, known)}")
    return section
