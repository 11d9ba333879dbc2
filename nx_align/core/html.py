"""A table for a notebook, in which the user's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

__all__ = ["html_table"]

# A notebook would read the text between two dollar signs as mathematics.
_CLASSES = "tex2jax_ignore mathjax_ignore"


def html_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    title: str = "",
    after: Iterable[str] = (),
    right: Sequence[int] = (),
) -> str:
    """Return the table, with some columns set `right`, and paragraphs `after` it."""

    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ("right" if k in right else "left" for k in range(len(cells)))
        tagged = (
            f'<{tag} style="text-align: {side}">{escape(text)}</{tag}>'
            for text, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    before = f"<p><b>{escape(title)}</b></p>" if title else ""
    body = "".join(line("td", row) for row in rows)
    remarks = "".join(f"<p>{escape(text)}</p>" for text in after)
    return (
        f'<div class="{_CLASSES}">{before}<table><thead>{line("th", header)}</thead>'
        f"<tbody>{body}</tbody></table>{remarks}</div>"
    )
