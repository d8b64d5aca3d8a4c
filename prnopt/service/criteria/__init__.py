"""Criteria that a served point must meet on top of seeing a well-separated group.

A criterion is one field of `Requirement`, and one module in this folder with the same name. The module has
two functions, and may have a third:

`settings(problem)` returns the criterion's numbers as a tuple. It is called only if the field is set.

`shortfall(settings, view, cell)` is a compiled `@subroutine`. It says how far the PRNs in `view` are from
meeting the criterion: 0 or less if they meet it, and up to 1 if they miss it by far. `cell` is a convex
polygon, given as an (n, 2) array, and is often a single point. The value must hold for the worst point of the
cell, with each PRN anywhere within `margin_of(view, prn)` of its position. It may be too high, if it comes
down to a point's own value as the cell shrinks to that point. The criterion must be one that a further PRN in
sight cannot spoil.

`fewest_in_sight(problem)` returns a number of PRNs with fewer than which no point can meet the criterion.
Lower bounds rely on it, so it needs a proof. They stay valid without it, as a criterion only asks for more.

The verifier splits a cell until its shortfall is 0, and the search moves PRNs to lower the shortfall at its
witnesses. docs/architecture.md has an example.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from types import ModuleType

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.indirect import address_of
from prnopt.model import InputError, Problem
from prnopt.service.view import View, example_arguments

_MOST_SETTINGS = 8

MODULES = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]


def _asked_for(problem: Problem) -> list[ModuleType]:
    by_name = {module.__name__.rpartition(".")[2]: module for module in MODULES}
    for name in problem.requirement.criteria.keys() - by_name.keys():
        raise InputError(f"{name} cannot be checked: there is no module {name}.py in {__name__}")
    return [by_name[name] for name in problem.requirement.criteria]


def settings_table(problem: Problem) -> np.ndarray:
    """A row of settings for each criterion. The row of one that is not asked for starts with NaN."""
    table = np.full((len(MODULES), _MOST_SETTINGS), np.nan)
    for module in _asked_for(problem):
        settings = module.settings(problem)
        table[MODULES.index(module), : len(settings)] = settings
    return table


def fewest_in_sight(problem: Problem) -> int:
    """The number of PRNs that every served point is proved to see. It is at least `los`."""
    counting = [module for module in _asked_for(problem) if hasattr(module, "fewest_in_sight")]
    return int(max([problem.requirement.los, *(module.fewest_in_sight(problem) for module in counting)]))


def _worst_from(first: int) -> Callable[[np.ndarray, View, np.ndarray], float]:
    """One compiled function for the criteria from `first` on. Compiled code cannot loop over functions."""
    if first == len(MODULES):
        return subroutine(lambda table, view, cell: -np.inf)
    own, others = MODULES[first].shortfall, _worst_from(first + 1)

    def shortfall(table: np.ndarray, view: View, cell: np.ndarray) -> float:
        value = -np.inf if np.isnan(table[first, 0]) else own(table[first], view, cell)
        return 1.0 if np.isnan(value) else max(value, others(table, view, cell))

    # Numba names compiled code by the function's name, so each link of the chain needs its own.
    shortfall.__qualname__ += f"_{first}"
    return subroutine(shortfall)


_worst = _worst_from(0)


@kernel
def _worst_shortfall(table: np.ndarray, view: View, cell: np.ndarray) -> float:
    return _worst(table, view, cell) if len(table) else 0.0


@cache
def kernel_address() -> int:
    """Where the kernel is that gives the worst shortfall of all the criteria in a `settings_table`."""
    return address_of(_worst_shortfall, *example_arguments())
