"""What follows from a draft: its floor, its problem, and what the verifier says of its PRNs."""

from __future__ import annotations

import itertools
from dataclasses import fields, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely import Geometry

import prnopt
from prnopt.conclude import with_dop_summary, with_mounting_areas
from prnopt.editor.draft import Draft, Point
from prnopt.editor.floor import edited_floor, floor_shapes, ruled_layout
from prnopt.editor.plan import Plan, Source, read_plan
from prnopt.model import InputError, Layout, Prn, Problem, Requirement, Result, tolerance
from prnopt.model.result import relative_gap
from prnopt.verify import Verdict


class Work:
    """Each property is worked out when it is first asked for, and raises `InputError` if it cannot be."""

    def __init__(self, plan: Plan, draft: Draft) -> None:
        self.plan, self.draft = plan, draft

    @cached_property
    def source(self) -> Source:
        return read_plan(self.plan, self.draft.choices)

    @property
    def floor(self) -> Geometry:
        return edited_floor(self.source, floor_shapes(self.draft.shapes))

    @property
    def layout(self) -> Layout:
        """With the site rules, but without the pinned PRNs."""
        return ruled_layout(self.source, self.draft.shapes, self.draft.rules)

    @cached_property
    def problem(self) -> Problem:
        """Pinned PRNs are its existing ones, but for any that a wall now covers. The verdict names those."""
        pinned = tuple(sorted((prn.x, prn.y) for prn in self.draft.prns if prn.existing))
        layout = _with_existing(self.layout, pinned) if pinned else self.layout
        return Problem(layout, Requirement(**self.draft.requirement))

    @cached_property
    def positions(self) -> np.ndarray:
        return np.array([(prn.x, prn.y) for prn in self.draft.prns]).reshape(-1, 2)

    @cached_property
    def verdict(self) -> Verdict:
        return prnopt.verify(self.problem, self.positions)

    @cached_property
    def result(self) -> Result:
        """The last solve if nothing has changed since, and otherwise what the verifier finds."""
        solved = self.draft.solved
        if solved is None or not _same_problem(solved.problem, self.problem):
            solved = None
        elif len(solved.prns) == len(self.draft.prns) and all(map(_same_prn, solved.prns, self.draft.prns)):
            return solved
        verdict, count, height = self.verdict, len(self.draft.prns), self.layout.mount_height
        # A certificate is about the problem alone, unless floor was left unserved when it was made.
        proved = solved if solved and verdict.ok and not (solved.unserved or verdict.unserved) else None
        bound = proved.lower_bound if proved else 0
        return Result(
            self.problem,
            "given",
            "partial" if not verdict.ok else "optimal" if count == bound else "feasible",
            tuple(Prn(one.id, one.x, one.y, height, one.name, one.existing) for one in self.draft.prns),
            count,
            bound,
            relative_gap(count, bound),
            proved.bounds if proved else {},
            proved.certificate if proved else {},
            unserved=verdict.unserved,
            served_share=verdict.served_share,
        )

    @property
    def broken_rules(self) -> tuple[str, ...]:
        return () if self.result is self.draft.solved else self.verdict.failures

    @cached_property
    def checked_result(self) -> Result:
        """The result to take away, with its mounting areas and its DOP. It has to pass the verifier."""
        if not self.draft.prns:
            raise InputError("there are no PRNs yet. Solve first, or add some.")
        if failures := self.broken_rules or prnopt.verify(self.result).failures:
            raise InputError(f"{failures[0]}. Mend that, or solve again.")
        result = self.result if self.result.dop else with_dop_summary(self.result)
        if all(prn.existing or prn.mounting_area is not None for prn in result.prns):
            return result
        return with_mounting_areas(result)

    def allowed_place(self, place: Point, pinned: bool) -> Point:
        """The nearest place where a PRN may be. A pinned one is free of the rules, as existing PRNs are."""
        region = self.layout.open_floor if pinned else self.layout.open_mountable
        x, y = shapely.shortest_line(region, shapely.Point(place)).coords[0]
        return x, y

    def mounting_area(self, index: int) -> Geometry | None:
        """Where one PRN can go while the others stay."""
        prn = self.result.prns[index]
        if prn.existing or prn.mounting_area is not None or self.broken_rules:
            return prn.mounting_area
        # With all the others taken as existing, only this one's area is worked out.
        layout = replace(self.layout, existing=tuple(map(tuple, np.delete(self.positions, index, axis=0))))
        unlimited = replace(self.problem.requirement, budget=None)
        alone = replace(self.result, problem=Problem(layout, unlimited))
        return with_mounting_areas(alone).prns[index].mounting_area

    def seen_from(self, place: Point) -> Geometry:
        return _visibility(self.layout, self.problem.requirement.range).los_areas([place])[0]


@lru_cache(maxsize=1)
def _with_existing(layout: Layout, places: tuple[Point, ...]) -> Layout:
    on_floor = shapely.dwithin(layout.open_floor, shapely.points(places), tolerance.SNAP * layout.diagonal)
    return replace(layout, existing=tuple(itertools.compress(places, on_floor)))


@lru_cache(maxsize=1)
def _visibility(layout: Layout, range: float | None) -> prnopt.Visibility:
    return prnopt.Visibility(layout, range)


def bare(prn: Prn) -> Prn:
    """A PRN without what a solve says about it, as a draft holds it."""
    return Prn(prn.id, prn.x, prn.y, name=prn.name, existing=prn.existing)


def _same_prn(solved: Prn, drafted: Prn) -> bool:
    return bare(solved) == drafted


def _same_problem(one: Problem, other: Problem) -> bool:
    if one.requirement != other.requirement or sorted(one.layout.existing) != sorted(other.layout.existing):
        return False
    names = [field.name for field in fields(Layout) if field.name != "existing"]
    return all(getattr(one.layout, name) == getattr(other.layout, name) for name in names)
