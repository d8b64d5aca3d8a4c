import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import prnopt
from prnopt.cli.groups import AsJson, Need, Plot, Site, print_warnings
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.cli.places import read_points
from prnopt.model import InputError, Prn, Problem, Result
from prnopt.proofs.verdict import TIME_LIMIT, refuse_unknown_keys
from prnopt.verify import Verdict
from prnopt.verify.claims import GIVEN
from prnopt.verify.survey import SNAP, allow_for_survey
from prnopt.writing import json_text


def command(
    source: Annotated[str, Argument(metavar="RESULT.json|LAYOUT", help="A result, or with --prns a plan.")],
    need: Need,
    site: Site,
    prns: Annotated[
        Path | None, Option(metavar="FILE", help="Positions to check, as JSON, CSV or YAML.")
    ] = None,
    snap: Annotated[
        float | None,
        Option(metavar="M", help=f"With --prns, move a PRN this far out of a wall; {SNAP:g} if not given."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="RESULT.json", help="Save as a result.")
    ] = None,
    exact: Annotated[
        bool, Option("--exact", help="Build a proof, and check it in exact arithmetic.")
    ] = False,
    proof: Annotated[Path | None, Option(metavar="PROOF.json", help="With --exact, keep the proof.")] = None,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help=f"With --exact, seconds for the lower bound's proof; {TIME_LIMIT:g} if not given.",
        ),
    ] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Recheck a result's deployment and certificate, or check anyone's deployment."""
    check_outputs([source, prns, *site.files()], [output, proof], [plot])
    check_ending(output, "a result", ".json")
    check_ending(proof, "a proof", ".json")
    verify = partial(
        prnopt.verify, exact=exact, proof=proof, time_limit=time_limit, progress=None if quiet else _show
    )
    remarks: tuple[str, ...] = ()
    if prns is not None:
        problem = site.problem(source, need)
        listed = read_points("--prns", prns, problem.layout)
        layout, listed, remarks = allow_for_survey(problem.layout, listed, SNAP if snap is None else snap)
        problem = replace(problem, layout=layout)
        _warn_of_heights(problem, listed)
        verdict = verify(problem, [(prn.x, prn.y) for prn in listed])
    elif need != Need() or site != Site():
        raise InputError(
            "a result holds its own plan and requirement. To check against others, give LAYOUT --prns FILE."
        )
    elif snap is not None:
        raise InputError("a result is checked strictly. --snap goes with LAYOUT --prns FILE.")
    elif Path(source).suffix.lower() != ".json" and not Path(source).is_file():
        raise InputError(f"{source} is no result file. To check positions on a plan, add --prns FILE.")
    else:
        result = prnopt.load_result(source)
        print_warnings(result.problem.layout)
        if exact:
            refuse_unknown_keys(source)
        problem, listed, verdict = result.problem, result.prns, verify(result)
    # A false claim, or a proof that was not finished, says nothing against the positions themselves.
    positions = [(prn.x, prn.y) for prn in listed]
    of_positions = prnopt.verify(problem, positions) if verdict.failures and (output or plot) else verdict
    checked = _as_result(problem, listed, of_positions, remarks)
    if output:
        prnopt.save_result(checked, output)
    if as_json:
        print(_json(verdict, remarks))
    else:
        notes = [f"  note: {remark}" for remark in remarks]
        print("\n".join([f"{problem.layout.name}: {problem.requirement}", str(verdict), *notes]))
    draw(plot, lambda views: views.plot_result(checked))
    raise Exit(int(not verdict.ok))


def _show(step: str) -> None:
    print(step, file=sys.stderr, flush=True)


def _warn_of_heights(problem: Problem, prns: tuple[Prn, ...]) -> None:
    """The check uses one height for all PRNs, but a higher one has less range, and a lower one less sight."""
    tags, mount_height = problem.layout.tag_height or 0.0, problem.layout.mount_height or 0.0
    lower = [prn.z for prn in prns if prn.z is not None and prn.z < mount_height - SNAP]
    if lower and problem.layout.low_obstacles:
        print(
            f"warning: {len(lower)} of the PRNs hang below the {mount_height:g} m that the check takes, and "
            f"so see over less. To be safe, check again with --mount-height {min(lower):g}.",
            file=sys.stderr,
        )
    higher = [prn.z for prn in prns if prn.z is not None and abs(prn.z - tags) > problem.drop + SNAP]
    if higher and problem.requirement.range is not None:
        worst = max(higher, key=lambda z: abs(z - tags))
        print(
            f"warning: the list has a PRN at a height of {worst:g} m, but the check takes all to be "
            f"{problem.drop:g} m above the tags. Give --mount-height {worst:g} to allow for it.",
            file=sys.stderr,
        )


def _as_result(problem: Problem, prns: tuple[Prn, ...], verdict: Verdict, remarks: tuple[str, ...]) -> Result:
    """What the verifier found, with no claim about the best possible count."""
    return Result(
        problem,
        GIVEN,
        "feasible" if verdict.ok else "partial",
        prns,
        count=len(prns),
        lower_bound=0,
        gap=float(bool(prns)),
        unserved=verdict.unserved,
        served_share=verdict.served_share,
        remarks=(*verdict.failures, *remarks),
    )


def _json(verdict: Verdict, remarks: tuple[str, ...]) -> str:
    gap = verdict.unserved
    unserved = gap and {"wkt": gap.region.wkt, "area": gap.area, "cause": gap.cause}
    return json_text(vars(verdict) | {"ok": verdict.ok, "unserved": unserved, "remarks": remarks}).rstrip()
