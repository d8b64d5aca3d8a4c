"""Which figures a study gets, and their files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from prnopt.formats import load_result
from prnopt.studies import charts
from prnopt.studies.folder import Folder
from prnopt.studies.rows import Record, grouped
from prnopt.studies.study_file import NEEDS, Study
from prnopt.views import plot_comparison, plot_eva, save_figure

_MOST_FIGURES = 24  # Of deployments, and again of EVA distributions.
_MOST_RESULTS = 9  # In one figure.


def draw_figures(study: Study, records: list[Record], folder: Folder) -> None:
    import matplotlib

    taken: set[str] = set()
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 8, "axes.titlesize": 8}):
        for name, figure in (*_charts(records), *_pictures(study, records, folder)):
            stem = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:100]
            stem += f"-{len(taken)}" if stem in taken else ""
            taken.add(stem)
            if figure is not None:
                save_figure(figure, folder.claim(f"figures/{stem}.{study.figure_format}"))


def _charts(records: list[Record]) -> Iterator[tuple[str, Any]]:
    met = [record for record in records if record.met]
    for parameter in dict.fromkeys([*NEEDS, *(key for record in met for key in record.trial.shown)]):
        yield f"count-by-{parameter}", charts.count_against(met, parameter)
    yield "count-by-mount_height", charts.count_against_height(met)
    yield "gaps", charts.gaps(met)
    yield "time-by-size", charts.time_against_size(met)
    yield "progress", charts.progress(met)
    yield "positioning", charts.positioning(met)


def _pictures(study: Study, records: list[Record], folder: Folder) -> Iterator[tuple[str, Any]]:
    """Deployments and EVA distributions, of each problem's first seed."""

    def results(runs: list[Record]) -> list[Any]:
        return [load_result(folder.result_path(run.trial.job)) for run in runs[:_MOST_RESULTS]]

    def name(record: Record) -> str:
        return "{layout}-{los}-los-{label}".format_map(record.row)

    by_seed = grouped((r for r in records if r.solved), lambda record: (record.problem, record.row["label"]))
    firsts = [runs[0] for runs in by_seed.values()]
    drawn = [record for record in firsts if record.trial.name in study.pictures]
    for title, runs in list(grouped(drawn, name).items())[:_MOST_FIGURES]:
        yield f"deployments-{title}", plot_comparison(results(runs))
    measured = (record for record in drawn or firsts if "eva_within_30" in record.row)
    ranges = grouped(measured, lambda record: f"{name(record)}-range-{record.row['range']:g}")
    for title, runs in list(ranges.items())[:_MOST_FIGURES]:
        yield f"eva-{title}", plot_eva(results(runs))
