import math
from contextlib import suppress
from itertools import product
from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings

from prnopt import InputError
from prnopt.compute.deadline import NO_DEADLINE, OutOfTime
from prnopt.milp.highs import model_text
from prnopt.milp.lazy import relaxations
from prnopt.milp.model import Model, outcome_of, solve_below, supervised
from prnopt.milp.pulp_solvers import installed_name
from tests.support.floors import seeds
from tests.support.matrices import sparse


def random_model(seed):
    """A model with coefficients of either sign, its matrix, and its optimum by brute force."""
    rng = np.random.default_rng(seed)
    factors, least = rng.integers(-1, 4, (5, 6)) * (rng.random((5, 6)) < 0.7), rng.integers(0, 5, 5)
    factors[:, 0] = np.where(factors.any(axis=1), factors[:, 0], 1)
    model = Model(rng.integers(1, 5, 6), rng.integers(1, 3, 6))
    model.require(sparse(factors), least, factors[factors != 0])
    choices = np.array(list(product(*map(range, model.upper + 1))))
    costs = choices[(choices @ factors.T >= least).all(axis=1)] @ model.costs
    return model, factors, min(costs.tolist(), default=math.inf)


def odd_cycle():
    """Its LP has the value 2.5, and its optimum is 3."""
    model = Model(np.ones(5, np.int64), np.ones(5, np.int64))
    model.require(sparse(np.eye(5) + np.roll(np.eye(5), 1, axis=1)), 1)
    return model


@settings(max_examples=20)
@given(seed=seeds)
def test_every_back_end_finds_the_optimum_of_brute_force(backend, seed):
    model, factors, optimum = random_model(seed)
    values, bound = backend(model, NO_DEADLINE)
    if optimum == math.inf:
        assert values is None
    else:
        assert bound == optimum == model.costs @ values and (factors @ values >= model.least).all()


@settings(max_examples=10)
@given(seed=seeds)
def test_a_search_below_a_limit_proves_no_more_than_is_true(backend, seed):
    model, _, optimum = random_model(seed)
    values, bound = solve_below(model, 5, backend, NO_DEADLINE)
    assert bound <= min(optimum, 5) and (values is not None) == (optimum < 5)
    assert model.rows.total == 5


@pytest.mark.parametrize("hint", [np.ones(5, np.int64), np.zeros(5, np.int64)])
def test_a_poor_or_false_hint_changes_nothing(backend, hint):
    values, bound = backend(odd_cycle(), NO_DEADLINE, hint)
    assert values.sum() == bound == 3


def test_a_back_end_with_no_time_claims_nothing_false(backend):
    with suppress(OutOfTime):
        assert backend(odd_cycle(), NO_DEADLINE.within(0)).bound <= 3


def test_lazy_rows_lead_to_the_whole_models_optimum(backend):
    whole, model = odd_cycle(), Model(np.ones(5, np.int64), np.ones(5, np.int64))
    model.require(whole.rows.take(np.array([0])), 1)

    def first_broken(values):
        broken = np.array([row for row in range(5) if not values[whole.rows.row(row)].any()][:1], np.int64)
        return whole.rows.take(broken), np.ones(len(broken), np.int64)

    outcomes = list(relaxations(model, first_broken, backend, NO_DEADLINE))
    bounds = [outcome.bound for outcome in outcomes]
    assert (
        bounds == sorted(bounds) and (bounds[0], bounds[-1]) == (1, 3) and whole.accepts(outcomes[-1].values)
    )


@pytest.mark.parametrize(
    ("bound", "whole"), [(2.0000001, 2), (2.01, 3), (2.9999999, 3), (-math.inf, 0), (math.nan, 0)]
)
def test_rounding_noise_never_raises_a_bound(bound, whole):
    assert outcome_of(odd_cycle(), None, bound).bound == whole


@pytest.mark.parametrize("values", [[1, 0, 1, 0, 0], [0.5] * 5, [2, 1, 1, 1, 1], [1, 1, 1]])
def test_a_solution_that_breaks_the_model_is_dropped(values):
    assert outcome_of(odd_cycle(), values, 2.0).values is None


def test_a_solver_is_told_to_stop_at_the_deadline_and_its_errors_come_through():
    stop = Event()
    supervised(stop.wait, stop.set, NO_DEADLINE.within(0.01))
    assert stop.is_set()
    with pytest.raises(ZeroDivisionError):
        supervised(lambda: 1 / 0, stop.set, NO_DEADLINE)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_model_reads_back_with_the_same_optimum(tmp_path, suffix):
    import highspy

    path = tmp_path / f"cycle{suffix}"
    path.write_text(model_text(odd_cycle(), suffix))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(3)


def test_a_missing_solver_is_an_error_that_names_those_installed():
    with pytest.raises(InputError, match=r"installed are: .*HiGHS"):
        installed_name("abacus")
