"""Results as tables: aligned text for a terminal, and HTML for a notebook."""

from collections.abc import Sequence
from html import escape

Rows = Sequence[Sequence[str]]


def quantity(value: float, unit: str, digits: int) -> str:
    return f"{value + 0.0:.{digits}g} {unit}".rstrip()


def text_table(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(title: str, rows: Rows, header: Sequence[str] = ()) -> str:
    """Without a header, the first cell of each row names it."""
    head = "".join(_cell("th", text) for text in header)
    body = [
        _cell("td" if header else "th", first) + "".join(_cell("td", text) for text in others)
        for first, *others in rows
    ]
    lines = "".join(f"<tr>{line}</tr>" for line in [head, *body] if line)
    # The class keeps MathJax from reading dollar signs as TeX.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>'
        f"<table>{lines}</table></div>"
    )


def _cell(tag: str, text: str) -> str:
    return f'<{tag} style="text-align:left">{escape(text)}</{tag}>'
