"""What a deployment must give every point."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import TYPE_CHECKING, Any

from prnopt.model.errors import InputError, number, positive, whole

DEFAULT_MSD = 1.0
DEFAULT_MSA = 30.0
GROUP_NAMES = {1: "PRN", 2: "twin", 3: "triplet", 4: "quadruplet"}
FIX_NAMES = {"toa": "ToA", "tdoa": "TDoA", "aoa": "AoA"}
DEFAULT_FIX = {2: "aoa", 3: "toa", 4: "tdoa"}

_BY_LOS: Any = None  # A default that depends on `los`, and is filled in when the requirement is made.


def _criterion(wording: str, low: float = 0.0, high: float = math.inf) -> Any:
    """A field for a criterion's number, which lies above `low` and is at most `high`. None asks for nothing.

    `wording` is how it is shown, with `{}` for the number.
    """
    return field(default=None, metadata={"wording": wording, "limits": (low, high)})


@dataclass(frozen=True)
class Requirement:
    """Line of sight to `los` well-separated PRNs from every point, and optionally a precision.

    Parameters
    ----------
    los
        How many PRNs a point must see, from 1 to 4.
    range
        Their range in metres, or None if it is unlimited.
    msd
        The minimum separation distance in metres. It is 1 if not given, and always 0 at `los` 1.
    msa
        The minimum separation angle in degrees. It is 30 if not given, and always 0 below `los` 3.
    coverage
        The share of the service area to serve.
    budget
        A number of PRNs. If given, the aim is to serve the most area with so many.
    dop
        The largest dilution of precision (DOP) that any point may have, from all the PRNs that it sees.
    fix
        The kind of fix that the DOP is for: "toa", "tdoa" or "aoa". If not given, it is "aoa" at `los` 2,
        "toa" at 3 and "tdoa" at 4.
    eva
        The degrees by which a point's effective visibility angle (EVA) may differ from 90. Needs `los` 2
        or more.
    margin
        The distance in metres by which all new PRNs may be off their planned places at once.

    Examples
    --------
    >>> print(prnopt.Requirement(los=3, range=15, dop=1.5))
    3-LoS, range 15 m, MSD 1 m, MSA 30°, ToA DOP at most 1.5
    """

    los: int = 1
    range: float | None = None
    msd: float = _BY_LOS
    msa: float = _BY_LOS
    coverage: float = 1.0
    budget: int | None = None
    _: KW_ONLY
    dop: float | None = _criterion("{fix} DOP at most {}", high=10_000)
    fix: str | None = None
    eva: float | None = _criterion("EVA within {}° of 90°", high=90)
    margin: float = 0.0

    if TYPE_CHECKING:  # The arguments `msd` and `msa` may be None, though the attributes never are.

        def __init__(
            self,
            los: int = 1,
            range: float | None = None,
            msd: float | None = None,
            msa: float | None = None,
            coverage: float = 1.0,
            budget: int | None = None,
            **keywords: float | str | None,
        ) -> None: ...

    def __post_init__(self) -> None:
        los = whole("los", self.los, 1, 4)
        msd = DEFAULT_MSD if self.msd is None else number("msd", self.msd, 0)
        msa = DEFAULT_MSA if self.msa is None else number("msa", self.msa, 0, 60)
        coverage = positive("coverage", self.coverage)
        if self.fix is not None and self.fix not in tuple(FIX_NAMES):
            raise InputError(f"fix must be toa, tdoa or aoa, not {self.fix!r}")
        values = {
            "los": los,
            "range": None if self.range is None or self.range == math.inf else positive("range", self.range),
            "msd": msd if los >= 2 else 0.0,
            "msa": msa if los >= 3 else 0.0,
            "coverage": number("coverage (a share, such as 0.99)", coverage, 0, 1),
            "budget": None if self.budget is None else whole("budget", self.budget, 1),
            "fix": self.fix or (None if self.dop is None else DEFAULT_FIX.get(los)),
            "margin": 0.0 if self.margin is None else number("margin", self.margin, 0),
        }
        for name, value in self.criteria.items():
            low, high = self.__dataclass_fields__[name].metadata["limits"]
            values[name] = number(name, value)
            if not low < value <= high:
                most = "" if high == math.inf else f" and at most {high:g}"
                raise InputError(f"{name} must be above {low:g}{most}, not {value:g}")
        for name, checked in values.items():
            object.__setattr__(self, name, checked)
        self._refuse_impossible()

    def _refuse_impossible(self) -> None:
        if self.range is not None and self.msd > 2 * self.range:
            raise InputError(
                f"msd {self.msd:g} is more than twice the range {self.range:g}, so no point can see two "
                "such PRNs. Lower --msd or raise --range."
            )
        if self.los == 4 and self.msa > 45:
            raise InputError(f"msa must be at most 45 for los 4 (a square's), not {self.msa:g}")
        if self.budget is not None and self.coverage < 1:
            raise InputError("give either a coverage or a budget, not both")
        if self.budget is not None and self.budget < self.los:
            raise InputError(f"a budget of {self.budget} cannot serve any point at los {self.los}")
        if self.dop is not None and self.fix is None:
            raise InputError("one PRN gives no fix, so a DOP target needs --los 2 or more, or else --fix")
        if self.eva is not None and self.los == 1:
            raise InputError("the EVA is an angle between two PRNs, so --eva needs --los 2 or more")
        if self.range is not None and self.margin >= self.range:
            raise InputError(
                f"the margin of {self.margin:g} m must be less than the range of {self.range:g} m"
            )

    @property
    def criteria(self) -> dict[str, float]:
        """The criteria that are asked for on top of sight and separation, such as `{"dop": 3.0}`."""
        values = {own.name: getattr(self, own.name) for own in fields(self) if "wording" in own.metadata}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def targets(self) -> str:
        """The `criteria` in words."""
        fix, wordings = FIX_NAMES.get(self.fix or ""), self.__dataclass_fields__
        return " and ".join(
            wordings[name].metadata["wording"].format(f"{value:g}", fix=fix)
            for name, value in self.criteria.items()
        )

    @property
    def kind_of_fix(self) -> str | None:
        """`fix`, or else the usual kind for this `los`. There is none at `los` 1."""
        return self.fix or DEFAULT_FIX.get(self.los)

    @property
    def whole_floor(self) -> bool:
        """Whether every point has to be served."""
        return self.coverage == 1 and self.budget is None

    @property
    def group_name(self) -> str:
        return GROUP_NAMES[self.los]

    def __str__(self) -> str:
        parts = [f"{self.los}-LoS", "unlimited range" if self.range is None else f"range {self.range:g} m"]
        if self.los >= 2:
            parts.append(f"MSD {self.msd:g} m")
        if self.los >= 3:
            parts.append(f"MSA {self.msa:g}°")
        if self.criteria:
            parts.append(self.targets)
        if self.margin:
            parts.append(f"margin {self.margin:g} m")
        if self.coverage < 1:
            parts.append(f"coverage {100 * self.coverage:g}%")
        if self.budget is not None:
            parts.append(f"budget {self.budget}")
        return ", ".join(parts)


def stated_fields(requirement: Requirement) -> dict[str, Any]:
    """The fields to write to a file or a table. Keyword-only ones are left out while they are not set."""
    values = {own: getattr(requirement, own.name) for own in fields(requirement)}
    return {own.name: value for own, value in values.items() if not own.kw_only or value != own.default}
