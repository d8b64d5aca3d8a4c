"""Which layers hold the walls, the columns, the doors and the windows."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from prnopt.formats.drawing.pens import door_pens, wall_pens
from prnopt.formats.drawing.strokes import Drawing
from prnopt.formats.reading import LayerRole, ReadOptions
from prnopt.model import InputError

# Whole words of a layer's name. The first kind that matches holds.
_WORDS = {
    "other": r"dims?|dimensions?|(m|ann)?texts?|anno\w*|notes?|iden|tags?|labels?|titles?|titleblock|sheet|"
    r"defpoints|grids?|axis|axes|arrows?|furn\w*|fixtures?|power|light(s|ing)?|elec\w*|plumb\w*|virtual|"
    r"demo\w*|stem|foot(ing|er)s?|foundations?|fndn|roofs?|ceilings?|clng|beams?|headers?|above|below|"
    r"prns?|prnopt",
    "door": r"doors?|openings?|t(ü|ue?)r(en)?|portes?|puertas?|port[ao]s?|deur(en)?|двери|[门門]|"
    r"[门門][窗窓]|drzwi|d[öø]rr?(ar|er)?",
    "window": r"windows?|glaz\w*|glass?|fenster|verglasung|fen[eê]tres?|vitr(es?|ages?)|ventanas?|vidrios?|"
    r"cristal(es)?|finestr[ae]|vetr[io]|janelas?|окна|витраж\w*|okna|[窗窓]户?|幕墙|玻璃",
    "column": r"col(umn)?s?|pill[ae]rs?|posts?|obstacles?|holes?|st(ü|ue)tzen?|poteaux?|pilar(es)?|"
    r"colum?nas?|colonn[ae]s?|pilastr[aoi]s?|piliers?|s(ä|ae)ulen?|pfeiler|kolom(men)?|obst[aá]culos?|"
    r"колонн[аы]|柱子?",
    "wall": r"(ext|int|dry|curtain)?walls?|\w*w(a|ä|ae)nde?|murs?|mur[oi]s?|pared(e|es)?|paret[ei]|"
    r"muur|muren|стены|[墙牆壁]体?",
    "partition": r"partitions?|cloisons?|tabiques?",
    "outline": r"outlines?|boundary|perimeter|floor(plan)?|rooms?",
}


class Layers(NamedTuple):
    """The layers of each kind. `chosen_by` says how the wall layers were found.

    `low` has the height of each layer that holds low obstacles.
    """

    walls: list[str]
    columns: list[str]
    doors: list[str]
    windows: list[str]
    chosen_by: Literal["user", "name", "elimination", "pen"]
    low: Mapping[str, float] = {}

    @property
    def used(self) -> list[str]:
        return self.walls + self.columns + self.doors + self.windows + list(self.low)

    def role_of(self, layer: str) -> LayerRole:
        roles: tuple[LayerRole, ...] = ("wall", "column", "door", "window")
        return next(
            (role for role, names in zip(roles, self[:4], strict=True) if layer in names),
            "low" if layer in self.low else "passed over",
        )


def _own_name(layer: str) -> str:
    """Without the name of the external drawing that the layer came from."""
    return re.split(r"\$\d+\$|\|", layer)[-1]


def kind_of(layer: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _own_name(layer)).lower())
    kinds = (kind for kind, pattern in _WORDS.items() if any(re.fullmatch(pattern, word) for word in words))
    return next(kinds, None)


def choose_layers(drawing: Drawing, options: ReadOptions) -> Layers:
    """A layer that is given a height is no wall, whatever it is called. The last height given holds."""
    low = {
        layer: height
        for pattern, height in options.layer_heights
        for layer in _matching(drawing, (pattern,), "--layer-height")
    }
    others = replace(drawing, layers={name: own for name, own in drawing.layers.items() if name not in low})
    if not others.layers:
        raise InputError("--layer-height matches every layer, which leaves none for the walls")
    return _full_height_layers(others, options)._replace(low=low)


def _full_height_layers(drawing: Drawing, options: ReadOptions) -> Layers:
    given_walls = _matching(drawing, options.wall_layers, "--wall-layers")
    given_doors = _matching(drawing, options.door_layers, "--door-layers")
    given_walls = [layer for layer in given_walls if layer not in given_doors]
    free = [layer for layer in drawing.layers if layer not in {*drawing.hidden, *given_walls, *given_doors}]

    def called(*kinds: str | None) -> list[str]:
        return [layer for layer in free if kind_of(layer) in kinds]

    doors, windows = given_doors or called("door"), called("window")
    if given_walls:
        doors = doors or door_pens(drawing, [layer for layer in called(None) if layer in drawing.pens])
        columns = [layer for layer in given_walls if kind_of(layer) == "column" and len(given_walls) > 1]
        return Layers(
            [layer for layer in given_walls if layer not in columns], columns, doors, windows, "user"
        )
    if called("wall"):
        return Layers(called("wall", "partition"), called("column"), doors, windows, "name")
    if len(unknown := called(None, "outline")) <= 1 and (walls := unknown + called("partition")):
        return Layers(walls, called("column"), doors, windows, "elimination")
    pens = [layer for layer in unknown if layer in drawing.pens]
    doors = doors or door_pens(drawing, pens)
    if walls := wall_pens(drawing, [layer for layer in pens if layer not in doors]):
        return Layers(walls, called("column"), doors, windows, "pen")
    raise InputError(f"no layer's name says that it holds the walls. {layers_hint(drawing)}")


def layers_hint(drawing: Drawing) -> str:
    """The remedy when the walls are not found."""
    layers = list(drawing.layers)
    possible = [
        name for name in layers if kind_of(name) not in ("other", "window") and name not in drawing.hidden
    ]
    longest = {name: max(np.ptp(s.paths[0], axis=0).max() for s in drawing.layers[name]) for name in possible}
    likely = [name for name in possible if longest[name] >= max(longest.values()) / 10] or layers
    return (
        f'Name the layers with --wall-layers, such as --wall-layers "{",".join(likely[:8])}". '
        f"The layers, with their numbers of entities, are {drawing.listing(layers)}."
    )


def _matching(drawing: Drawing, patterns: tuple[str, ...], flag: str) -> list[str]:
    """The layers of these names, or that match them as patterns with * and ?, in any letter case."""
    chosen: list[str] = []
    for pattern in patterns:
        wanted = pattern.casefold()
        found = [layer for layer in drawing.layers if layer.casefold() == wanted] or [
            layer
            for layer in drawing.layers
            if any(fnmatch.fnmatchcase(name.casefold(), wanted) for name in (layer, _own_name(layer)))
        ]
        if not found:
            raise InputError(
                f'{flag}: no layer with lines on it matches "{pattern}". '
                f"The layers, with their numbers of entities, are {drawing.listing(list(drawing.layers))}."
            )
        chosen += [layer for layer in found if layer not in chosen]
    return chosen
