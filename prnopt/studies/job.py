"""One run: all that a worker needs for it, its identity, and how it is done."""

from __future__ import annotations

import hashlib
import json
import traceback
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from prnopt.formats.json_layout import rules_to_dict
from prnopt.formats.result_file import result_from_dict, result_to_dict
from prnopt.model import InputError, Layout, Problem, Result
from prnopt.model.requirement import stated_fields
from prnopt.model.version import __version__
from prnopt.solve import solve
from prnopt.studies.measures import RIVALS, Analysis
from prnopt.studies.methods import Method

Document = dict[str, Any]


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]


def layout_digest(layout: Layout) -> str:
    obstacles = [(footprint.wkb_hex, height) for footprint, height in layout.low_obstacles]
    return digest(layout.floor.wkb_hex, rules_to_dict(layout), *obstacles)


class Reply(NamedTuple):
    """A result file's content, the cause of a failure, or both if only the analysis failed."""

    document: Document | None
    cause: str = ""


@dataclass(frozen=True)
class Job:
    """`layout_id` stands for the layout's content. `solved` is a saved result that lacks only `analysis`."""

    problem: Problem
    layout_id: str
    method: Method
    seed: int
    time_limit: float
    workers: int
    grace: float
    analysis: Analysis
    solved: Document | None = None

    @cached_property
    def id(self) -> str:
        problem = self.layout_id, self.problem.layout.name, stated_fields(self.problem.requirement)
        return digest(problem, self.method.identity, self.seed, self.time_limit, self.workers, __version__)

    @property
    def patience(self) -> float:
        """The seconds after which the run counts as hung."""
        return 2 * self.time_limit + self.grace

    @property
    def _analysis_id(self) -> str:
        return digest(asdict(self.analysis), list(RIVALS))

    def is_analysed(self, document: Document) -> bool:
        return bool(document["study"].get("analysis") == self._analysis_id)

    def resuming(self, document: Document | None) -> Job:
        return self if document is None else replace(self, solved=document)

    def do(self) -> Reply:
        document = self.solved
        try:
            if document is None:
                result = self._solve()
                if result.interrupted:
                    return Reply(None, "it was interrupted")
                document = result_to_dict(result) | {"study": {"run": self.id}}
            else:
                result = result_from_dict(document)
            measures = self.analysis.of(result)
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            return Reply(document, ("" if document is None else "in the analysis: ") + cause_of(error))
        study = {"run": self.id, "analysis": self._analysis_id, "measures": measures}
        return Reply(document | {"study": study})

    def _solve(self) -> Result:
        solver = self.method.solver()
        return solve(self.problem, solver, time_limit=self.time_limit, seed=self.seed, workers=self.workers)


def cause_of(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    if isinstance(error, InputError):
        return str(error)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error)[:500]}{place}"
