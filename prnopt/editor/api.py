"""The requests that the page makes. Each takes the session and a JSON body, and gives plain data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from prnopt import formats
from prnopt.editor import page_data, picking
from prnopt.editor.edits import index_in, moved_prn, place_in
from prnopt.editor.plan import BLANK, Plan
from prnopt.editor.session import Session
from prnopt.editor.work import Work
from prnopt.formats.fields import Field
from prnopt.model.errors import number
from prnopt.views.map import Page
from prnopt.views.wording import extent_of

Handler = Callable[[Session, Field], dict[str, Any]]
_LONGEST_SOLVE = 86_400  # Seconds.


def _open(session: Session, request: Field) -> dict[str, Any]:
    """Only a built-in layout or a blank sheet. The page never names a path."""
    name = request["name"].optional(Field.text)
    if name is not None and name not in formats.instance_names():
        raise request["name"].wrong("the name of a built-in layout")
    session.open(BLANK if name is None else Plan.at(name))
    return {}


def _edit(session: Session, request: Field) -> dict[str, Any]:
    change = session.edit(request)
    return {"select": {"shape": change.shape, "prn": change.prn}}


def _undo(session: Session, request: Field) -> dict[str, Any]:
    session.undo()
    return {}


def _redo(session: Session, request: Field) -> dict[str, Any]:
    session.redo()
    return {}


def _restore(session: Session, request: Field) -> dict[str, Any]:
    session.restore(request["wanted"].flag())
    return {}


def _solve(session: Session, request: Field) -> dict[str, Any]:
    session.solve(number("the time limit", request["timeLimit"].positive(), 0, _LONGEST_SOLVE))
    return {}


def _try_move(session: Session, request: Field) -> dict[str, Any]:
    """The verdict with a PRN somewhere else, while it is being dragged. Nothing is kept."""
    moved = moved_prn(session.work, request)
    work, index = Work(session.work.plan, moved.draft), request["index"].whole()
    place = moved.draft.prns[index].x, moved.draft.prns[index].y
    seen = Page(work.source.box).shape(work.seen_from(place))
    return {"at": place, "verdict": page_data.verdict_of(work), "seen": seen}


def _about_prn(session: Session, request: Field) -> dict[str, Any]:
    work = session.work
    index, page = index_in(request["index"], work.draft.prns), Page(work.source.box)
    prn = work.draft.prns[index]
    area, seen = work.mounting_area(index), work.seen_from((prn.x, prn.y))
    return {"area": page.shape(area), "extent": extent_of(area), "seen": page.shape(seen)}


def _pick(session: Session, request: Field) -> dict[str, Any]:
    work = session.work
    picked = picking.solid_at(
        work.source, work.draft.shapes, place_in(request["at"]), request["reach"].number()
    )
    return {"picked": picked and page_data.shape_data(Page(work.source.box), picked.shape)}


# The answer to one of these also holds the new state.
CHANGES: dict[str, Handler] = {
    "open": _open,
    "edit": _edit,
    "undo": _undo,
    "redo": _redo,
    "restore": _restore,
    "solve": _solve,
}
QUESTIONS: dict[str, Handler] = {
    "state": lambda session, _: page_data.state_of(session),
    "source": lambda session, _: page_data.source_drawing(session.work.source),
    "floor": lambda session, _: page_data.floor_drawing(session.work),
    "try-move": _try_move,
    "about-prn": _about_prn,
    "pick": _pick,
}
