"""The HTML tables by which a notebook shows layouts, problems and results. All text in them is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

# A notebook would otherwise typeset whatever stands between two dollar signs in a name as a formula.
_TABLE = '<table class="tex2jax_ignore mathjax_ignore">{}</table>'


def html_facts(title: str, facts: Iterable[tuple[str, object]]) -> str:
    """A table with a title, and a row for each fact's name and value."""
    rows = (f"<tr>{_cell('th', name)}{_cell('td', value)}</tr>" for name, value in facts)
    return _TABLE.format(_cell("caption", title) + "".join(rows))


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[_cell("th", text) for text in headings], *([_cell("td", text) for text in row] for row in rows)]
    return _TABLE.format("".join(f"<tr>{''.join(cells)}</tr>" for cells in lines))


def _cell(tag: str, content: object) -> str:
    return f'<{tag} style="text-align: left">{escape(str(content))}</{tag}>'
