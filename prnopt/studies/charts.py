"""Charts over a study's runs. Each is None where there is nothing to show."""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from prnopt.model.requirement import FIX_NAMES
from prnopt.model.result import relative_gap
from prnopt.studies.axes import value_text
from prnopt.studies.layouts import name_without_height
from prnopt.studies.measures import GOOD_FIX, KINDS, RIVALS
from prnopt.studies.rows import Record, best, by_label, by_problem, column, grouped
from prnopt.studies.study_file import NEEDS
from prnopt.views import palette
from prnopt.views.figures import new_figure
from prnopt.views.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 21
_COLUMNS = 3


class _Panels:
    """Panels over one legend, in which each series keeps its style."""

    def __init__(self, titles: Iterable[str], x: str, y: str) -> None:
        titles = list(titles)[:_MOST_PANELS]
        self._columns = min(_COLUMNS, len(titles))
        rows = math.ceil(len(titles) / self._columns)
        self._figure = new_figure(1.2 + 3.2 * self._columns, 0.3 + 2.6 * rows)
        self._styles: dict[str, dict[str, Any]] = {}
        self.axes = [self._figure.add_subplot(rows, self._columns, n + 1) for n in range(len(titles))]
        for ax, title in zip(self.axes, titles, strict=True):
            ax.set(title=printable(title, 60), xlabel=x, ylabel=y)
            ax.spines[["top", "right"]].set_visible(False)

    def style(self, label: str) -> dict[str, Any]:
        colours = len(palette.SERIES)
        turn, place = divmod(len(self._styles), colours)
        style = {"color": palette.SERIES[place], "marker": "os^Dv<>"[(place + turn) % colours]}
        return self._styles.setdefault(label, style | {"markersize": 4, "fillstyle": "none"})

    def done(self) -> Figure:
        from matplotlib.lines import Line2D

        handles = [Line2D([], [], **style) for style in self._styles.values()]
        labels = [" " + printable(label, 50) for label in self._styles]  # A leading underscore would hide it.
        self._figure.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=self._columns + 1,
            frameon=False,
        )
        return self._figure


def _whole_counts(ax: Axes) -> None:
    ax.locator_params(axis="y", integer=True)


def _value(record: Record, parameter: str) -> Any:
    if parameter in NEEDS:
        return record.row.get(parameter, getattr(record.problem[1], parameter))
    return record.trial.settings.get(parameter)


def _values(records: list[Record], parameter: str) -> list[str]:
    values = {value_text(value := _value(record, parameter)): value for record in records}
    return sorted(
        values, key=lambda text: values[text] if isinstance(values[text], int | float) else -math.inf
    )


def _setting(record: Record, parameter: str) -> str:
    """What a panel holds fixed."""
    return ", ".join(f"{key} {value_text(record.row[key])}" for key in ("los", "range") if key != parameter)


def count_against(records: list[Record], parameter: str) -> Figure | None:
    """`records` met their requirements. A point is a mean over whatever its panel does not fix."""
    panels = {}
    for title, own in grouped(records, lambda record: _setting(record, parameter)).items():
        series = grouped(own, lambda record: record.trial.label(without=parameter))
        if varying := {label: runs for label, runs in series.items() if len(_values(runs, parameter)) > 1}:
            panels[title] = varying
    if not panels:
        return None
    chart = _Panels(panels, parameter, "PRNs (mean)")
    for ax, series in zip(chart.axes, panels.values(), strict=False):
        ticks = _values([run for runs in series.values() for run in runs], parameter)
        for label, runs in series.items():
            at = grouped(runs, lambda run: value_text(_value(run, parameter)))
            means = {n: fmean(column(at[tick], "count")) for n, tick in enumerate(ticks) if tick in at}
            ax.plot(list(means), list(means.values()), **chart.style(label))
        ax.set_xticks(range(len(ticks)), ticks)
        ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
        _whole_counts(ax)
    return chart.done()


