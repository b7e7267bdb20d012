"""HTML fragments in which text is always escaped.

Controls and readouts are sent as HTML, not as Dash components: native inputs are accessible where
Dash's own are not, and a table of components costs both ends many times more to update.
"""

from collections.abc import Iterable
from html import escape


class Html(str):
    """Text that is already markup."""

    __slots__ = ()


EMPTY = Html()

Content = str | None | Iterable["Content"]


def join(*parts: Content) -> Html:
    pieces: list[str] = []
    for part in parts:
        if isinstance(part, str):
            pieces.append(part if isinstance(part, Html) else escape(part, quote=False))
        elif part is not None:
            pieces.append(join(*part))
    return Html("".join(pieces))


def tag(element: str, /, *content: Content, **attributes: object) -> Html:
    """`tag("p.note", "text", data_key="a")`. Attributes that are None or False are left out."""
    element, *classes = element.split(".")
    opening = f'{element} class="{" ".join(classes)}"' if classes else element
    for name, value in attributes.items():
        if value is not None and value is not False:
            text = "" if value is True else escape(str(value))
            opening += f' {name.rstrip("_").replace("_", "-")}="{text}"'
    if element in ("input", "br", "img"):
        return Html(f"<{opening}>")
    return Html(f"<{opening}>{join(*content)}</{element}>")


def math(mathml: str) -> Html:
    return Html(f'<math displaystyle="true">{mathml}</math>')


def table(caption: str, headers: Iterable[Content], rows: Iterable[Iterable[Content]]) -> Html:
    """A table whose first column names the rows. It scrolls within itself if it is too wide."""
    head = tag("thead", tag("tr", (tag("th", cell, scope="col") for cell in headers)))
    body = (
        tag(
            "tr",
            (tag("td", cell) if k else tag("th", cell, scope="row") for k, cell in enumerate(row)),
        )
        for row in rows
    )
    return tag(
        "div.table",
        tag("table", head, tag("tbody", body)),
        tabindex=0,
        role="group",
        aria_label=caption,
    )


def sentences(*texts: Content) -> Html:
    return tag("p", ((text, " ") for text in texts if text))


def warnings(*texts: Content) -> Html:
    return join(tag("p.warning", text) for text in texts if text)


def remark(*texts: Content) -> Html:
    return tag("p.remark", ((text, " ") for text in texts if text)) if any(texts) else Html()
