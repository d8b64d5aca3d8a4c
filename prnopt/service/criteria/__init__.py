"""Criteria that a served point must meet on top of seeing a well-separated group.

A criterion is one module in this folder, and one field of `Requirement` with the same name. The module has
two functions:

`settings(problem)` returns the criterion's numbers as a tuple. It is called only if the field is set.

`shortfall(settings, view, cell)` is a compiled `@subroutine`. It says how far the PRNs in `view` are from
meeting the criterion in `cell`, a convex polygon given as an (n, 2) array, which is often a single point. It
returns a lower and an upper bound on the shortfall over all points of the cell. A shortfall of 0 means that
the criterion is met, and 1 that it is missed by far. The bounds should meet as the cell shrinks. One more PRN
in view must never raise the shortfall.

The verifier splits a cell until the upper bound is 0, and the search moves PRNs to lower it. The lower bounds
on the count stay valid, because a criterion only ever asks for more. docs/architecture.md has an example.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.model import InputError, Problem
from prnopt.service.groups import GroupRule, GroupSearch

_MOST_SETTINGS = 8


class View(NamedTuple):
    """The PRNs in sight are `positions[in_sight]`. A criterion may use `search` to list their groups."""

    positions: np.ndarray
    in_sight: np.ndarray
    group_rule: GroupRule
    search: GroupSearch


MODULES = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]


def settings_table(problem: Problem) -> np.ndarray:
    """A row of settings for each criterion. The row of one that is not asked for starts with NaN."""
    rows = {module.__name__.rpartition(".")[2]: row for row, module in enumerate(MODULES)}
    table = np.full((len(MODULES), _MOST_SETTINGS), np.nan)
    for name in problem.requirement.criteria:
        if name not in rows:
            raise InputError(f"{name} cannot be checked: there is no module {name}.py in {__name__}")
        settings = MODULES[rows[name]].settings(problem)
        table[rows[name], : len(settings)] = settings
    return table


def _summed(first: int) -> Callable[[np.ndarray, View, np.ndarray], tuple[float, float]]:
    """One compiled function for the criteria from `first` on. Compiled code cannot loop over functions."""
    if first == len(MODULES):
        return subroutine(lambda table, view, cell: (0.0, 0.0))
    own, others = MODULES[first].shortfall, _summed(first + 1)

    def shortfall(table: np.ndarray, view: View, cell: np.ndarray) -> tuple[float, float]:
        low, high = (0.0, 0.0) if np.isnan(table[first, 0]) else own(table[first], view, cell)
        other_low, other_high = others(table, view, cell)
        return low + other_low, high + other_high

    # Numba names compiled code by the function's name, so each link of the chain needs its own.
    shortfall.__qualname__ += f"_{first}"
    return subroutine(shortfall)


total_shortfall = _summed(0)
