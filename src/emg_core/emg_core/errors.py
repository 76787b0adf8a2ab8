"""The error that is shown to people as one message, without a traceback."""

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """Bad input or a bad set-up. The text names the file, the place and the remedy."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the likely intended one and all the choices."""
    choices = list(known)
    close = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    return f"unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}."
