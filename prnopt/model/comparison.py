"""The results of several methods on one problem."""

from __future__ import annotations

from typing import Any

from prnopt.model.notebook import html_table
from prnopt.model.result import Result

_HEADINGS = {
    "method": "method",
    "count": "count",
    "model_bound": "model bound",
    "lower_bound": "lower bound",
    "gap": "gap",
    "heuristic_gap": "gap to heuristic",
    "status": "status",
    "seconds": "seconds",
}


class Comparison(tuple[Result, ...]):
    """The results of `compare`: a tuple with one `Result` for each method, which prints as a table.

    Examples
    --------
    >>> results = prnopt.compare(prnopt.Problem(prnopt.read("l")), ["exact"])
    >>> results.rows()[0]["status"]
    'optimal'
    """

    __slots__ = ()

    @property
    def results(self) -> tuple[Result, ...]:
        """The results as a plain tuple."""
        return tuple(self)

    def rows(self) -> list[dict[str, Any]]:
        """The table as one dictionary for each method, ready for `pandas.DataFrame`.

        A `model_bound` holds for that method's model alone, and a `lower_bound` for any placement.
        """
        return [
            {
                key: (result.model.bound if result.model else None)
                if key == "model_bound"
                else getattr(result, key)
                for key in _HEADINGS
            }
            for result in self
        ]

    def cells(self) -> list[list[str]]:
        """The table as text, headings first."""
        formats = {"gap": ".1%", "heuristic_gap": ".1%", "seconds": ".2f"}
        body = [
            ["-" if value is None else format(value, formats.get(key, "")) for key, value in row.items()]
            for row in self.rows()
        ]
        return [list(_HEADINGS.values()), *body]

    def summary(self) -> str:
        """The table for a terminal."""
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
        )

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        headings, *rows = self.cells()
        return html_table(headings, rows)
