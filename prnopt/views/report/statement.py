"""What a result guarantees and what it leaves open, in an installer's words."""

from __future__ import annotations

import math
from typing import NamedTuple

from prnopt.model import Result
from prnopt.model.regions import polygons_of, simple_parts
from prnopt.views.sheet import keep_out_of, no_service_of
from prnopt.views.wording import counted, printable, served_percent, square_metres


class Statement(NamedTuple):
    """A headline, and the sentences under each heading."""

    headline: str
    guarantee: list[str]
    gap: list[str]
    conditions: list[str]


def statement_of(result: Result) -> Statement:
    whole = no_service_of(result.problem.layout).is_empty and not result.problem.layout.low_obstacles
    area = "the floor" if whole else "the area that needs service"
    share = served_percent(result.served_share) if result.unserved else "all"
    headline = (
        f"{counted(result.count, 'PRN')} {'serves' if result.count == 1 else 'serve'} {share} of {area}."
    )
    if result.status == "partial":
        headline += " The requirement is not met."
    return Statement(headline, _guarantee(result, area), _gap(result), _conditions(result))


def _guarantee(result: Result, area: str) -> list[str]:
    need, unserved = result.problem.requirement, result.unserved
    where = f"Every point of {area}" + (", except where the map marks it unserved," if unserved else "")
    sentences = [f"{where} {_served(result)}. This was checked by geometry for all points, not for a sample."]
    sentences += _precision(result)
    if need.coverage < 1:
        verdict = "is missed" if result.status == "partial" else "is met"
        sentences.append(f"The target, to serve at least {100 * need.coverage:.10g}% of the area, {verdict}.")
    if need.budget is not None:
        sentences.append(
            f"The aim was to serve as much as possible with at most {counted(need.budget, 'PRN')}."
        )
    if unserved:
        places = counted(len(simple_parts(unserved.region)), "place")
        cause = printable(unserved.cause).rstrip(".")
        sentences.append(f"Unserved: {square_metres(unserved.area)} in {places}. Cause: {cause}.")
    return sentences


def _precision(result: Result) -> list[str]:
    need, sentences = result.problem.requirement, []
    if need.criteria:
        sentences.append(f"It is proved in the same way that each such point has {need.targets}.")
    if dop := result.dop:
        sentences.append(
            "A fix errs by about the noise of one measurement times the dilution of precision (DOP). "
            f"The DOP for {dop.figures(need)}."
        )
        if advice := dop.advice(need):
            sentences.append(f"{advice[0].upper()}{advice[1:]}.")
    return sentences


def _served(result: Result) -> str:
    need = result.problem.requirement
    nodes = "positioning reference node (PRN)" if need.los == 1 else "positioning reference nodes (PRNs)"
    words = f"has a clear line of sight to at least {need.los} {nodes}"
    if need.range is not None:
        words += f" within {need.range:g} m"
    spread = [f"are at least {need.msd:g} m apart"] if need.msd else []
    if need.msa:
        triangle = "form a triangle" if need.los == 3 else "form, any three of them, a triangle"
        spread.append(f"{triangle} with no angle under {need.msa:g}°")
    return words + (", which " + " and ".join(spread) if spread else "")


def _gap(result: Result) -> list[str]:
    sentences = _bound(result)
    if result.model and result.model.status == "optimal" and result.status != "optimal":
        sentences.append(
            "The solver found the best plan within a limited set of choices. "
            "That does not rule out a smaller plan with PRNs elsewhere."
        )
    if result.heuristic_count is not None and result.heuristic_count > result.count and not result.unserved:
        sentences.append(f"The layer-by-layer heuristic takes {counted(result.heuristic_count, 'PRN')}.")
    if result.interrupted:
        sentences.append("The search was stopped early. A full run may do better.")
    return sentences


def _bound(result: Result) -> list[str]:
    layout, need = result.problem.layout, result.problem.requirement
    rules = " that keeps to the site rules" if layout.mountable != layout.floor or layout.existing else ""
    bound, spare = counted(result.lower_bound, "PRN"), result.count - result.lower_bound
    if result.lower_bound == 0:
        return ["That is not known. These positions were checked, but no lower bound was proved for them."]
    if need.budget is not None and result.unserved:
        return ["It is not proved that no other placement serves more with as many PRNs."]
    if result.status == "partial":
        return [
            f"No placement{rules} meets the requirement with fewer than {bound}, if any meets it at all. "
            "This plan does not meet it, so its count is not claimed to be the least."
        ]
    if result.status == "optimal":
        return [f"No. It is proved that no placement{rules} meets the requirement with fewer than {bound}."]
    return [
        f"Perhaps. It is proved that any placement{rules} needs at least {bound}. So a better plan could "
        f"save at most {counted(spare, 'PRN')} (a gap of {result.gap:.1%}), and there may be none."
    ]


def _conditions(result: Result) -> list[str]:
    layout = result.problem.layout
    sentences = [
        "Only the walls and obstacles on the map block the signal. Furniture and people are left out."
    ]
    if layout.low_obstacles:
        sentences = [
            "Only the walls and obstacles on the map block the signal. People are left out.",
            "Signals pass over a low obstacle where they are higher than its top, so the guarantee depends "
            "on the heights on the map. Nothing is guaranteed on a low obstacle itself.",
        ]
    if margin := result.problem.requirement.margin:
        sentences.append(
            f"The mounting tolerance is {margin:g} m. The guarantee holds even if every new PRN is that far "
            "from its planned place, in any direction along the floor, provided that no wall lies between "
            "the two. The colours and the pointer show the PRNs as planned."
        )
    elif any(prn.mounting_area is not None for prn in result.prns):
        sentences.append(
            "A PRN may move within its mounting area if all the others stay where they are. "
            "After any other change, check the positions again with prnopt verify."
        )
    else:
        sentences.append(
            "This holds for the planned positions. If a PRN moves, check again with prnopt verify."
        )
    if polygons_of(layout.mountable).is_empty:
        sentences.append("PRNs may be mounted only on the lines or points marked on the map.")
    elif not keep_out_of(layout).is_empty:
        sentences.append("No new PRN may be mounted in the grey hatched areas.")
    if not (idle := no_service_of(layout)).is_empty:
        sentences.append(f"Nothing is guaranteed on the {square_metres(idle.area)} that need no service.")
    if layout.existing:
        new = counted(result.count - len(layout.existing), "new PRN")
        sentences.append(f"The count is {len(layout.existing):,} existing, left in place, and {new}.")
    return sentences + _heights(result)


def _heights(result: Result) -> list[str]:
    problem, layout = result.problem, result.problem.layout
    if layout.mount_height is None:
        return (
            []
            if math.isinf(problem.reach)
            else ["No heights were given: the range is measured along the floor."]
        )
    words = f"PRNs hang at {layout.mount_height:g} m and tags are carried at {layout.tag_height or 0:g} m"
    if problem.drop and math.isfinite(problem.reach):
        words += f", which leaves {problem.reach:.2f} m of the range along the floor"
    return [words + "."]
