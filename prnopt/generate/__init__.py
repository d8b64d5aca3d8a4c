"""Seeded families of floors, at any size."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from prnopt.formats.fields import Field, suggestion
from prnopt.formats.json_layout import read_document
from prnopt.generate import furnished, halls, office, rooms
from prnopt.generate.sketch import Sketch
from prnopt.model import InputError, Layout, limits
from prnopt.model.errors import number, whole

__all__ = ["FAMILIES", "generate"]

_LONGEST = 100_000  # Metres.


class _Family(NamedTuple):
    """`smallest` is the least width and height. `vertices` estimates their number from width and height.

    `draw` takes the width, the height and a random generator, and by name any of the family's `options`.
    """

    draw: Callable[..., Sketch]
    size: tuple[float, float] | None
    smallest: float
    vertices: Callable[[float, float], float]
    options: tuple[str, ...] = ()


_FAMILIES = {
    "comb": _Family(halls.comb, (24, 8), 4, lambda width, _: width),
    "pillars": _Family(halls.pillars, (24, 18), 4, lambda width, height: width * height / 7.2),
    "apartment": _Family(rooms.apartment, (14, 9), 5, lambda width, height: width * height / 1.65),
    "rooms": _Family(rooms.irregular, None, 5, lambda width, height: width * height / 4.3),
    "office": _Family(office.office, (120, 50), 15, lambda width, height: width * (height / 14 + 2.5)),
    "warehouse": _Family(halls.warehouse, (300, 150), 20, lambda width, height: width * height / 50),
    "store": _Family(
        furnished.store, (36, 24), 12, lambda width, height: width * height / 4.5, ("clutter_height",)
    ),
    "factory": _Family(
        furnished.factory,
        (120, 60),
        10,
        lambda width, height: width * height / 4.8,
        ("density", "clutter_height"),
    ),
}
FAMILIES = tuple(_FAMILIES)


def generate(
    family: str,
    *,
    width: float | None = None,
    height: float | None = None,
    seed: int = 0,
    density: float | None = None,
    clutter_height: float | None = None,
) -> Layout:
    """Make up a floor. The same arguments always give the same floor.

    Parameters
    ----------
    family : str
        One of `FAMILIES`. A "store" and a "factory" have low obstacles, and heights for PRNs and tags.
    width, height : float, optional
        The floor's size in metres, which is rounded to centimetres. Each family has a usual size. That of
        "rooms" is drawn from 10 to 30 m a side.
    seed : int
        Another seed gives another floor.
    density : float, optional
        The share of a factory's floor that machines cover, up to 0.6. The default is 0.2.
    clutter_height : float, optional
        The height in metres of a factory's machines (2 by default) or of a store's shelves (1.6).

    Returns
    -------
    Layout

    Examples
    --------
    >>> prnopt.generate.generate("pillars", width=12, height=8, seed=3).floor.bounds
    (0.0, 0.0, 12.0, 8.0)
    """
    if family not in _FAMILIES:
        raise InputError(f"there is no family {family!r}. {suggestion(str(family), FAMILIES)}")
    kind, random = _FAMILIES[family], Random(whole("seed", seed))
    usual = kind.size or (random.randint(10, 30), random.randint(10, 30))
    width = _side(f"the width of {family}", usual[0] if width is None else width, kind.smallest)
    height = _side(f"the height of {family}", usual[1] if height is None else height, kind.smallest)
    if (vertices := kind.vertices(width, height)) > limits.MAX_VERTICES:
        raise InputError(
            f"{family} at {width:g} m by {height:g} m would have about {vertices:,.0f} vertices, "
            f"and the limit is {limits.MAX_VERTICES:,}. Choose a smaller size."
        )
    document = kind.draw(width, height, random, **_options(family, density, clutter_height)).document()
    return read_document(Field(document), f"{family}-{width:g}x{height:g}-{seed}").layout


def _options(family: str, density: float | None, clutter_height: float | None) -> dict[str, float]:
    options = {}
    if density is not None:
        options["density"] = number("density (a share, such as 0.2)", density, 0.01, furnished.MOST_CLUTTER)
    if clutter_height is not None:
        options["clutter_height"] = number("clutter_height", clutter_height, 0, _LONGEST)
    for name in options.keys() - _FAMILIES[family].options:
        takers = " and ".join(other for other, kind in _FAMILIES.items() if name in kind.options)
        raise InputError(f"{name} is for {takers}, not for {family}")
    return options


def _side(name: str, metres: float, smallest: float) -> float:
    return round(number(f"{name}, in metres,", metres, smallest, _LONGEST), 2)
