import shapely

import prnopt
from prnopt import views
from prnopt.cli import run
from tests.support.floors import ROOM

THIN_ELL = ROOM.difference(shapely.box(1, 1, 10, 10))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_rows_that_prove_an_optimum_are_drawn_with_their_demands():
    result = prnopt.solve(prnopt.Problem(prnopt.Layout(THIN_ELL), prnopt.Requirement(2, msd=3)), "exact")
    ax = views.plot_bounds(result)
    assert "lower bound 3: separation 3" in ax.get_title()
    assert "≥1" in [text.get_text() for text in ax.texts]
    assert "excluded: too small for a group" in set(legend(ax)) & set(legend(views.plot_result(result)))


def test_the_command_draws_the_bound(tmp_path):
    assert run(["bound", "comb", "--bounds", "witness-ilp", "--plot", str(tmp_path / "rows.svg")]) == 0
    assert (tmp_path / "rows.svg").read_text().startswith("<?xml")
