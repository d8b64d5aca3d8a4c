"""The edits that the page can ask for. Each takes the work and a request, and gives the next draft."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from prnopt.editor import picking
from prnopt.editor.draft import ZONES, Choices, Draft, Point, Ring, Shape, rounded
from prnopt.editor.floor import area_of
from prnopt.editor.plan import read_plan
from prnopt.editor.preview import likeliest_units
from prnopt.editor.work import Work
from prnopt.formats.fields import Field
from prnopt.formats.reading import METRES_PER_UNIT
from prnopt.model import InputError, Prn, Requirement, limits, tolerance
from prnopt.model.errors import number, whole
from prnopt.model.regions import checked_points
from prnopt.numbering import rooms_at, walk_order

_DRAWN_KINDS = ("floor", "wall", "obstacle", *ZONES)
_MOST_POINTS = 2_000  # In one shape that is drawn by hand.
_LONGEST_NAME = 200
_UNIT_MATCH = 0.03  # A measured scale this near to a unit is that unit. Clicks are no more precise.
_TRIAL_SCALE = 100
_SNAPPED = 1e-5  # Share of the diagonal by which the page's drawing of a wall may miss the wall.


class Edited(NamedTuple):
    """The next draft, and the index of the shape or the PRN that is now the selected one."""

    draft: Draft
    shape: int | None = None
    prn: int | None = None


def edited(work: Work, request: Field) -> Edited:
    action = _ACTIONS.get(request["action"].text())
    if action is None:
        raise request["action"].wrong(f"one of {', '.join(_ACTIONS)}")
    return action(work, request)


def place_in(field: Field) -> Point:
    ((x, y),) = checked_points(field.place, [field.point()]).tolist()
    return x, y


def index_in(field: Field, items: tuple[Any, ...]) -> int:
    return whole(field.place, field.whole(), 0, len(items) - 1)


# How the plan is read.


def _choose(work: Work, request: Field) -> Edited:
    def names(field: Field) -> tuple[str, ...]:
        return tuple(map(Field.text, field.items()))

    readers: dict[str, Callable[[Field], Any]] = dict.fromkeys(
        ("units", "level", "doors", "scale"), Field.text
    )
    readers |= {"wall_layers": names, "door_layers": names}
    readers |= {"page": Field.whole, "heights": Field.flag, "traced": Field.flag}
    readers |= {"layer_heights": lambda field: tuple(field.entries(Field.number).items())}
    changes = _changes(request["choices"], readers, Choices())
    if changes.keys() & {"units", "scale"}:  # Each replaces whatever set the size before.
        changes = {"units": None, "scale": None, "stretch": 1.0} | changes
    return _reread(work, changes)


def _changes(given: Field, readers: dict[str, Callable[[Field], Any]], defaults: object) -> dict[str, Any]:
    """The values that a request sets. Null stands for the default."""
    given.only(tuple(readers))
    return {
        name: readers[name](given[name]) if given[name].given else getattr(defaults, name)
        for name in given.mapping()
    }


def _crop(work: Work, request: Field) -> Edited:
    corners = request["corners"].optional(Field.points)
    window = None if corners is None else tuple(work.source.frame.to_source(corners).ravel().tolist())
    return _reread(work, {"crop": window})


def _set_scale(work: Work, request: Field) -> Edited:
    """Read the plan so that two points on it are a given distance apart."""
    source, ends = work.source, request["ends"].points()
    if len(ends) != 2 or not math.dist(*ends):
        raise request["ends"].wrong("two different points")
    metres_per_unit = request["metres"].positive() / math.dist(*source.frame.to_source(ends))
    if source.picture is not None and source.frame.units == "px":
        return _reread(work, {"scale": float(f"{metres_per_unit:.6g}")})
    if "scale" in source.options:
        # How large a unit of the page is on paper shows when the page is read at some printed scale.
        trial = read_plan(work.plan, replace(work.draft.choices, scale=f"1:{_TRIAL_SCALE}", units=None))
        printed = _TRIAL_SCALE * metres_per_unit * abs(trial.frame.affine[0])
        return _reread(work, {"scale": f"1:{printed:.5g}", "units": None})
    if source.frame.crs or "units" not in source.options:
        raise InputError("this plan has a scale of its own, which cannot be changed")
    units = likeliest_units(metres_per_unit)
    stretch = metres_per_unit / METRES_PER_UNIT[units]
    return _reread(work, {"units": units, "stretch": 1.0 if abs(stretch - 1) < _UNIT_MATCH else stretch})


def _reread(work: Work, changes: dict[str, Any]) -> Edited:
    """What was drawn keeps its place on the plan, whatever the new scale. Another storey starts empty."""
    draft, choices = work.draft, Choices.checked(**vars(work.draft.choices) | changes)
    if (choices.level, choices.page) != (draft.choices.level, draft.choices.page):
        return Edited(replace(draft, choices=choices, shapes=(), prns=()))
    before, after = work.source.frame, read_plan(work.plan, choices).frame

    def moved(points: Ring) -> Ring:
        if before == after:
            return points
        return tuple((x, y) for x, y in after.from_source(before.to_source(points)).tolist())

    shapes = [
        replace(one, points=moved(one.points), holes=tuple(map(moved, one.holes))) for one in draft.shapes
    ]
    places = moved(tuple((prn.x, prn.y) for prn in draft.prns))
    prns = [replace(prn, x=x, y=y) for prn, (x, y) in zip(draft.prns, places, strict=True)]
    return Edited(replace(draft, choices=choices, shapes=tuple(shapes), prns=tuple(prns)))


# Walls, obstacles, spaces, doors and zones.


def _reshaped(work: Work, shape: Shape, request: Field) -> Shape:
    """A shape with the points, the thickness and the height that a request gives it, checked."""
    if request["points"].given:
        given = request["points"].points(_MOST_POINTS)
        points = picking.on_the_walls(work.floor, given, _SNAPPED * tolerance.diagonal(work.source.box))
        shape = replace(shape, points=tuple(p for i, p in enumerate(points) if i == 0 or p != points[i - 1]))
    if shape.kind == "wall":
        thickness = request["thickness"].otherwise(shape.thickness).number()
        shape = replace(shape, thickness=number("the thickness", thickness, 0.001, 10))
    if shape.kind in ("wall", "obstacle") and "height" in request.mapping():
        height = request["height"].optional(lambda field: number("the height", field.number(), 0))
        shape = replace(shape, height=height)
    closed_wall = shape.kind == "wall" and shape.points[:1] == shape.points[-1:]
    if len(set(shape.points)) < (fewest := 2 if shape.kind == "wall" and not closed_wall else 3):
        raise InputError(f"this shape needs at least {fewest} different points")
    area_of(shape)
    return shape


def _with_shapes(work: Work, shapes: tuple[Shape, ...], selected: int | None = None) -> Edited:
    if work.source.scale_guessed:
        raise InputError("set the scale first, by two points and the distance between them")
    return Edited(replace(work.draft, shapes=shapes), shape=selected)


def _add_shape(work: Work, request: Field) -> Edited:
    kind: Any = request["kind"].text()
    if kind not in _DRAWN_KINDS:
        raise request["kind"].wrong(f"one of {', '.join(_DRAWN_KINDS)}")
    return _with_shapes(work, (*work.draft.shapes, _reshaped(work, Shape(kind, ()), request)))


def _taken_up(work: Work, request: Field) -> tuple[list[Shape], int]:
    """The shapes, and the index of the one meant. A wall or obstacle of the plan becomes a shape first."""
    shapes = list(work.draft.shapes)
    if request["index"].given:
        return shapes, index_in(request["index"], work.draft.shapes)
    picked = picking.solid_at(
        work.source, work.draft.shapes, place_in(request["at"]), request["reach"].number()
    )
    if picked is None:
        raise InputError("there is no wall or obstacle there")
    return [*shapes, picked.removal, picked.shape], len(shapes) + 1


def _change_shape(work: Work, request: Field) -> Edited:
    shapes, index = _taken_up(work, request)
    shapes[index] = _reshaped(work, shapes[index], request)
    return _with_shapes(work, tuple(shapes), index)


def _delete_shape(work: Work, request: Field) -> Edited:
    shapes, index = _taken_up(work, request)
    return _with_shapes(work, tuple(shapes[:index] + shapes[index + 1 :]))


def _toggle_space(work: Work, request: Field) -> Edited:
    return _with_shapes(
        work, picking.with_space_toggled(work.source, work.draft.shapes, place_in(request["at"]))
    )


def _toggle_door(work: Work, request: Field) -> Edited:
    place, reach = place_in(request["at"]), request["reach"].number()
    return _with_shapes(work, picking.with_door_toggled(work.source, work.draft.shapes, place, reach))


# What is needed. Values in conflict are kept and reported, so that they can be typed in any order.


def _require(work: Work, request: Field) -> Edited:
    given = request["requirement"]
    given.only(tuple(inspect.signature(Requirement).parameters))
    requirement = work.draft.requirement | {name: given[name].optional(_plain) for name in given.mapping()}
    draft = replace(work.draft, requirement={k: v for k, v in requirement.items() if v is not None})
    if draft.requirement.get("los") == work.draft.requirement.get("los"):
        return Edited(draft)
    # Another kind of positioning keeps the accuracy that was asked for. Proximity has none.
    gives_fix = draft.requirement.get("los", 1) != 1
    dropped = ("fix",) if gives_fix else ("fix", "eva")
    draft = replace(draft, requirement={k: v for k, v in draft.requirement.items() if k not in dropped})
    if draft.measures_angles != work.draft.measures_angles:
        draft = replace(draft, typed_noise=None)
    accuracy = given["dop"].number() * draft.noise if given["dop"].given else work.draft.accuracy
    return Edited(_with_accuracy(draft, accuracy if gives_fix else None))


def _set_precision(work: Work, request: Field) -> Edited:
    draft, accuracy = work.draft, work.draft.accuracy
    if "noise" in request.mapping():
        draft = replace(draft, typed_noise=request["noise"].optional(Field.positive))
    if "accuracy" in request.mapping():
        accuracy = request["accuracy"].optional(Field.positive)
    return Edited(_with_accuracy(draft, accuracy))


def _with_accuracy(draft: Draft, accuracy: float | None) -> Draft:
    if accuracy is None:
        return replace(
            draft, requirement={k: v for k, v in draft.requirement.items() if k not in ("dop", "fix")}
        )
    return replace(draft, requirement=draft.requirement | {"dop": rounded(accuracy / draft.noise)})


def _plain(field: Field) -> Any:
    return field.value if isinstance(field.value, int | str) else field.number()


def _set_rules(work: Work, request: Field) -> Edited:
    readers: dict[str, Callable[[Field], Any]] = {"mount": Field.text, "from_file": Field.flag}
    readers |= dict.fromkeys(("clearance", "standoff", "mount_height", "tag_height"), Field.number)
    rules = work.draft.rules
    return Edited(
        replace(work.draft, rules=replace(rules, **_changes(request["rules"], readers, type(rules)())))
    )


# PRNs.


def along_the_walk(work: Work, prns: list[Prn], selected: int | None = None) -> Edited:
    """The draft with these PRNs, pinned or not, numbered along a walk."""
    order = walk_order(work.layout.floor, np.array([(prn.x, prn.y) for prn in prns])).tolist()
    numbered = tuple(replace(prns[index], id=id) for id, index in enumerate(order, 1))
    return Edited(replace(work.draft, prns=numbered), prn=None if selected is None else order.index(selected))


def _add_prn(work: Work, request: Field) -> Edited:
    prns = work.draft.prns
    if len(prns) >= limits.MAX_PRNS:
        raise InputError(f"the limit is {limits.MAX_PRNS:,} PRNs")
    return along_the_walk(
        work, [*prns, Prn(0, *work.allowed_place(place_in(request["at"]), False))], len(prns)
    )


def moved_prn(work: Work, request: Field) -> Edited:
    """A PRN at the nearest allowed place to where it was dragged, still under its number."""
    prns, index = list(work.draft.prns), index_in(request["index"], work.draft.prns)
    x, y = work.allowed_place(place_in(request["to"]), prns[index].existing)
    prns[index] = replace(prns[index], x=x, y=y)
    return Edited(replace(work.draft, prns=tuple(prns)), prn=index)


def _move_prn(work: Work, request: Field) -> Edited:
    """The numbers stay while a PRN moves within its room."""
    moved = moved_prn(work, request)
    assert moved.prn is not None
    prn = moved.draft.prns[moved.prn]
    rooms, _ = rooms_at(work.layout.floor, np.array([work.positions[moved.prn], (prn.x, prn.y)]))
    return moved if rooms[0] == rooms[1] else along_the_walk(work, list(moved.draft.prns), moved.prn)


def _change_prn(work: Work, request: Field) -> Edited:
    prns, index = list(work.draft.prns), index_in(request["index"], work.draft.prns)
    name = request["name"].otherwise(prns[index].name or "").text().strip()[:_LONGEST_NAME]
    pinned = request["pinned"].otherwise(prns[index].existing).flag()
    prns[index] = replace(prns[index], name=name or None, existing=pinned)
    return Edited(replace(work.draft, prns=tuple(prns)), prn=index)


def _delete_prn(work: Work, request: Field) -> Edited:
    gone = index_in(request["index"], work.draft.prns)
    kept = (prn for index, prn in enumerate(work.draft.prns) if index != gone)
    return Edited(replace(work.draft, prns=tuple(replace(prn, id=id) for id, prn in enumerate(kept, 1))))


def _pin_all(work: Work, request: Field) -> Edited:
    pinned = request["pinned"].flag()
    return Edited(replace(work.draft, prns=tuple(replace(prn, existing=pinned) for prn in work.draft.prns)))


_ACTIONS: dict[str, Callable[[Work, Field], Edited]] = {
    "choose": _choose,
    "crop": _crop,
    "set-scale": _set_scale,
    "add-shape": _add_shape,
    "change-shape": _change_shape,
    "delete-shape": _delete_shape,
    "toggle-space": _toggle_space,
    "toggle-door": _toggle_door,
    "require": _require,
    "set-precision": _set_precision,
    "set-rules": _set_rules,
    "add-prn": _add_prn,
    "move-prn": _move_prn,
    "change-prn": _change_prn,
    "delete-prn": _delete_prn,
    "pin-all": _pin_all,
}
