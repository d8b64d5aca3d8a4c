"""Summary tables, as Markdown and LaTeX. Counts are compared only between runs of one problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from statistics import fmean, median
from typing import NamedTuple

from prnopt.formats.tables import latex_table
from prnopt.model.result import relative_gap
from prnopt.studies.folder import Folder
from prnopt.studies.measures import KINDS, RIVALS
from prnopt.studies.rows import Record, best, by_label, by_problem, column, grouped
from prnopt.studies.study_file import Study
from prnopt.views.wording import printable

Line = dict[str, str]


class _Table(NamedTuple):
    lines: Callable[[list[Record]], list[Line]]
    caption: str


def _mean(values: Sequence[float], form: str = ".5g") -> str:
    return format(round(fmean(values), 2 if form == ".5g" else 9), form) if values else ""


def _heading(record: Record) -> Line:
    return {"layout": record.problem[0], "requirement": str(record.problem[1])}


def _pairs(records: list[Record], key: str) -> list[tuple[Line, list[Record]]]:
    """The runs that have a column, by problem and method."""
    having = (record for record in records if record.row.get(key) not in (None, ""))
    groups = grouped(having, lambda record: (record.problem, record.row["label"]))
    return [(_heading(own[0]) | {"method": label}, own) for (_, label), own in groups.items()]


def _references(records: list[Record], key: str, form: str) -> Line:
    given = (record.trial for record in records if key in record.trial.reference)
    return {trial.reference_label: format(trial.reference[key], form) for trial in given}


def _methods(records: list[Record]) -> list[Line]:
    lines, bests = [], best(records)
    groups = grouped(records, lambda record: (record.row["los"], record.row["label"]))
    for (los, label), own in sorted(groups.items(), key=lambda item: item[0][0]):
        met = [(record.row["count"], *bests[record.problem]) for record in own if record.met]
        statuses, seconds = column(own, "status"), column(own, "seconds")
        lines.append(
            {
                "method": label,
                "LoS": str(los),
                "runs": str(len(own)),
                "no result": str(len(own) - len(seconds)),
                "partial": str(statuses.count("partial")),
                "best": str(sum(count == least for count, least, _ in met)),
                "optimal": str(sum(count == bound for count, _, bound in met)),
                "mean count": _mean([count for count, *_ in met]),
                "over best": _mean([count / least - 1 for count, least, _ in met if least], ".1%"),
                "gap": _mean([relative_gap(count, bound) for count, _, bound in met], ".1%"),
                "repaired": str(sum(added > 0 for added in column(own, "repair_added"))),
                "median s": f"{median(seconds):.2f}" if seconds else "",
            }
        )
    return lines


def _count(runs: list[Record]) -> str:
    met, solved = [run for run in runs if run.met], [run for run in runs if run.solved]
    if not solved:
        return str(runs[0].row["status"])
    return _mean(column(met or solved, "count")) + ("" if len(met) == len(runs) else "*")


def _counts(records: list[Record]) -> list[Line]:
    lines, bests = [], best(records)
    for problem, own in by_problem(records).items():
        line = _heading(own[0])
        line |= {label: _count(runs) for label, runs in by_label(own).items()}
        line["lower bound"] = str(bests[problem][1]) if problem in bests else ""
        lines.append(line | _references(own, "count", "g"))
    return lines


def _switches(records: list[Record]) -> list[Line]:
    plain = {(r.problem, r.row["label"], r.row["seed"]): r for r in records if not r.trial.shown and r.solved}
    lines = []
    for label, own in by_label(r for r in records if r.trial.shown and r.solved).items():
        pairs = [(r, base) for r in own if (base := plain.get((r.problem, r.trial.name, r.row["seed"])))]
        counts = [(r.row["count"], base.row["count"]) for r, base in pairs if r.met and base.met]
        if pairs:
            lines.append(
                {
                    "method": label,
                    "pairs": str(len(pairs)),
                    "partial": str(sum(not r.met for r, _ in pairs)),
                    "most unserved": f"{1 - min(r.row['served_share'] for r, _ in pairs):.3%}",
                    "fewer": str(sum(count < base for count, base in counts)),
                    "same": str(sum(count == base for count, base in counts)),
                    "more": str(sum(count > base for count, base in counts)),
                    "count": _mean([count / base - 1 for count, base in counts if base], "+.1%"),
                    "time": f"{median(r.row['seconds'] / base.row['seconds'] for r, base in pairs):.2f}x",
                }
            )
    return lines


def _bounds(records: list[Record]) -> list[Line]:
    lines = []
    for own in by_problem(record for record in records if record.met).values():
        keys = sorted({key for record in own for key in record.row if key.startswith("bound_")})
        bounds = {key.removeprefix("bound_").replace("_", "-"): str(max(column(own, key))) for key in keys}
        lines.append(_heading(own[0]) | {"best count": str(min(column(own, "count")))} | bounds)
    return lines


def _models(records: list[Record]) -> list[Line]:
    keys = {"cells": "model_cells", "mcc": "heuristic_count", "by repair": "repair_added"}
    keys |= {"model count": "model_objective", "model bound": "model_bound"}
    keys |= {"bare graph": "model_graph_cliques"} if column(records, "model_graph_cliques") else {}
    return [
        line | {name: _mean(column(own, key)) for name, key in keys.items()}
        for line, own in _pairs(records, "model_status")
    ]


def _eva(records: list[Record]) -> list[Line]:
    return [
        line
        | {"count": _count(own), "within 30°": _mean(column(own, "eva_within_30"), ".1%")}
        | {name: _mean(column(own, f"{key}_eva_within_30"), ".1%") for key, (name, _) in RIVALS.items()}
        | _references(own, "eva_within_30", ".0%")
        for line, own in _pairs(records, "eva_within_30")
    ]


def _positioning(records: list[Record]) -> list[Line]:
    measures = (("median", "median", ".2f"), ("95%", "p95", ".2f"), ("no fix", "no_fix", ".1%"))
    return [
        line
        | {"fix": kind, "count": _count(own)}
        | {
            f"{prefix} {name}".strip(): _mean(column(own, f"{prefix}_{kind}_{key}".lstrip("_")), form)
            for prefix in ("", *RIVALS)
            for name, key, form in measures
        }
        for kind in KINDS
        for line, own in _pairs(records, f"{kind}_median")
    ]


def _failures(records: list[Record]) -> list[Line]:
    return [
        line | {"seed": str(record.row["seed"]), "cause": record.row["cause"]}
        for line, own in _pairs(records, "cause")
        for record in own
    ]


_TABLES = {
    "methods": _Table(
        _methods,
        "Best, optimal, over best and gap measure a run against the least count and the greatest lower bound "
        "that any run found for its problem. Partial runs are left out of these and of the mean count.",
    ),
    "failures": _Table(_failures, "These are tried again when the study is run again."),
    "switches": _Table(
        _switches,
        "Each variant against its plain method, on the same problem and seed. Counts are compared where both "
        "met the requirement. Count is the mean change, and time the median ratio.",
    ),
    "counts": _Table(
        _counts,
        "PRNs, as the mean over seeds. A star marks runs that left floor unserved or gave no result, which "
        "count only if no run did better. The lower bound holds for any placement.",
    ),
    "bounds": _Table(_bounds, "The greatest value that each bound reached. Each holds for any placement."),
    "models": _Table(_models, "The finite models. A model's bound holds for that model only."),
    "eva": _Table(
        _eva,
        "The share of the area with an EVA within 30° of a right angle, beside that of the same count on a "
        "regular grid and room by room. Unserved floor counts against it.",
    ),
    "positioning": _Table(
        _positioning,
        "Simulated errors in metres, beside those of the same count on a regular grid and room by room. A "
        "point with no fix counts as an infinite error.",
    ),
}


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&]|(?<!\w)_|_(?!\w)", r"\\\g<0>", printable(text))


def _markdown(cells: list[list[str]]) -> str:
    rows = [[_escaped(cell) for cell in row] for row in cells]
    widths = [max(3, *map(len, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)


def write_tables(study: Study, records: list[Record], folder: Folder) -> str:
    """Write each table that has lines, and summary.md with them all. Returns the table of methods."""
    sections, texts = (
        [f"# {_escaped(study.title)}\n", *([_escaped(study.note) + "\n"] if study.note else [])],
        {},
    )
    for name, table in _TABLES.items():
        if lines := table.lines(records):
            headings = list(dict.fromkeys(key for line in lines for key in line))
            cells = [headings, *([line.get(key, "") for key in headings] for line in lines)]
            texts[name] = _markdown(cells)
            folder.write(f"tables/{name}.md", texts[name])
            folder.write(f"tables/{name}.tex", latex_table(cells))
            sections += [
                f"## {'EVA' if name == 'eva' else name.title()}\n",
                table.caption + "\n",
                texts[name],
            ]
    folder.write("summary.md", "\n".join(sections))
    return texts["methods"]
