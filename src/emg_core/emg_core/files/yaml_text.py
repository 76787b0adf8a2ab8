"""Undoes what editors, word processors and web pages do to YAML, keeping every line's number."""

import re

from emg_core.files.text_file import has_undecoded_bytes

_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\x1a]")
_FENCE = re.compile(r"^```.*$", re.MULTILINE)
_VALUE_START = r"(^[ \t]*|[:,\[{-][ \t]+|[\[{,])"
_SMART_QUOTED = re.compile(
    _VALUE_START + r"(?:[“„«]([^“”„«»\n]*)[”“»\"]|[‘‚]([^‘’\n]*)[’‘'])(?=[ \t]*($|[,:\]}#]))",
    re.MULTILINE,
)
_DASH = re.compile(_VALUE_START + r"[−–—‐‑]|(?:(?<=[a-z]:)|(?<=\d[eE]))[−–]", re.MULTILINE)
_WIDE_COLON = re.compile(r"^([ \t]*[\w-]+)： ?", re.MULTILINE)
_INDENT = re.compile(r"^[ \t]*", re.MULTILINE)
_COMMENT = re.compile(r"(^|[ \t])#.*", re.MULTILINE)


def tidy(text: str) -> str:
    text = _FENCE.sub("", _INVISIBLE.sub("", _SPACES.sub(" ", text)))
    # A comment may be in any code page.
    text = _COMMENT.sub(lambda found: "" if has_undecoded_bytes(found[0]) else found[0], text)
    text = _WIDE_COLON.sub(r"\1: ", text)
    text = _DASH.sub(lambda found: f"{found[1] or ''}-", text)
    return _SMART_QUOTED.sub(_plainly_quoted, text)


def without_tabs(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text).replace("\t", " ")


def first_tab_indent(text: str) -> int:
    """The number of the first line that is indented with a tab, or 0."""
    found = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    return text.count("\n", 0, found.start()) + 1 if found else 0


def _plainly_quoted(found: re.Match[str]) -> str:
    inner = (found[2] or found[3] or "").replace("'", "''")
    return f"{found[1]}'{inner}'"
