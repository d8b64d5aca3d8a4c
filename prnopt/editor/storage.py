"""Keeps the latest draft of each plan on disk, so that work outlives the server."""

from __future__ import annotations

import json
import os
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import prnopt
from prnopt.editor.draft import Choices, Draft, Rules, Shape
from prnopt.editor.plan import Plan
from prnopt.model import Prn, Result
from prnopt.writing import write_atomic


class Earlier(NamedTuple):
    """A draft from an earlier run of the editor, and when it was saved."""

    draft: Draft
    saved: str


def storage_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "prnopt" / "editor"


class Storage:
    def __init__(self, plan: Plan) -> None:
        self._draft = storage_folder() / f"{plan.digest}.json"
        self._result = self._draft.with_suffix(".result.json")
        self._saved_result: Result | None = None

    def save(self, draft: Draft) -> None:
        """Raises `OSError` or `InputError` if the folder cannot be written."""
        self._draft.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if draft.solved is not None and draft.solved is not self._saved_result:
            prnopt.save_result(draft.solved, self._result)
            self._saved_result = draft.solved
        document = {
            "choices": asdict(draft.choices),
            "shapes": [vars(shape) for shape in draft.shapes],
            "rules": asdict(draft.rules),
            "requirement": draft.requirement,
            "prns": [(prn.id, prn.x, prn.y, prn.name, prn.existing) for prn in draft.prns],
            "noise": draft.typed_noise,
            "solved": draft.solved is not None,
        }
        write_atomic(self._draft, json.dumps(document))

    def load(self) -> Earlier | None:
        """None if there is no earlier work, or if its files are damaged."""
        try:
            document = json.loads(self._draft.read_text(encoding="utf-8"), object_hook=_with_tuples)
            draft = Draft(
                Choices(**document["choices"]),
                tuple(Shape(**shape) for shape in document["shapes"]),
                Rules(**document["rules"]),
                dict(document["requirement"]),
                tuple(Prn(id, x, y, name=name, existing=pin) for id, x, y, name, pin in document["prns"]),
                prnopt.load_result(self._result) if document["solved"] else None,
                document.get("noise"),
            )
            return Earlier(
                draft, time.strftime("%Y-%m-%d at %H:%M", time.localtime(self._draft.stat().st_mtime))
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
