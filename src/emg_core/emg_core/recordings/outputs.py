"""Keeps new bags and tables from destroying anything."""

import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from emg_core.errors import UserError

ATTACHMENTS = "attachments"
BAG_FILE = re.compile(r".*\.(mcap|db3)(\.zstd)?", re.IGNORECASE)
_PART_OF_A_BAG = re.compile(
    rf"{BAG_FILE.pattern}|.*\.db3-(wal|shm)|\.?metadata\.yaml(\.part)?|{ATTACHMENTS}|\.DS_Store"
)


def check_bag_path(path: Path, *, overwrite: bool) -> None:
    """Refuse unless the path is free, an empty folder, or a bag that may be overwritten."""
    if path.is_dir():
        names = os.listdir(path)
        others = [name for name in names if not _PART_OF_A_BAG.fullmatch(name)]
        if others or (names and "metadata.yaml" not in names):
            raise UserError(
                f"{path} exists already and holds more than a bag, so it is never overwritten. "
                "Name a new folder."
            )
        if names and not overwrite:
            raise UserError(f"{path} exists already. Choose another name, or give --force.")
    elif path.exists():
        raise UserError(f"{path} exists already as a file, and a bag is a folder. Name a new one.")


@contextlib.contextmanager
def replacing(path: Path, check: Callable[[], None]) -> Iterator[Path]:
    """A place to write a file or bag. It takes the place of `path` only once it is whole.

    `check` refuses a path that must be kept. It runs again at the end, which may be much later.
    """
    check()
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            yield draft
            check()
            if path.is_dir():
                shutil.rmtree(path)
            draft.replace(path)
    except OSError as error:
        if not error.filename or ".writing-" in str(error.filename):
            error.filename = str(path)
        raise
