"""Builds HTML in which text is escaped unless it was built here."""

from collections.abc import Iterable, Sequence
from html import escape

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1b2530; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dbe1 }
p { max-width: 46rem } .note, figcaption { color: #4a5866 }
.warning { background: #fff3d6; border-left: 4px solid #b36b00; padding: .4rem .8rem }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid #e4e8ec }
th:first-child { text-align: left } tbody th { font-weight: 400; white-space: nowrap }
.matrix td { text-align: center; min-width: 2.2rem; padding: .25rem .4rem }
.matrix thead th + th { writing-mode: vertical-rl; rotate: 180deg; text-align: left; border: 0 }
.tiles { display: flex; flex-wrap: wrap; gap: 1rem }
.tile { background: #f1f4f7; border-radius: 6px; padding: .6rem 1rem }
.tile b { display: block; font-size: 1.7rem }
figure { margin: 0; text-align: center } svg { max-width: 100%; height: auto }
svg text { font-size: 13px; fill: #1b2530 }
summary { cursor: pointer; padding: .3rem 0 }
"""


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """Attribute names have - for _, and a trailing _ is dropped, as in class_."""
    inside = "".join(each if isinstance(each, Markup) else escape(str(each)) for each in children)
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(_text(value))}"'
        for key, value in attributes.items()
    )
    return Markup(f"<{name}{pairs}>{inside}</{name}>")


def _text(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], class_: str = "") -> Markup:
    """The first cell of each row is its heading. A Markup cell is a whole <td>."""
    head = tag("thead", tag("tr", *(tag("th", each, scope="col") for each in header)))
    body = (
        tag(
            "tr",
            tag("th", first, scope="row"),
            *(each if isinstance(each, Markup) else tag("td", each) for each in others),
        )
        for first, *others in rows
    )
    return tag(
        "div", tag("table", head, tag("tbody", *body), class_=class_), class_="wide", tabindex=0
    )


def document(title: str, *body: Markup) -> str:
    head = Markup(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
    )
    parts = (
        tag("head", head, tag("title", title), tag("style", Markup(STYLE))),
        tag("body", tag("main", tag("h1", title), *body)),
    )
    return f"<!doctype html>\n{tag('html', *parts, lang='en')}\n"
