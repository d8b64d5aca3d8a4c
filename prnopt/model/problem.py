"""A layout and a requirement."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from prnopt.model.errors import InputError
from prnopt.model.layout import Layout, layout_facts
from prnopt.model.notebook import html_facts
from prnopt.model.requirement import Requirement


@dataclass(frozen=True)
class Problem:
    """The task of finding the fewest PRNs that meet a requirement on a layout.

    Parameters
    ----------
    layout : Layout
        The floor and its site rules.
    requirement : Requirement, optional
        What every point needs. By default, line of sight to one PRN of unlimited range.

    Examples
    --------
    >>> prnopt.Problem(prnopt.read("l"), prnopt.Requirement(los=2, range=6))
    <Problem 'l': 2-LoS, range 6 m, MSD 1 m>
    """

    layout: Layout
    requirement: Requirement = field(default_factory=Requirement)

    def __post_init__(self) -> None:
        if not isinstance(self.layout, Layout):
            raise InputError(f"layout must be a prnopt.Layout, not {type(self.layout).__name__}")
        if not isinstance(self.requirement, Requirement):
            kind = type(self.requirement).__name__
            raise InputError(f"requirement must be a prnopt.Requirement, not {kind}")
        self.layout.check_heights()
        limit, budget = self.requirement.range, self.requirement.budget
        if limit is not None and self.drop >= limit:
            raise InputError(f"PRNs hang {self.drop:g} m from the tags, beyond the range of {limit:g} m")
        if self.requirement.margin >= self.reach:
            raise InputError(
                f"the margin of {self.requirement.margin:g} m must be less than the range as measured on the "
                f"floor, which is {self.reach:.3g} m at these heights"
            )
        if budget is not None and budget < len(self.layout.existing):
            raise InputError(
                f"the budget of {budget} counts the {len(self.layout.existing)} existing PRNs too; raise it"
            )

    @property
    def drop(self) -> float:
        """The vertical distance between PRNs and tags."""
        return abs((self.layout.mount_height or 0.0) - (self.layout.tag_height or 0.0))

    @property
    def reach(self) -> float:
        """The range as measured on the floor; infinite when unlimited."""
        limit = self.requirement.range
        if limit is None:
            return math.inf
        return limit * math.sqrt(1 - (self.drop / limit) ** 2)

    def __repr__(self) -> str:
        return f"<Problem {self.layout.name!r}: {self.requirement}>"

    def _repr_html_(self) -> str:
        return html_facts(self.layout.name, [("requirement", self.requirement), *layout_facts(self.layout)])