def count_against_height(records: list[Record]) -> Figure | None:
    """A panel for each layout and requirement that was solved at several mounting heights."""

    def height(record: Record) -> float:
        return record.trial.job.problem.layout.mount_height or 0.0

    swept = grouped(records, lambda record: (name_without_height(record.problem[0]), record.problem[1]))
    panels = {key: own for key, own in swept.items() if len(set(map(height, own))) > 1}
    if not panels:
        return None
    titles = (f"{printable(layout, 30)}, {need.los}-LoS" for layout, need in panels)
    chart = _Panels(titles, "mounting height (m)", "count (solid), bound (dashed)")
    for ax, own in zip(chart.axes, panels.values(), strict=False):
        for label, runs in by_label(own).items():
            at = dict(sorted(grouped(runs, height).items()))
            counts, bounds = (
                [fmean(column(one, key)) for one in at.values()] for key in ("count", "lower_bound")
            )
            ax.plot(list(at), counts, **chart.style(label))
            ax.plot(list(at), bounds, linestyle="--", linewidth=1, **chart.style(label))
        ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
        _whole_counts(ax)
    return chart.done()


def gaps(records: list[Record]) -> Figure | None:
    panels, bests = grouped(records, lambda record: f"{record.row['los']}-LoS"), best(records)
    if not panels:
        return None
    chart = _Panels(panels, "gap to the best lower bound (%)", "runs, cumulative (%)")
    for ax, own in zip(chart.axes, panels.values(), strict=True):
        for label, runs in by_label(own).items():
            found = [100 * relative_gap(run.row["count"], bests[run.problem][1]) for run in runs]
            values, times = np.unique(found, return_counts=True)
            ax.step(values, 100 * times.cumsum() / len(found), where="post", **chart.style(label))
        widest = max(5.0, ax.get_xlim()[1])
        ax.set(xlim=(-0.03 * widest, widest), ylim=(0, 104))
    return chart.done()


def time_against_size(records: list[Record]) -> Figure | None:
    if not records:
        return None
    sizes = {"vertices": "vertices", "area": "area (m²)", "count": "PRNs"}
    chart = _Panels([""] * len(sizes), "", "seconds")
    for ax, (key, name) in zip(chart.axes, sizes.items(), strict=True):
        for label, runs in by_label(records).items():
            ax.plot(column(runs, key), column(runs, "seconds"), linestyle="", **chart.style(label))
        ax.set(xlabel=name, yscale="log")
        ax.locator_params(axis="y", subs=(1, 2, 5))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
    return chart.done()


def progress(records: list[Record]) -> Figure | None:
    """The first seed of each method, on the first problems."""
    panels = by_problem(records)
    if not panels:
        return None
    titles = (f"{printable(layout, 20)}: {need}" for layout, need in panels)
    chart = _Panels(titles, "seconds", "count (solid), bound (dashed)")
    for ax, own in zip(chart.axes, panels.values(), strict=False):
        for label, (run, *_) in by_label(own).items():
            steps = np.array([[s["seconds"], s["count"], s["lower_bound"]] for s in run.history], float)
            style: dict[str, Any] = chart.style(label) | {"where": "post", "markevery": [-1]}
            ax.step(steps[:, 0], steps[:, 1], **style)
            ax.step(steps[:, 0], steps[:, 2], linestyle="--", linewidth=1, **style)
        _whole_counts(ax)
    return chart.done()


def positioning(records: list[Record]) -> Figure | None:
    """For each problem, the share of good fixes: as planned, and for the rivals of the same count."""
    panels = {kind: own for kind in KINDS if (own := [r for r in records if f"{kind}_good" in r.row])}
    if not panels:
        return None
    chart = _Panels((FIX_NAMES[kind] for kind in panels), "", f"fixes within {GOOD_FIX:g} m (%)")
    for ax, (kind, own) in zip(chart.axes, panels.items(), strict=True):
        problems = list(by_problem(own))
        series = [(label, runs, "") for label, runs in by_label(own).items()]
        series += [(name, own, f"{key}_") for key, (name, _) in RIVALS.items()]
        for label, runs, prefix in series:
            shares = [100 * run.row[f"{prefix}{kind}_good"] for run in runs]
            ax.plot([problems.index(run.problem) for run in runs], shares, linestyle="", **chart.style(label))
        ticks = [printable(layout, 20) for layout, _ in problems]
        if len(set(ticks)) < len(ticks):
            ticks = [
                printable(f"{name}: {need}", 60) for name, (_, need) in zip(ticks, problems, strict=True)
            ]
        ax.set_xticks(range(len(ticks)), ticks, rotation=90 if len("".join(ticks)) > 40 else 0)
        ax.set(xlim=(-0.5, len(ticks) - 0.5), ylim=(0, 104))
    return chart.done()
