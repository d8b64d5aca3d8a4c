"""Sweeps and ablations, from a TOML file to tables and figures. docs/studies.md is the reference."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from prnopt.model import InputError
from prnopt.model.errors import whole
from prnopt.studies import cluster, pool
from prnopt.studies.folder import Folder
from prnopt.studies.plots import draw_figures
from prnopt.studies.rows import Record, Row, csv_text, record_of
from prnopt.studies.study_file import read_study
from prnopt.studies.tables import write_tables

__all__ = ["StudyResult", "run_study"]


@dataclass(frozen=True)
class StudyResult:
    """The outcome of `run_study`.

    Attributes
    ----------
    folder : Path
        Where the results, tables and figures are.
    rows : tuple of dict
        The rows of runs.csv, one for each run.
    reused : int
        How many of the runs had been finished before.
    summary : str
        A table of the methods, in Markdown.

    Examples
    --------
    >>> study = prnopt.studies.run_study("my.toml", "out")  # doctest: +SKIP
    >>> [row["count"] for row in study.rows if row["method"] == "mcc"]  # doctest: +SKIP
    """

    folder: Path
    rows: tuple[Row, ...] = field(repr=False)
    reused: int
    summary: str = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether every run finished, with its analysis, and met its requirement."""
        return all(row["status"] in ("optimal", "feasible") and not row["cause"] for row in self.rows)


def run_study(
    file: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    quick: bool = False,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int, Row], object] | None = None,
    warn: Callable[[str], object] | None = None,
) -> StudyResult:
    """Do the runs of a study, and write its tables and figures. Runs that are finished already are reused.

    After Ctrl-C, the remaining runs are marked "not run", and the tables are still written.

    Parameters
    ----------
    file : str or path
        The study's TOML file.
    output : str or path
        The folder to write to.
    quick : bool
        Whether the keys of the file's `[quick]` table override the others.
    processes : int, optional
        The most local processes to use. By default, as many as the cores allow.
    scheduler : str, optional
        The address of a Dask scheduler, to which the runs go instead.
    progress : callable, optional
        Called after each run with the number of runs done, their total, and the run's row.
    warn : callable, optional
        Called before the first run with each warning about how a plan was read.

    Returns
    -------
    StudyResult

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("my.toml").write_text("layouts = 'l'")
    >>> study = prnopt.studies.run_study("my.toml", "out")
    >>> study.complete, study.rows[0]["count"]
    (True, 1)
    """
    if processes is not None and scheduler is not None:
        raise InputError("--processes is for local runs; a cluster's workers set their own. Leave one out.")
    processes = None if processes is None else whole("processes", processes, 1)
    study = read_study(Path(file), quick)
    layouts = [trial.job.problem.layout for trial in study.trials]
    for warning in dict.fromkeys(f"{layout.name}: {text}" for layout in layouts for text in layout.warnings):
        if warn is not None:
            warn(warning)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        folder = stack.enter_context(Folder(Path(output)))
        records: dict[str, Record] = {}
        waiting = {}
        for trial in study.trials:
            saved = folder.saved(trial.job)
            records[trial.job.id] = record_of(trial, saved)
            if saved is None or not trial.job.is_analysed(saved):
                waiting[trial.job.id] = trial, trial.job.resuming(saved)
        reused, jobs = len(records) - len(waiting), [job for _, job in waiting.values()]
        replies = pool.replies(jobs, processes) if client is None else cluster.replies(jobs, client)
        with closing(replies), suppress(KeyboardInterrupt):
            for done, (job, reply) in enumerate(replies, reused + 1):
                if reply.document is not None:
                    folder.save(job, reply.document)
                trial = waiting[job.id][0]
                records[job.id] = record_of(trial, reply.document or job.solved, reply.cause)
                if progress is not None:
                    progress(done, len(records), records[job.id].row)
        listed = list(records.values())
        folder.write("runs.csv", csv_text(listed))
        summary = write_tables(study, listed, folder)
        draw_figures(study, listed, folder)
    return StudyResult(folder.path, tuple(record.row for record in listed), reused, summary)
