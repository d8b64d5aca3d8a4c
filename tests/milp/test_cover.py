"""Set cover with demands: reductions, components, local search and the LP, against brute force."""

import math
from itertools import combinations_with_replacement, count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import linprog

from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.cover import Cover, binding_rows, reduced, solve_cover, useful_columns
from prnopt.milp.fractional import Fractional, promising_columns, refine
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.local_search import search_cover
from tests.support.floors import seeds
from tests.support.matrices import dense, sparse


def random_matrix(seed):
    """Rows, columns and demands, with repeats, empty columns and rows that ask for nothing."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((7, 7)) < rng.uniform(0.2, 0.6)
    matrix[np.arange(7), rng.integers(7, size=7)] = True
    matrix = matrix[np.append(np.arange(7), 0)][:, np.append(np.arange(7), 0)]
    return matrix.astype(int), rng.choice([[1], [2], [0, 1, 2]][rng.integers(3)], 8)


def cover_of(matrix, demands):
    columns = sparse(matrix.T)
    backwards = [columns.row(j)[::-1] for j in range(columns.total)]
    return Cover(SparseRows(columns.start, np.concatenate(backwards)), demands)


def smallest_covers(matrix, demands):
    for size in count():
        choices = combinations_with_replacement(range(matrix.shape[1]), size)
        if found := [choice for choice in choices if (matrix[:, list(choice)].sum(axis=1) >= demands).all()]:
            return found


def optimum_of(matrix, demands):
    return len(smallest_covers(matrix, demands)[0])


@given(seeds)
def test_one_of_each_maximal_column_and_each_minimal_row_stays(seed):
    matrix, demands = random_matrix(seed)
    cover = cover_of(matrix, demands)
    columns = {tuple(a) for a in matrix.T if not any((a <= b).all() and (a < b).any() for b in matrix.T)}
    assert sorted(map(tuple, matrix.T[useful_columns(cover, NO_DEADLINE)])) == sorted(columns)
    signed = np.column_stack([matrix, -demands])
    rows = {
        tuple(a) for a in signed[demands > 0] if not any((b <= a).all() and (b < a).any() for b in signed)
    }
    assert sorted(map(tuple, signed[binding_rows(cover, NO_DEADLINE)])) == sorted(rows)


def test_threads_keep_the_same_rows_and_columns():
    matrix = np.random.default_rng(0).random((14, 9000)) < 0.25
    matrix[0] |= ~matrix.any(axis=0)
    for find, cover in [
        (useful_columns, cover_of(matrix, np.ones(14))),
        (binding_rows, cover_of(matrix.T, np.ones(9000))),
    ]:
        assert find(cover, NO_DEADLINE).tolist() == find(cover, Deadline(4)).tolist() != []


@settings(max_examples=60)
@given(seeds)
def test_reductions_keep_the_optimum(seed):
    matrix, demands = random_matrix(seed)
    rest, names, taken = reduced(cover_of(matrix, demands), NO_DEADLINE)
    chosen = names[list(smallest_covers(dense(rest.columns, len(rest.demands)).T, rest.demands)[0])]
    values = taken + np.bincount(chosen, minlength=len(taken))
    assert (matrix @ values >= demands).all() and values.sum() == optimum_of(matrix, demands)


@settings(max_examples=10)
@given(first=seeds, second=seeds)
def test_components_are_solved_apart_and_add_up(backend, first, second):
    blocks = [random_matrix(first), random_matrix(second)]
    matrix, demands = (
        block_diag(*(block[0] for block in blocks)),
        np.concatenate([block[1] for block in blocks]),
    )
    values, bound = solve_cover(cover_of(matrix, demands), backend, NO_DEADLINE)
    assert (matrix @ values >= demands).all() and values.sum() == bound == sum(optimum_of(*b) for b in blocks)


@settings(max_examples=40)
@given(seeds, st.integers(1, 12))
def test_stopping_at_a_bound_that_is_enough_never_passes_the_optimum(seed, enough):
    matrix, demands = random_matrix(seed)
    optimum, twice = (
        2 * optimum_of(matrix, demands),
        cover_of(block_diag(matrix, matrix), np.tile(demands, 2)),
    )
    assert min(enough, optimum) <= solve_cover(twice, solve_with_highs, NO_DEADLINE, enough).bound <= optimum


def test_a_row_in_no_column_makes_a_cover_impossible_unless_it_asks_for_nothing():
    matrix = np.array([[1, 1], [0, 0]])
    assert solve_cover(cover_of(matrix, np.array([1, 1])), solve_with_highs, NO_DEADLINE) == (None, math.inf)
    assert solve_cover(cover_of(matrix, np.array([1, 0])), solve_with_highs, NO_DEADLINE).bound == 1


@settings(max_examples=60)
@given(seeds, st.integers(0, 8), st.integers(0, 6))
def test_local_search_reaches_its_goal_or_the_optimum(seed, started, goal):
    (matrix, demands), rng = random_matrix(seed), np.random.default_rng(seed)
    found = search_cover(
        cover_of(matrix, demands), rng.integers(8, size=started), goal, 2000, rng, NO_DEADLINE
    )
    assert (matrix[:, found].sum(axis=1) >= demands).all()
    assert len(found) <= max(goal, optimum_of(matrix, demands))


@settings(max_examples=40)
@given(seeds)
def test_the_first_order_method_reaches_the_lps_value(seed):
    matrix, demands = random_matrix(seed)
    x, y, _ = refine(cover_of(matrix, demands), Fractional(np.zeros(8), np.zeros(8)), 30, NO_DEADLINE)
    value = linprog(np.ones(8), -matrix, -demands).fun
    assert (x.sum(), y @ demands) == pytest.approx((value, value), abs=1e-4)
    assert (matrix @ x >= demands - 1e-4).all() and (y @ matrix <= 1 + 1e-4).all()


@settings(max_examples=40)
@given(seeds)
def test_reduced_costs_rule_out_no_column_of_a_smallest_cover(seed):
    matrix, demands = random_matrix(seed)
    covers, cover = smallest_covers(matrix, demands), cover_of(matrix, demands)
    assert promising_columns(cover, len(covers[0]), NO_DEADLINE)[np.array(covers, int)].all()
    assert not promising_columns(cover, 0, NO_DEADLINE).any()
