"""Writes a file so that it appears whole or not at all, and replaces nothing unasked."""

import os
import secrets
from pathlib import Path

from emg_core.errors import UserError


def check_writable(path: Path, overwrite: bool) -> None:
    """Call this before long work, so that a bad name does not waste it."""
    if path.is_dir():
        raise UserError(f"{path} is a folder. Give the name of a file.")
    if os.path.lexists(path) and not overwrite:
        raise UserError(f"{path} exists already. Choose another name, or give --force.")
    if path.exists() and not path.is_file():
        raise UserError(f"{path} is not an ordinary file. Choose another name.")
    if not path.parent.is_dir():
        raise UserError(f"{path}: there is no folder {path.parent}. Create it first.")


def write_atomically(path: Path, content: bytes, overwrite: bool) -> None:
    check_writable(path, overwrite)
    draft = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if overwrite or not _linked(draft, path):
            check_writable(path, overwrite)
            draft.replace(path)
    except OSError as error:
        raise UserError(f"{path}: could not be written: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)


def _linked(draft: Path, path: Path) -> bool:
    """Unlike a rename, a link cannot replace a file that has just appeared. FAT has no links."""
    try:
        os.link(draft, path)
    except OSError:
        return False
    return True
