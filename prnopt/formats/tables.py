"""A comparison of methods as JSON, CSV or LaTeX."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from prnopt.formats.exports.csv_table import as_text
from prnopt.formats.result_file import result_to_dict
from prnopt.model import InputError
from prnopt.model.comparison import Comparison
from prnopt.writing import json_text, write_atomic

_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "\n": " ",
}


def latex_table(cells: Sequence[Sequence[str]]) -> str:
    """A plain tabular whose first row is the headings."""
    lines = [" & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) + r" \\" for row in cells]
    columns = "l" + "r" * (len(cells[0]) - 1)
    rule = r"\hline"
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", rule, lines[0], rule, *lines[1:], rule, r"\end{tabular}", ""]
    )


def _csv(comparison: Comparison) -> str:
    rows, text = comparison.rows(), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"method": as_text(row["method"])} for row in rows)
    return text.getvalue()


_WRITERS = {
    ".json": lambda results: json_text({"results": [*map(result_to_dict, results)], "table": results.rows()}),
    ".csv": _csv,
    ".tex": lambda results: latex_table(results.cells()),
}


def check_comparison_path(path: str | Path) -> None:
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"a comparison is written as {', '.join(_WRITERS)}, not as {path}")


def save_comparison(comparison: Comparison, path: str | Path) -> None:
    """Write the table of a comparison.

    Parameters
    ----------
    comparison : Comparison
        What `compare` returned.
    path : str or Path
        The file to write. Its ending chooses the format: .csv, .tex, or .json, which holds the results too.

    Examples
    --------
    >>> from prnopt.formats.tables import save_comparison
    >>> save_comparison(prnopt.compare(prnopt.Problem(prnopt.read("l")), ["mcc"]), "table.tex")
    """
    check_comparison_path(path)
    write_atomic(path, _WRITERS[Path(path).suffix.lower()](comparison))
