"""What the clique-cover formulations are given, and what they report."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prnopt.milp.model import Backend, Model
from prnopt.service.scene import Scene


@dataclass
class ModelContext:
    """`model` is the one to write out: its optimum is the number of new PRNs."""

    scene: Scene
    backend: Backend
    reductions: bool
    warm_start: bool
    rng: np.random.Generator
    model: Model | None = None

    def built(self, model: Model) -> Model:
        self.model = model
        return model


class ModelUpdate(NamedTuple):
    """A solution of the model, if there is a new one, and a bound on the model. Both count new PRNs."""

    points: np.ndarray | None
    bound: float
    sites: str
    site_points: np.ndarray | None = None
