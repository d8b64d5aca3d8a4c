"""Names and figures as they appear in pictures and in the report."""

from __future__ import annotations

import unicodedata

from shapely import Geometry


def printable(name: str, most: int | None = None) -> str:
    """A user's text on one line, without the control characters that XML and fonts cannot hold."""
    unfit = ("Cc", "Cs", "Cn")
    text = " ".join("".join(" " if unicodedata.category(c) in unfit else c for c in name).split())
    return text if most is None or len(text) <= most else text[: most - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def served_percent(share: float) -> str:
    """The share served of a floor that is not wholly served. Rounded down, so it never reads 100%."""
    return f"{min(int(share * 1e4 + 1e-6), 9_999) / 100:g}%"


def square_metres(area: float) -> str:
    return f"{area:,.0f} m²" if area >= 100 else f"{area:.3g} m²"


def extent_of(area: Geometry | None) -> str:
    """The size of a mounting area, which may be a line or a point."""
    if area is None:
        return ""
    if area.area >= 1e-4:
        return square_metres(area.area)
    return f"{area.length:.2f} m of line" if area.area == 0 and area.length >= 0.01 else "exact spot"
