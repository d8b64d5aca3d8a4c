"""Colours and marks that plots and the report share. Hues are Okabe and Ito's, for colour-blind readers."""

from __future__ import annotations

from typing import NamedTuple

from prnopt.model import Prn

INK = "#222222"
FAINT = "#777777"
FLOOR = "#f7f6f2"
OBSTACLE = "#c4c4c4"
LOW_OBSTACLE, LOW_OBSTACLE_EDGE = "#e8d5b0", "#8c6d31"
NO_SERVICE = "#dedcd3"
MOUNTS = "#56b4e9"
UNSERVED = "#d55e00"
MOUNTING_AREA = "#b8478c"  # A darker reddish purple, which no colouring of the floor comes near.
DOOR = "#b97a14"
SOURCE = "#8a93a0"
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")


class Mark(NamedTuple):
    """One kind of PRN. Kinds differ in shape as well as colour, so they survive a grey print."""

    label: str
    colour: str
    shape: str


PLAIN = Mark("PRN", SERIES[0], "o")
EXISTING = Mark("existing PRN", "#444444", "p")
LAYERS = {
    1: Mark("primary PRN", SERIES[0], "o"),
    2: Mark("secondary PRN", SERIES[1], "s"),
    3: Mark("trinary PRN", SERIES[2], "^"),
    0: Mark("added by repair", SERIES[3], "D"),
}
OTHER = Mark("other PRN", SERIES[4], "v")
MARKS = (PLAIN, *LAYERS.values(), OTHER, EXISTING)


def marks_of(prns: tuple[Prn, ...]) -> list[Mark]:
    unlayered = OTHER if any(prn.layer in LAYERS and not prn.existing for prn in prns) else PLAIN
    return [
        EXISTING if prn.existing else unlayered if prn.layer is None else LAYERS.get(prn.layer, unlayered)
        for prn in prns
    ]
