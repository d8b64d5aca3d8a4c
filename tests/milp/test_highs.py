import dataclasses

import highspy
import pytest

from prnopt.compute.deadline import NO_DEADLINE
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.pulp_solvers import solve_with_pulp
from tests.milp.test_model import random_model


@pytest.mark.parametrize("solve", [solve_with_highs, solve_with_pulp])
def test_highs_keeps_to_the_workers_though_their_number_changes(solve, monkeypatch):
    threads, run = [], highspy.Highs.run
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr(
        highspy.Highs, "run", lambda self: threads.append(self.getOptions().threads) or run(self)
    )
    model, _, optimum = random_model(1)
    for workers in (1, 3, 2):
        assert solve(model, dataclasses.replace(NO_DEADLINE, workers=workers)).bound == optimum
    assert threads == [1, 3, 2]
