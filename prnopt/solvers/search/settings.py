"""The settings of the local search's moves: how many positions each tries, and how often each kind is made.

The options of method `search` switch a kind of move off by setting its share to 0.
"""

from __future__ import annotations

from typing import NamedTuple


class MoveSettings(NamedTuple):
    single_trials: int = 24  # Positions tried when one PRN moves.
    group_trials: int = 60  # Placements tried when a whole group moves.
    group_share: float = 0.02  # The share of moves that take a whole group, which costs ten times as much.
    centring_share: float = 0.9  # The share of moves that break ties toward the witnesses that they serve.
    weight_increase: float = 0.1  # What a witness gains in weight when a move for it leaves it unserved.
    partial_credit: float = 1.0  # The worth of growing a group that stays short, where completing one is 1.
