"""Making and saving figures. Nothing here goes through pyplot, so no display is needed."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prnopt.model import InputError
from prnopt.views.fonts import use_fonts_for
from prnopt.writing import check_writable, write_atomic

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}

# With no date in it, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DPI = 200


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def check_figure_path(path: str | Path) -> None:
    """Raise `InputError` if `save_figure` could not write to a path. Call it before a long solve.

    Parameters
    ----------
    path : str or Path
        The file that is to be written.

    Examples
    --------
    >>> prnopt.views.check_figure_path("plan.svg")
    """
    _format_of(path)
    check_writable(path)


def save_figure(figure_or_ax: Figure | Axes, path: str | Path) -> None:
    """Write a figure to a file.

    Parameters
    ----------
    figure_or_ax : matplotlib.figure.Figure or matplotlib.axes.Axes
        The figure, or any axes in it.
    path : str or Path
        The file to write. Its ending chooses the format: .png, .svg or .pdf.

    Examples
    --------
    >>> prnopt.views.save_figure(prnopt.views.plot_layout(prnopt.read("l")), "plan.svg")
    """
    import matplotlib.text

    format, content = _format_of(path), io.BytesIO()
    figure: Any = figure_or_ax
    while figure.figure is not figure:
        figure = figure.figure
    # Publishers turn down the Type 3 fonts that are matplotlib's default.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "prnopt"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for text in figure.findobj(matplotlib.text.Text):
            use_fonts_for(text)
        figure.savefig(content, format=format, dpi=_DPI, bbox_inches="tight", metadata=_METADATA[format])
    write_atomic(path, content.getvalue())


def _format_of(path: str | Path) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _METADATA:
        raise InputError(f"cannot draw to {path}: the name must end in .png, .svg or .pdf")
    return format
