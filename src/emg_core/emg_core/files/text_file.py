"""Opens text however it was saved: UTF-8, UTF-16, UTF-32 or a Windows code page."""

import codecs
from pathlib import Path
from typing import TextIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def open_text(path: Path, encoding: str = "") -> TextIO:
    """Lines end in "\\n". Bytes that do not decode come through as lone surrogates.

    Most such bytes are in comments and titles, where the code page makes no difference.
    """
    with path.open("rb") as file:
        head = file.read(1024)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), "")
    encoding = marked or encoding or _unmarked_encoding(head)
    wide = codecs.lookup(encoding).name.startswith(("utf-16", "utf-32"))
    return path.open(encoding=encoding, errors="replace" if wide else "surrogateescape")


def has_undecoded_bytes(text: str) -> bool:
    return not text.isascii() and any("\udc80" <= letter <= "\udcff" for letter in text)


def as_western(text: str) -> str:
    """Read the bytes that did not decode as cp1252, the code page of western Windows."""
    if not has_undecoded_bytes(text):
        return text
    return "".join(
        bytes([ord(letter) - 0xDC00]).decode("cp1252", "replace")
        if "\udc80" <= letter <= "\udcff"
        else letter
        for letter in text
    )


def looks_western(text: str) -> bool:
    """Western words are mostly plain letters. Other scripts, read as cp1252, are not."""
    letters = [letter for letter in text if not letter.isascii() or letter.isalpha()]
    return 2 * sum(letter.isascii() for letter in letters) >= len(letters)


def _unmarked_encoding(head: bytes) -> str:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.3 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
