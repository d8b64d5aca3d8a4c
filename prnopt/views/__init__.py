"""Plots and the HTML report. docs/pictures.md shows their use."""

from prnopt.views.bounds import plot_bounds
from prnopt.views.cells import plot_graph, plot_partition
from prnopt.views.deployments import plot_comparison, plot_layout, plot_result
from prnopt.views.distributions import plot_eva
from prnopt.views.figures import check_figure_path, save_figure
from prnopt.views.plans import plot_reading
from prnopt.views.report import write_report

__all__ = [
    "check_figure_path",
    "plot_bounds",
    "plot_comparison",
    "plot_eva",
    "plot_graph",
    "plot_layout",
    "plot_partition",
    "plot_reading",
    "plot_result",
    "save_figure",
    "write_report",
]
