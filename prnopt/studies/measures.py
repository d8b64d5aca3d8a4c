"""What is measured on each run's deployment, and on two rivals of the same count."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, get_args

from prnopt.analysis import eva_distribution, grid_deployment, room_deployment, simulate
from prnopt.analysis.principles import Kind
from prnopt.formats.fields import Field
from prnopt.model import Result
from prnopt.model.errors import number, whole
from prnopt.studies.axes import axis

KINDS = get_args(Kind)
# The rivals, by the prefix of their columns.
RIVALS = {"grid": ("regular grid", grid_deployment), "rooms": ("room by room", room_deployment)}
GOOD_FIX = 0.5  # Metres. The share of fixes within this is finite even where many tags get none.
_MOST_SAMPLES = 100_000
_ERRORS = ("noise", "bias", "angle_noise", "angle_bias")


@dataclass(frozen=True)
class Analysis:
    """`noise` and `bias` are in metres, and their `angle_` twins in degrees. None is `simulate`'s default."""

    eva: bool = False
    positioning: tuple[Any, ...] = ()
    samples: int = 2000
    noise: float | None = None
    bias: float | None = None
    angle_noise: float | None = None
    angle_bias: float | None = None

    def of(self, result: Result) -> dict[str, float | str]:
        problem, measures = result.problem, {}
        angles = self.eva and problem.requirement.los > 1
        if not result.count or not (angles or self.positioning):
            return {}
        rivals = {f"{name}_": place(problem, result.count) for name, (_, place) in RIVALS.items()}
        for prefix, prns in ({"": result.positions} | rivals).items():
            if angles:
                measures[f"{prefix}eva_within_30"] = eva_distribution(problem, prns).within_30
            for kind in self.positioning:
                errors = (self.angle_noise, self.angle_bias) if kind == "aoa" else (self.noise, self.bias)
                fixes = simulate(problem, prns, kind, *errors, self.samples)
                measures[f"{prefix}{kind}_median"] = fixes.quantile(0.5)
                measures[f"{prefix}{kind}_p95"] = fixes.quantile(0.95)
                measures[f"{prefix}{kind}_no_fix"] = fixes.no_fix_share
                measures[f"{prefix}{kind}_good"] = fixes.share_within(GOOD_FIX)
        # JSON has no infinity.
        return {name: value if math.isfinite(value) else "inf" for name, value in measures.items()}


def read_analysis(field: Field) -> Analysis:
    field = field.otherwise({})
    field.only(("eva", "positioning", "samples", *_ERRORS))
    kinds = axis(field["positioning"]) if field["positioning"].value not in (None, []) else []
    for kind in kinds:
        if kind.value not in KINDS:
            raise kind.wrong(f"one of {', '.join(KINDS)}")
    samples = field["samples"].otherwise(Analysis.samples)
    return Analysis(
        field["eva"].otherwise(False).flag(),
        tuple(kind.value for kind in kinds),
        whole(samples.place, samples.value, 1, _MOST_SAMPLES),
        *(field[name].optional(_error) for name in _ERRORS),
    )


def _error(field: Field) -> float:
    unheard = field.value == math.inf and field.place.endswith("bias")
    return math.inf if unheard else number(field.place, field.value, 0, 1e6)
