"""The pieces of a page. Whatever is not `Html` is escaped, so a user's text stays text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from html import escape

from gdt.plots.style import picture

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_FIGURE_INCHES = 7.0, 3.1
_STYLE = """
@page { margin: 16mm }
html { color: #222; background: #fff; font: 16px/1.45 system-ui, sans-serif }
body { max-width: 50rem; margin: 0 auto; padding: 1.2rem 1rem 3rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; line-height: 1.2; margin: .2rem 0 .6rem }
h2 { font-size: 1.15rem; margin: 1.8rem 0 .5rem; border-bottom: 1px solid #ccc }
h3 { font-size: 1rem; margin: 1.2rem 0 .3rem }
h2, h3 { break-after: avoid }
p, ul { margin: .5rem 0 }
.kicker, figcaption, .aside { color: #555; font-size: .9rem }
.tiles { display: flex; flex-wrap: wrap; gap: .6rem; margin: .9rem 0 }
.tiles div { flex: 1 1 9rem; padding: .5rem .8rem; border: 1px solid #ccc; border-radius: 4px }
.tiles b { display: block; font-size: 1.25rem }
.box { margin: .9rem 0; padding: .3rem 1rem; border-left: 6px solid; break-inside: avoid }
.sound { border-color: #009e73; background: #edf8f4 }
.caution { border-color: #e69f00; background: #fdf6e5 }
.unreliable { border-color: #d55e00; background: #fcefe6 }
.box ul { padding-left: 1.1rem; font-size: .9rem }
figure { margin: .6rem 0; break-inside: avoid }
img { display: block; width: 100%; max-width: 44rem }
table { border-collapse: collapse; width: 100%; margin: .5rem 0; font-size: .92rem }
th, td { padding: .25rem .6rem .25rem 0; text-align: left; vertical-align: top }
th { overflow-wrap: normal }
tr { border-bottom: 1px solid #e3e3e3; break-inside: avoid }
thead { border-bottom: 2px solid #999; break-after: avoid }
.rows th { width: 22%; font-weight: 600 }
pre { white-space: pre-wrap; padding: .6rem; background: #f4f4f4; font-size: .85rem }
@media print {
  html { font-size: 10.5pt; print-color-adjust: exact }
  body { max-width: none; padding: 0 }
  .together, pre, table:not(.rows) { break-inside: avoid }
}
"""


class Html(str):
    """Text that is markup already."""


def joined(*parts: str) -> Html:
    """Return the parts, one after another."""
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *parts: str, kind: str = "") -> Html:
    """Return an element, of the class `kind` if one is given.

    Examples
    --------
    >>> tag("p", tag("b", "<A>"), " & B")
    '<p><b>&lt;A&gt;</b> &amp; B</p>'
    """
    opening = f'{name} class="{escape(kind)}"' if kind else name
    return Html(f"<{opening}>{joined(*parts)}</{name}>")


def section(title: str, *parts: str, together: bool = True) -> Html:
    """Return a part of the page, by default kept on one sheet of paper; nothing if it is empty."""
    if not any(parts):
        return Html()
    return tag("section", tag("h2", title), *parts, kind="together" if together else "")


def bullets(items: Iterable[str]) -> Html:
    """Return a list, or nothing if there are no items."""
    found = [tag("li", item) for item in items]
    return tag("ul", *found) if found else Html()


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """Return a table with a heading for each column."""
    head = tag("thead", tag("tr", *(tag("th", heading) for heading in headings)))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", head, tag("tbody", *body))


def labelled_rows(rows: Iterable[tuple[str, str]]) -> Html:
    """Return a table with a heading for each row."""
    return tag(
        "table", *(tag("tr", tag("th", x), tag("td", text)) for x, text in rows), kind="rows"
    )


def figure(draw: Callable[..., object], alt: str, caption: str) -> Html:
    """Return a picture that is held in the page itself."""
    address = data_address("image/png", picture([draw], _FIGURE_INCHES, "png"))
    return tag(
        "figure", Html(f'<img alt="{escape(alt)}" src="{address}">'), tag("figcaption", caption)
    )


def data_address(kind: str, content: bytes) -> str:
    """Return an address that holds its own content."""
    return f"data:{kind};base64,{b64encode(content).decode()}"


def document(title: str, *parts: str) -> bytes:
    """Return a whole file. Its policy forbids scripts, and anything from elsewhere."""
    head = Html(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    )
    page = tag("head", head, tag("title", title), tag("style", Html(_STYLE))) + tag("body", *parts)
    return f'<!DOCTYPE html>\n<html lang="en">{page}</html>\n'.encode(errors="replace")
