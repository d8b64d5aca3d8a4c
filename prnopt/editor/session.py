"""The work on one plan: its drafts for undo and redo, and the solve that may be running."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import prnopt
from prnopt.editor.draft import Choices, Draft, Rules, arguments_of
from prnopt.editor.edits import Edited, along_the_walk, edited
from prnopt.editor.plan import Plan, read_plan
from prnopt.editor.solving import Kernels, Solving
from prnopt.editor.storage import Earlier, Storage
from prnopt.editor.work import Work, bare
from prnopt.formats.fields import Field
from prnopt.model import InputError, Prn, Result

_FIRST_TIME_LIMIT = 30.0  # Seconds. Most floors are done long before, and Stop is at hand.


class Session:
    """Callers hold `lock`. `revision` counts changes, so that a page that is out of date can be told so."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.kernels = Kernels()
        self.revision = 0
        self.time_limit = _FIRST_TIME_LIMIT
        self.solving: Solving | None = None
        self.earlier: Earlier | None = None
        self.notice: str | None = None
        self.undone: list[Draft] = []
        self.done: list[Draft] = []
        self._work: Work | None = None

    @property
    def has_plan(self) -> bool:
        return self._work is not None

    @property
    def work(self) -> Work:
        if self._work is None:
            raise InputError("open a plan first")
        return self._work

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """A change whose outcome cannot be shown is taken back. Kept, it would break every later request."""
        before = vars(self) | {"done": [*self.done], "undone": [*self.undone]}
        try:
            yield
        except Exception:
            if self.revision != before["revision"] and not self.solving:
                vars(self).update(before)
                if self.done:
                    self._save(self.work.draft)
            raise

    def open(self, plan: Plan, choices: Choices = Choices()) -> None:  # noqa: B008
        """Start on a plan. One that gives no floor is taken if there is something to trace or to choose."""
        self._refuse_while_solving()
        source, draft, notice = read_plan(plan, choices), Draft(choices), None
        if source.error and not source.is_shown:
            raise InputError(source.error)
        if layout := source.layout:
            pinned = tuple(Prn(id, x, y, existing=True) for id, (x, y) in enumerate(layout.existing, 1))
            rules = Rules(mount_height=layout.mount_height, tag_height=layout.tag_height)
            draft = replace(draft, rules=rules, prns=pinned)
        if source.format == "result file":
            result = prnopt.load_result(str(plan.source))
            requirement, prns = arguments_of(result.problem.requirement), tuple(map(bare, result.prns))
            draft, notice = self._believed(replace(draft, requirement=requirement, prns=prns, solved=result))
        self._storage = Storage(plan)
        self._work, self.earlier, self.notice = Work(plan, draft), self._storage.load(), notice
        self.done, self.undone = [], []
        self.revision += 1

    def _believed(self, draft: Draft) -> tuple[Draft, str | None]:
        """A result that comes from a file keeps its claims only if the verifier confirms them."""
        if draft.solved is not None and (failures := prnopt.verify(draft.solved).failures):
            return replace(
                draft, solved=None
            ), f"only the positions are taken from this result: {failures[0]}"
        return draft, None

    def edit(self, request: Field) -> Edited:
        self._refuse_while_solving()
        change = edited(self.work, request)
        self._advance(change.draft)
        return change

    def undo(self) -> None:
        self._travel(self.done, self.undone)

    def redo(self) -> None:
        self._travel(self.undone, self.done)

    def restore(self, wanted: bool) -> None:
        """Go on from the work of an earlier run, or decline to."""
        self._refuse_while_solving()
        earlier, self.earlier = self.earlier, None
        if earlier and wanted:
            draft, notice = self._believed(earlier.draft)
            self._advance(draft)
            self.notice = self.notice or notice

    def solve(self, time_limit: float) -> None:
        self._refuse_while_solving()
        self.solving = Solving(self.work.problem, time_limit, self.kernels, self._solved)
        self.time_limit, self.notice = time_limit, None
        self.revision += 1
        self.solving.thread.start()

    def _solved(self, outcome: Result | str) -> None:
        with self.lock:
            self.solving = None
            self.revision += 1
            if isinstance(outcome, str):
                self.notice = outcome
                return
            names = {(prn.x, prn.y): prn.name for prn in self.work.draft.prns if prn.existing}
            named = [replace(prn, name=names.get((prn.x, prn.y))) for prn in outcome.prns]
            prns = along_the_walk(self.work, named).draft.prns if names else tuple(named)
            self._advance(
                replace(self.work.draft, prns=tuple(map(bare, prns)), solved=replace(outcome, prns=prns))
            )

    def _advance(self, draft: Draft) -> None:
        if vars(draft) != vars(self.work.draft):
            self.done.append(self.work.draft)
            self.undone.clear()
            self._show(draft)

    def _travel(self, source: list[Draft], target: list[Draft]) -> None:
        self._refuse_while_solving()
        if source:
            target.append(self.work.draft)
            self._show(source.pop())

    def _show(self, draft: Draft) -> None:
        self._work, self.notice = Work(self.work.plan, draft), None
        self.revision += 1
        self._save(draft)

    def _save(self, draft: Draft) -> None:
        try:
            self._storage.save(draft)
        except (OSError, InputError) as error:
            self.notice = f"your work is kept only while the editor runs: {error}"

    def _refuse_while_solving(self) -> None:
        if self.solving:
            raise InputError("a solve is running. Wait for it, or stop it.")
