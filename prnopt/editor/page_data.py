"""What the page is told, as plain data. Paths are in page coordinates, and single points in the layout's."""

from __future__ import annotations

import itertools
import re
from dataclasses import asdict
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

import shapely
from shapely import Geometry

from prnopt import formats
from prnopt.editor import downloads
from prnopt.editor.draft import Choices, Shape
from prnopt.editor.floor import area_of, has_own_rules, open_warnings
from prnopt.editor.plan import Source
from prnopt.editor.session import Session
from prnopt.editor.work import Work
from prnopt.formats.reading import SourceLayer
from prnopt.model import InputError, Layout
from prnopt.model.dop_summary import DopSummary
from prnopt.views.map import Page, height_captions, layout_layers
from prnopt.views.wording import counted, served_percent, square_metres

_MARGIN = 0.06  # Share of the plan's longer side that the map shows around it.
# Messages name flags. The page's own control is named instead, where that reads well.
_CONTROLS = {
    r" \(--[a-z-]+\)": "",
    r"--(wall|door)-layers(?! [\"'])": "the Layers list",
    r"--crop(?! [-\dX])": "the Crop tool",
    r"--(no-service|keep-out) zone": r"\1 zone",
    r"Add --mount-height M \(.*": "Give it in the Needs step, and the tags' height too.",
    r"--standoff (?=\d)": "a standoff of ",
}
_serials = itertools.count(1)


def state_of(session: Session) -> dict[str, Any]:
    """All that the page shows, but for the two large drawings, which it fetches when their keys change."""
    state = {
        "revision": session.revision,
        "builtIn": formats.instance_names(),
        "notice": session.notice and sentence(session.notice),
        "timeLimit": session.time_limit,
    } | progress_of(session)
    if not session.has_plan:
        return state | {"plan": None}
    work, draft = session.work, session.work.draft
    page = Page(work.source.box)
    return (
        state
        | {
            "plan": _plan(work),
            "earlier": session.earlier and session.earlier.saved,
            "canUndo": bool(session.done),
            "canRedo": bool(session.undone),
            "choices": asdict(draft.choices),
            "rules": asdict(draft.rules),
            "requirement": draft.requirement,
            "precision": {
                "accuracy": draft.accuracy and float(f"{draft.accuracy:.6g}"),
                "noise": draft.noise,
                "noiseUnit": "°" if draft.measures_angles else "m",
            },
            "shapes": [shape_data(page, shape) for shape in draft.shapes],
            "prns": [
                {"id": p.id, "at": (p.x, p.y), "name": p.name, "pinned": p.existing} for p in draft.prns
            ],
            "keys": {"source": source_drawing(work.source)["key"], "floor": floor_drawing(work)["key"]},
            "files": downloads.file_names(work),
        }
        | _standing(session)
    )


def progress_of(session: Session) -> dict[str, Any]:
    """Needs no lock, so that it answers even while something slow is being done."""
    solving = session.solving
    return {
        "revision": session.revision,
        "compiling": session.kernels.compiling,
        "solving": solving and solving.progress(),
    }


def sentence(text: str) -> str:
    """A message that was written for the command line, as a sentence for the page."""
    for flag, control in _CONTROLS.items():
        text = re.sub(flag, control, text)
    text = text if re.match(r"\S*[./_]\S", text) else text[:1].upper() + text[1:]
    return text if text.endswith((".", "?")) else text + "."


def _plan(work: Work) -> dict[str, Any]:
    source, floor = work.source, work.floor
    left, bottom, right, top = floor.bounds
    return {
        "name": work.plan.name,
        "digest": work.plan.digest,
        "format": source.format,
        "size": None
        if floor.is_empty
        else f"{right - left:.2f} m × {top - bottom:.2f} m, {square_metres(floor.area)}",  # noqa: RUF001
        "error": source.error and sentence(source.error),
        "needsScale": source.scale_guessed,
        "options": source.options,
        "canCrop": work.plan.source is not None,
        "isImage": source.picture is not None and source.frame.units == "px",
        "units": source.frame.units,
        "canScale": "scale" in source.options or ("units" in source.options and not source.frame.crs),
        "canTrace": bool(source.picture or source.lines),
        "hasDoors": bool(source.doors or work.draft.choices.doors),
        "hasOwnRules": has_own_rules(source),
        "layers": [
            {
                "name": one.name,
                "role": one.role,
                "hidden": one.hidden,
                "height": _height_of(one, work.draft.choices),
            }
            for one in source.layers
        ],
        "levels": source.levels,
        "pages": source.pages,
        "warnings": [{"text": sentence(text), "at": at} for text, at in _warnings(work)],
        "notes": [*source.assumed, *(f"Dropped: {text}" for text in source.dropped)],
    }


def _height_of(layer: SourceLayer, choices: Choices) -> float | None:
    """The command line may have named the layer by a pattern."""
    name = layer.name.casefold()
    named = [height for given, height in choices.layer_heights if given.casefold() == name]
    matched = [height for given, height in choices.layer_heights if fnmatchcase(name, given.casefold())]
    return (named or matched)[-1] if layer.role == "low" and (named or matched) else None


def _warnings(work: Work) -> list[tuple[str, Any]]:
    """A saved layout or result has only the sentences of its warnings, without their places."""
    source = work.source
    placed = {warning.sentence for warning in source.warnings}
    carried = [
        (text, None) for text in (source.layout.warnings if source.layout else ()) if text not in placed
    ]
    return [(warning.sentence, warning.place) for warning in open_warnings(source, work.floor)] + carried


def shape_data(page: Page, shape: Shape) -> dict[str, Any]:
    data = {"kind": shape.kind, "label": shape.label, "thickness": shape.thickness, "height": shape.height}
    return data | {"points": () if shape.label else shape.points, "shape": page.shape(area_of(shape))}


def _standing(session: Session) -> dict[str, Any]:
    """The verdict on the PRNs, or else the `obstacle` that keeps the problem from being posed."""
    work = session.work
    try:
        commands = downloads.commands(work, session.time_limit)
        # The verifier needs the kernels. The page asks again once they are compiled.
        verdict = verdict_of(work) if work.draft.prns and not session.kernels.compiling else None
    except InputError as error:
        return {"obstacle": sentence(str(error)), "verdict": None, "commands": []}
    return {"obstacle": None, "verdict": verdict, "commands": commands, "asked": _asked(work)}


def _asked(work: Work) -> str:
    need = work.problem.requirement
    within = "" if need.range is None else f" within {need.range:g} m"
    where = "Every point" if need.whole_floor else "A point is served if it"
    apart = ", well apart from each other" if need.los > 1 else ""
    sees = "must see" if need.whole_floor else "sees"
    sentences = [f"{where} {sees} {counted(need.los, 'PRN')}{within}{apart}."]
    if need.dop is not None:
        sentences.append(f"A fix may err by {work.draft.accuracy:.3g} m, which is a DOP of {need.dop:.3g}.")
    if need.eva is not None:
        sentences.append(f"The EVA must be within {need.eva:g}° of a right angle.")
    if need.margin:
        sentences.append(f"That must hold with every PRN {need.margin:g} m off its place.")
    return " ".join(sentences)


def _precision(work: Work, dop: DopSummary) -> str:
    noise, unit = work.draft.noise, "°" if work.draft.measures_angles else " m"
    median, high = (
        f"{noise * value:.2f} m" if value < 1000 else "any amount" for value in (dop.median, dop.p95)
    )
    words = (
        f"At a noise of {noise:g}{unit}, sampled fixes err by up to {median} (RMS) on half of the area, "
        f"and by up to {high} on 95% of it."
    )
    return (
        f"{words} In places they are poor: give an accuracy in the Needs step."
        if dop.advice(work.problem.requirement)
        else words
    )


def verdict_of(work: Work) -> dict[str, Any]:
    result, broken = work.result, work.broken_rules
    count, unserved = counted(result.count, "PRN"), result.unserved
    serve = "serves" if result.count == 1 else "serve"
    whole = "every point" if work.layout.service == work.layout.free_floor else "every point that needs it"
    details = [sentence(text) for text in broken]
    if unserved:
        details.append(f"Unserved: {square_metres(unserved.area)}. {sentence(unserved.cause)}")
    if result.status == "optimal":
        details.append("It is proved that no placement needs fewer.")
    elif result.lower_bound and result.status == "feasible":
        details.append(f"It is proved that any placement needs at least {result.lower_bound}.")
    if result.dop:
        details.append(_precision(work, result.dop))
    if result.interrupted:
        details.append("The solve was stopped early, so a full one may do better.")
    if work.layout.warnings:
        details.append("The plan may have been misread, so check the warnings in the Floor step.")
    share = f"{served_percent(result.served_share)} of the area"
    served = f"{count} {serve} {share if unserved else whole}"
    return {
        "status": result.status,
        "headline": f"{served}, but a site rule is broken" if broken else served,
        "details": details + [sentence(remark) for remark in result.remarks],
        "count": result.count,
        "lowerBound": result.lower_bound,
        "unserved": Page(work.source.box).unserved(unserved.region if unserved else None),
    }


@lru_cache(maxsize=2)
def source_drawing(source: Source) -> dict[str, Any]:
    """The plan's own lines or picture."""
    page, (left, bottom, right, top) = Page(source.box), source.box
    margin, key = _MARGIN * max(right - left, top - bottom), next(_serials)
    return {
        "key": key,
        "corner": page.corner,
        "whole": page.rectangle((left - margin, bottom - margin, right + margin, top + margin)),
        "lines": page.shape(None if source.picture or source.layers else source.lines),
        "layers": [page.shape(layer.lines) for layer in source.layers],
        "picture": source.picture and page.rectangle(source.picture.box) | {"href": f"picture?{key}"},
    }


def floor_drawing(work: Work) -> dict[str, Any]:
    try:
        return _floor_drawing(work.source, work.layout, work.floor)
    except InputError:  # The floor is still shown while the rules are in conflict.
        return _floor_drawing(work.source, None, work.floor)


@lru_cache(maxsize=2)
def _floor_drawing(source: Source, layout: Layout | None, floor: Geometry) -> dict[str, Any]:
    page = Page(source.box)
    layers = {} if floor.is_empty else layout_layers(page, layout or Layout(floor), source.doorways)
    left_out = [space.difference(floor) for space in source.left_out]
    return {
        "key": next(_serials),
        "layers": layers,
        "captions": height_captions(page, layout) if layout else [],
        "leftOut": page.shape(shapely.GeometryCollection(left_out)),
    }
